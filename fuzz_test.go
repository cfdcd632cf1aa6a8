package bzip2_test

import (
	"bytes"
	stdbzip2 "compress/bzip2"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// fuzzLimit keeps a bomb from slowing the fuzzer down.
const fuzzLimit = 1 << 18

// FuzzRoundTrip writes data at any level and effort, as plan says.
func FuzzRoundTrip(f *testing.F) {
	f.Add([]byte(nil), []byte{0, 0}, uint8(8), uint8(0))
	f.Add([]byte("banana"), []byte{1, 0, 2}, uint8(18), uint8(2))
	f.Add(testenv.Mixed(1, 1000), []byte{20, 0, 0, 9, 255}, uint8(9), uint8(3))
	f.Add(append(make([]byte, 259), "aaaabbbbb"...), []byte{16, 1, 0}, uint8(0), uint8(1))
	f.Fuzz(func(t *testing.T, data, plan []byte, setting, workers uint8) {
		c := bzip2.WriterConfig{Level: 1 + int(setting%9), Effort: bzip2.Effort(setting / 9 % 3)}
		roundTrip(t, c, int(workers%5), data, plan)
	})
}

// FuzzAcrossBlocks repeats its data past a block's end, which starts the workers.
// It is a target of its own because a run takes dozens of times as long.
func FuzzAcrossBlocks(f *testing.F) {
	f.Add([]byte("banana"), []byte{1, 0, 2}, uint8(2))
	f.Add(append(make([]byte, 259), testenv.Mixed(1, 1000)...), []byte{255, 255, 0}, uint8(1))
	f.Add(testenv.Mixed(2, 30_000), []byte{200, 3}, uint8(132))
	f.Fuzz(func(t *testing.T, unit, plan []byte, workers uint8) {
		if len(unit) == 0 {
			t.Skip()
		}
		c := bzip2.WriterConfig{Level: 1, Rsyncable: workers >= 128}
		roundTrip(t, c, int(workers%5), bytes.Repeat(unit, 130_000/len(unit)+1), plan)
	})
}

// roundTrip follows a plan in which each byte is the root of a write's size, or
// zero for a Flush. Neither the sizes nor the workers may change the output.
func roundTrip(t *testing.T, c bzip2.WriterConfig, workers int, data, plan []byte) {
	var file bytes.Buffer
	parallel := c
	parallel.Concurrency = workers
	z := libtest.OpenWriter(t, parallel, &file)
	var parts [][]byte
	start, at := 0, 0
	for _, step := range plan[:min(len(plan), 32)] {
		end := min(at+int(step)*int(step), len(data))
		testenv.WriteAll(t, z, data[at:end])
		at = end
		if step == 0 {
			testenv.NoErr(t, z.Flush())
			parts, start = append(parts, data[start:at]), at
			if len(parts) < 3 {
				testenv.WantRead(t, libtest.ReaderOf(file.Bytes(), 0), data[:at], io.ErrUnexpectedEOF)
			}
		}
	}
	testenv.WriteAll(t, z, data[at:])
	testenv.NoErr(t, z.Close())

	testenv.SameBytes(t, file.Bytes(), libtest.Encoded(t, c, append(parts, data[start:])...))
	testenv.WantRead(t, libtest.ReaderOf(file.Bytes(), workers), data, nil)

	// compress/bzip2 takes 400 kB for each level, so it gets the lowest that will do.
	file.Bytes()[3] = min(file.Bytes()[3], byte('1'+min(len(data)/80_000, 8)))
	testenv.WantRead(t, stdbzip2.NewReader(&file), data, nil)
}

func addFiles(f *testing.F, add func(file []byte)) {
	add(nil)
	add(bztest.Of().Bytes())
	add(append(bztest.SmallStream().Bytes(), bztest.Of(bztest.BlockOf("second")).Bytes()...))
	add(append(libtest.Encoded(f, libtest.Level1, testenv.Mixed(1, 500), testenv.Text(2, 5000)), 0, 0))
	add(bztest.Of(bztest.Hiding(bztest.Of(bztest.BlockOf("not data")).Bytes())).Bytes())
	for seed := range uint64(20) {
		if file := bztest.Odd(testenv.Rand(seed)).Bytes(); len(file) < 1000 {
			add(file)
		}
	}
}

// FuzzAnyInput reads arbitrary bytes without workers, and again with them, from
// a source that yields them in pieces.
func FuzzAnyInput(f *testing.F) {
	addFiles(f, func(file []byte) { f.Add(file, uint8(len(file)), uint8(len(file)/4)) })
	f.Fuzz(func(t *testing.T, file []byte, workers, pieceSize uint8) {
		c := bzip2.ReaderConfig{MaxOutput: fuzzLimit}
		want, err := libtest.OutcomeOf(c.NewReader(bytes.NewReader(file)))
		if err != nil && err != io.ErrUnexpectedEOF && err != bzip2.ErrTooLarge && !errors.As(err, new(bzip2.StructuralError)) {
			t.Fatalf("got error %v", err)
		}
		if err == nil && !libtest.OnlyZeros(file[want.InputOffset:]) {
			t.Fatalf("the bytes from %d on were ignored", want.InputOffset)
		}
		c.Concurrency = 1 + int(workers%4)
		src := bytes.NewReader(file)
		pieces := testenv.ReadFunc(func(p []byte) (int, error) { return src.Read(p[:min(len(p), 1<<(pieceSize%12))]) })
		if got, _ := libtest.OutcomeOf(c.NewReader(pieces)); got != want {
			t.Fatalf("%d workers: got %+v, want %+v", c.Concurrency, got, want)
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
	d := stream.Decoder{Observe: func(d *block.Decoder, _ *block.Block) {
		h := &d.Header
		strays = strays || h.Randomised
		for table := 0; table < h.Count && d.Layout.Reached > block.FieldTables; table++ {
			room := 0.0
			for _, length := range h.Lengths[table][:h.AlphabetSize()] {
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
		strays = strays || len(bztest.RLE1(data)) != b.RLE1Size
	}
}

// The last two targets reach what random bytes cannot: blocks with a right checksum.

// FuzzColumn makes a block of any last column and origin.
func FuzzColumn(f *testing.F) {
	f.Add([]byte("nnbaaa"), uint32(3), false, uint8(0))
	f.Add(testenv.Mixed(1, 300), uint32(77), true, uint8(20))
	f.Fuzz(func(t *testing.T, column []byte, origin uint32, randomised bool, copies uint8) {
		if len(column) == 0 || len(column) > 100_000 {
			t.Skip()
		}
		// Copies make it long enough for the inverse transform's other method.
		column = bytes.Repeat(column, 1+min(int(copies), 6000/len(column)))
		b := bztest.FromColumn(column, int(origin%uint32(len(column))), randomised)
		file, data, end := bztest.Of(b).Bytes(), b.Data, error(nil)
		if b.MissingCount {
			data, end = nil, bzip2.StructuralError("block ends before a run's count")
		}
		testenv.WantRead(t, libtest.ReaderOf(file, int(origin%3)), data, end)
	})
}

// FuzzOddStreams lets the fuzzer make the generator's choices, so that a small
// change to its input is a small change to the file.
func FuzzOddStreams(f *testing.F) {
	for seed := range uint64(8) {
		f.Add(testenv.Random(seed, 100), seed)
	}
	f.Fuzz(func(t *testing.T, choices []byte, seed uint64) {
		file := bztest.SmallOdd(rand.New(&steered{choices, testenv.Rand(seed)}))
		stored, data := file.Bytes(), file.Data()
		testenv.WantRead(t, libtest.ReaderOf(stored, 0), data, nil)
		testenv.WantRead(t, libtest.ReaderOf(stored, 2), data, nil)

		mutant := bztest.Mutate(testenv.Rand(seed), file)
		want, _ := libtest.OutcomeOf(libtest.ReaderOf(mutant, 0))
		if got, _ := libtest.OutcomeOf(libtest.ReaderOf(mutant, 2)); got != want {
			t.Fatalf("with workers: got %+v, want %+v", got, want)
		}
	})
}

// A steered source takes each number from a byte of choices, while they last.
type steered struct {
	choices []byte
	rest    rand.Source
}

func (s *steered) Uint64() uint64 {
	v := s.rest.Uint64()
	if len(s.choices) > 0 {
		// A range is cut from the high bits or, if it is a power of two, the low ones.
		c := uint64(s.choices[0])
		v, s.choices = c<<56|v>>16<<8|c, s.choices[1:]
	}
	return v
}
