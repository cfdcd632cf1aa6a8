package bzip2_test

import (
	"bytes"
	stdbzip2 "compress/bzip2"
	"errors"
	"io"
	"math"
	"testing"
	"testing/iotest"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/bztest"
	"github.com/bzip2/bzip2/internal/stream"
	"github.com/bzip2/bzip2/internal/testenv"
)

// fuzzLimit keeps a bomb from slowing the fuzzer down.
const fuzzLimit = 1 << 20

// FuzzRoundTrip writes copies of data, as many as reach past a block's end if
// large is set. Each byte of plan is a write's size, or a Flush.
func FuzzRoundTrip(f *testing.F) {
	f.Add([]byte(nil), []byte{0, 0}, uint8(8), uint8(0), false)
	f.Add([]byte("banana"), []byte{1, 0, 2}, uint8(0), uint8(2), true)
	f.Add(testenv.Mixed(1, 3000), []byte{200, 0, 0, 9, 255}, uint8(9), uint8(3), false)
	f.Add(append(make([]byte, 259), "aaaabbbbb"...), []byte{255, 255, 0}, uint8(0), uint8(1), true)
	f.Fuzz(func(t *testing.T, data, plan []byte, setting, workers uint8, large bool) {
		c := bzip2.WriterConfig{Level: 1 + int(setting%9), Effort: bzip2.Effort(setting / 9 % 3)}
		if large && len(data) > 0 {
			c = level1
			data = bytes.Repeat(data, 210_000/len(data)+1)
		}
		var file bytes.Buffer
		parallel := c
		parallel.Concurrency = int(workers % 5)
		z := openWriter(t, parallel, &file)
		var parts [][]byte
		start, at := 0, 0
		for _, step := range plan {
			end := min(at+int(step)*int(step), len(data))
			writeAll(t, z, data[at:end])
			if at = end; step == 0 {
				wantErr(t, z.Flush(), nil)
				parts, start = append(parts, data[start:at]), at
				if len(parts) < 4 {
					wantRead(t, readerOf(file.Bytes(), 0), data[:at], io.ErrUnexpectedEOF)
				}
			}
		}
		writeAll(t, z, data[at:])
		wantErr(t, z.Close(), nil)

		testenv.SameBytes(t, file.Bytes(), encoded(t, c, append(parts, data[start:])...))
		wantReadable(t, file.Bytes(), data)
		wantRead(t, readerOf(file.Bytes(), int(workers%5)), data, nil)
	})
}

func addFiles(f *testing.F, add func(file []byte)) {
	add(nil)
	add(bztest.Of().Bytes())
	add(append(smallStream().Bytes(), bztest.Of(blockOf("second")).Bytes()...))
	add(append(encoded(f, level1, testenv.Mixed(1, 500), testenv.Text(2, 5000)), 0, 0))
	add(bztest.Of(bztest.Hiding(bztest.Of(blockOf("not data")).Bytes())).Bytes())
	for seed := range uint64(20) {
		if file := bztest.Odd(testenv.Rand(seed)).Bytes(); len(file) < 1000 {
			add(file)
		}
	}
}

// FuzzAnyInput reads arbitrary bytes with and without workers, and in pieces.
func FuzzAnyInput(f *testing.F) {
	addFiles(f, func(file []byte) { f.Add(file, uint8(len(file))) })
	f.Fuzz(func(t *testing.T, file []byte, workers uint8) {
		c := bzip2.ReaderConfig{MaxOutput: fuzzLimit}
		want, err := outcomeOf(c.NewReader(bytes.NewReader(file)))
		if err != nil && err != io.ErrUnexpectedEOF && err != bzip2.ErrTooLarge && !errors.As(err, new(bzip2.StructuralError)) {
			t.Fatalf("got error %v", err)
		}
		if err == nil && !onlyZeros(file[want.InputOffset:]) {
			t.Fatalf("the bytes from %d on were ignored", want.InputOffset)
		}
		for _, c.Concurrency = range []int{0, 2 + int(workers%4)} {
			for _, src := range []io.Reader{bytes.NewReader(file), iotest.OneByteReader(bytes.NewReader(file))} {
				if got, _ := outcomeOf(c.NewReader(src)); got != want {
					t.Fatalf("%d workers on a %T: got %+v, want %+v", c.Concurrency, src, got, want)
				}
			}
		}
	})
}

