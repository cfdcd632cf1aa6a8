package bzip2_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestAppendAgreesWithTheStreams(t *testing.T) {
	prefix := []byte("prefix")
	for _, data := range [][]byte{nil, testenv.Text(1, 200), libtest.CheapBlocks(2), make([]byte, 3e6)} {
		// The pooled streams must keep nothing of the settings before.
		for _, c := range []bzip2.WriterConfig{{Level: 1, Concurrency: 2}, {Level: 1, Rsyncable: true}, {Level: 1, Effort: bzip2.EffortBetter}, {}} {
			want := libtest.Encoded(t, c, data)
			got, err := c.AppendCompressed(slices.Clip(prefix), data)
			testenv.NoErr(t, err)
			testenv.SameBytes(t, got, slices.Concat(prefix, want))

			limit := bzip2.ReaderConfig{MaxOutput: 2 * int64(len(data)), Concurrency: c.Concurrency}
			got, err = limit.AppendDecompressed(slices.Clip(prefix), slices.Concat(want, want))
			testenv.NoErr(t, err)
			testenv.SameBytes(t, got, slices.Concat(prefix, data, data))
		}
	}
}

func TestAppendFillsAnExactFitInPlace(t *testing.T) {
	data := libtest.CheapBlocks(3)
	file := libtest.Encoded(t, libtest.Level1, data)
	compressed, decompressed := make([]byte, len(file)), make([]byte, len(data))
	_, err := libtest.Level1.AppendCompressed(compressed[:0], data)
	testenv.NoErr(t, err)
	testenv.SameBytes(t, compressed, file)
	_, err = bzip2.ReaderConfig{}.AppendDecompressed(decompressed[:0], file)
	testenv.NoErr(t, err)
	testenv.SameBytes(t, decompressed, data)
}

func TestAppendKeepsDstOnAnError(t *testing.T) {
	file := libtest.Encoded(t, libtest.Level1, []byte("first"), []byte("second"))
	dst := append(make([]byte, 0, 100), "kept"...)
	for name, c := range map[string]struct {
		src   []byte
		limit int64
		want  error
	}{
		"empty":         {nil, 0, io.ErrUnexpectedEOF},
		"cut off":       {file[:len(file)-1], 0, io.ErrUnexpectedEOF},
		"not bzip2":     {[]byte("plain"), 0, bzip2.ErrHeader},
		"trailing data": {slices.Concat(file, []byte("x")), 0, bzip2.ErrTrailingData},
		"one too many":  {file, 10, bzip2.ErrTooLarge},
		"bomb":          {bztest.Of(bztest.Bomb(1)).Bytes(), 1000, bzip2.ErrTooLarge},
	} {
		got, err := bzip2.ReaderConfig{MaxOutput: c.limit}.AppendDecompressed(dst, c.src)
		if string(got) != "kept" || err != c.want {
			t.Errorf("%s: got %q, %v; want the error %v", name, got, err, c.want)
		}
	}
	if got, err := (bzip2.ReaderConfig{MaxOutput: -1}).AppendDecompressed(dst, file); string(got) != "kept" || err == nil {
		t.Errorf("negative limit: got %q, %v", got, err)
	}
	if got, err := (bzip2.WriterConfig{Level: 10}).AppendCompressed(dst, file); string(got) != "kept" || err == nil {
		t.Errorf("level 10: got %q, %v", got, err)
	}
}

func TestAppendDecompressedRefusesABombByDefault(t *testing.T) {
	const each = 46_620_000
	bombs := bytes.Repeat(bztest.BombFile(), 3)
	room := make([]byte, 0, 3*each)
	got, err := bzip2.ReaderConfig{}.AppendDecompressed(room, bombs)
	if len(got) > 0 || !errors.Is(err, bzip2.ErrTooLarge) || !strings.Contains(err.Error(), "MaxOutput") {
		t.Errorf("got %d bytes and %v", len(got), err)
	}

	// These bytes allow 6.2 MB more, and the bombs need 5.6.
	noise := libtest.Encoded(t, libtest.Level1, testenv.Random(1, 5600))
	for limit, src := range map[int64][]byte{0: slices.Concat(noise, bombs), math.MaxInt64: bombs} {
		if got, err := (bzip2.ReaderConfig{MaxOutput: limit}).AppendDecompressed(room, src); len(got) < 3*each || err != nil {
			t.Errorf("MaxOutput %d: got %d bytes and %v", limit, len(got), err)
		}
	}
}

func TestErrHeaderMeansAnotherFormat(t *testing.T) {
	file := libtest.Encoded(t, libtest.Level1, []byte("data"))
	for input, want := range map[string]bool{
		"\x1f\x8b\x08": true, "x": true, "Bx": true, "\x00\x00": true,
		"": false, "B": false, "BZ0": false, "BZh0": false, "BZh9 no magic": false, string(file) + "xx": false,
	} {
		if _, err := libtest.ReadEveryWay(t, []byte(input)); (err == bzip2.ErrHeader) != want {
			t.Errorf("%q gives %v", input, err)
		}
	}
	testenv.WantErr(t, new(bzip2.Reader).Reset(bytes.NewReader([]byte("plain"))), bzip2.ErrHeader)
	testenv.WantErr(t, bzip2.ErrHeader, bzip2.StructuralError("bad magic value"))
}