// FuzzStandardLibrary compares verdict and bytes with compress/bzip2, where that
// follows the format.
func FuzzStandardLibrary(f *testing.F) {
	addFiles(f, func(file []byte) { f.Add(file) })
	f.Fuzz(func(t *testing.T, file []byte) {
		ours, err := io.ReadAll(bzip2.ReaderConfig{MaxOutput: fuzzLimit}.NewReader(bytes.NewReader(file)))
		if err == bzip2.ErrTooLarge || standardLibraryStrays(file) {
			t.Skip()
		}
		theirs, theirErr := io.ReadAll(io.LimitReader(stdbzip2.NewReader(bytes.NewReader(file)), 2*fuzzLimit))
		switch {
		case len(theirs) == 2*fuzzLimit:
			theirErr = err
		case err == nil && theirErr != nil && file[len(file)-1] == 0 && len(theirs) == len(ours):
			theirErr = nil // we allow zeros after the last stream
		}
		if (err == nil) != (theirErr == nil) {
			t.Fatalf("we end in %v, and compress/bzip2 in %v", err, theirErr)
		}
		if err != nil {
			theirs = theirs[:min(len(theirs), len(ours))] // it returns a block before checking it
		}
		testenv.SameBytes(t, ours, theirs)
	})
}

// standardLibraryStrays reports whether file holds something on which
// compress/bzip2 is known to differ from bzip2: a randomised block, a table that
// is not exactly full, a missing count, or runs cut where no encoder cuts them.
func standardLibraryStrays(file []byte) (strays bool) {
	d := stream.Decoder{Observe: func(d *block.Decoder) {
		h := &d.Header
		strays = strays || h.Randomised
		for table := 0; table < h.Count && d.Layout.Reached > block.FieldTables; table++ {
			room := 0.0
			for _, length := range h.Lengths[table][:h.Symbols()] {
				room += math.Ldexp(1, -int(length))
			}
			strays = strays || room != 1
		}
	}}
	d.Reset(bytes.NewReader(file), 0)
	defer d.Release()
	for {
		b, err := d.Next()
		if err != nil {
			return strays || err == bzip2.StructuralError("block ends before a run's count")
		}
		var data []byte
		for piece := b.Peek(); len(piece) > 0; piece = b.Peek() {
			data = append(data, piece...)
			b.Skip(len(piece))
		}
		strays = strays || len(bztest.Pack(data)) != b.PackedSize
	}
}

// FuzzOddStreams reaches what random bytes cannot: blocks with a right checksum.
func FuzzOddStreams(f *testing.F) {
	f.Add(uint64(1), []byte("nnbaaa"), uint32(3), false)
	f.Add(uint64(2), testenv.Mixed(1, 5000), uint32(77), true)
	f.Fuzz(func(t *testing.T, seed uint64, column []byte, origin uint32, randomised bool) {
		r := testenv.Rand(seed)
		file := bztest.Odd(r)
		wantEveryWay(t, file.Bytes(), file.Data(), nil)
		_, _ = readEveryWay(t, bztest.Mutate(r, file))

		if len(column) == 0 || len(column) > 100_000 {
			return
		}
		b := bztest.FromColumn(column, int(origin%uint32(len(column))), randomised)
		if b.MissingCount {
			wantEveryWay(t, bztest.Of(b).Bytes(), nil, bzip2.StructuralError("block ends before a run's count"))
		} else {
			wantEveryWay(t, bztest.Of(b).Bytes(), b.Data, nil)
		}
	})
}
