package bzip2_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestLevels(t *testing.T) {
	for level := -3; level <= 11; level++ {
		var file bytes.Buffer
		z, err := bzip2.NewWriter(&file, level)
		if valid := level == -1 || level >= 1 && level <= 9; valid != (err == nil) || valid != (z != nil) {
			t.Fatalf("level %d: got %v, %v", level, z, err)
		}
		if err != nil {
			continue
		}
		testenv.NoErr(t, z.Close())
		testenv.SameBytes(t, file.Bytes(), bztest.Stream{Level: (level + 10) % 10}.Bytes())
	}
}

func TestLevelSetsTheBlockSize(t *testing.T) {
	for level := 1; level <= testenv.BySize(2, 9, 9); level++ {
		fill := level*100_000 - 19
		data := bytes.Repeat([]byte("ab"), fill/2+5)[:fill+7]
		file := libtest.Encoded(t, bzip2.WriterConfig{Level: level}, data)
		if diff := cmp.Diff([]int{fill, 7}, libtest.RLE1Sizes(t, file)); diff != "" {
			t.Errorf("level %d (-want +got):\n%s", level, diff)
		}
		testenv.WantRead(t, libtest.ReaderOf(file, 0), data, nil)
	}
}

func TestInvalidWriterConfigs(t *testing.T) {
	for _, c := range []bzip2.WriterConfig{{Level: -2}, {Level: 10}, {Effort: -1}, {Effort: bzip2.EffortBest + 1}} {
		if z, err := c.NewWriter(io.Discard); z != nil || err == nil {
			t.Errorf("%+v: NewWriter returned %v, %v", c, z, err)
		}
		if w, err := c.ZipCompressor()(io.Discard); w != nil || err == nil {
			t.Errorf("%+v: ZipCompressor returned %v, %v", c, w, err)
		}
	}
}

func TestZeroWriter(t *testing.T) {
	var z bzip2.Writer
	if z.Flush() == nil || z.Close() == nil {
		t.Error("a Writer without a destination succeeds")
	}
	var file bytes.Buffer
	z = bzip2.Writer{}
	z.Reset(&file)
	testenv.WriteAll(t, &z, []byte("data"))
	testenv.NoErr(t, z.Close())
	testenv.SameBytes(t, file.Bytes(), libtest.Encoded(t, bzip2.WriterConfig{Level: 9}, []byte("data")))
}

func TestShortInputsRoundTrip(t *testing.T) {
	for size := range testenv.BySize(60, 80, 5000) {
		for _, sample := range []func(uint64, int) []byte{testenv.Text, testenv.Random, testenv.Mixed} {
			data := sample(uint64(size), size)
			libtest.WantReadable(t, libtest.Encoded(t, bzip2.WriterConfig{}, data), data)
		}
	}
}

func TestRunsAtABlocksEnd(t *testing.T) {
	lead := bytes.Repeat([]byte("abc"), libtest.Level1Fill/3+1)
	for _, run := range []int{3, 4, 5, 255, 256, 259, 514} {
		t.Run(fmt.Sprint(run), func(t *testing.T) {
			for before := libtest.Level1Fill - 7; before <= libtest.Level1Fill; before += testenv.BySize(6, 1, 1) {
				data := slices.Concat(lead[:before], bytes.Repeat([]byte("z"), run), []byte("end")[:before%2*3])
				file := libtest.Encoded(t, libtest.Level1, data)
				libtest.WantReadable(t, file, data)
				if first := libtest.RLE1Sizes(t, file)[0]; first < min(libtest.Level1Fill, before+3) || first > libtest.Level1Fill+4 {
					t.Errorf("after %d bytes: the first block holds %d", before, first)
				}
			}
		})
	}
}

func TestSplitOfTheWritesChangesNothing(t *testing.T) {
	// Runs lie across a block's end, and across the cuts.
	data := slices.Concat(testenv.WithoutRuns(1, libtest.Level1Fill-3), make([]byte, 1000), testenv.Mixed(2, testenv.BySize(5000, 150_000, 1e6)))
	want := libtest.Encoded(t, libtest.Level1, data)
	libtest.WantReadable(t, want, data)
	r := testenv.Rand(3)
	for name, size := range map[string]func() int{
		"bytes":        func() int { return 1 },
		"a few":        func() int { return r.IntN(8) },
		"any":          func() int { return r.IntN(1 << r.IntN(18)) },
		"whole blocks": func() int { return libtest.Level1Fill },
	} {
		t.Run(name, func(t *testing.T) {
			var file bytes.Buffer
			z := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: len(name) % 3}, &file)
			for rest := data; len(rest) > 0; {
				n, err := z.Write(rest[:min(size(), len(rest))])
				rest = rest[n:]
				if err != nil {
					t.Fatal(err)
				}
			}
			testenv.NoErr(t, z.Close())
			testenv.SameBytes(t, file.Bytes(), want)
		})
	}
}

func TestWriterLeavesItsInput(t *testing.T) {
	data := libtest.CheapBlocks(2)
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		var file bytes.Buffer
		z, lent := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, &file), slices.Clone(data)
		testenv.WriteAll(t, z, lent)
		testenv.SameBytes(t, lent, data)
		clear(lent)
		testenv.NoErr(t, z.Close())
		testenv.WantRead(t, libtest.ReaderOf(file.Bytes(), 0), data, nil)
	})
}

func TestDestinationFailsAtEveryWrite(t *testing.T) {
	data := libtest.CheapBlocks(testenv.BySize(1, 4, 30))
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		z := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, nil)
		write := func() error { _, err := z.Write(data); return err }
		run := func(dst io.Writer) (first error) {
			z.Reset(dst)
			for _, step := range []func() error{write, z.Flush, write, z.Close, z.Close} {
				err := step()
				if first != nil {
					testenv.WantErr(t, err, first)
				}
				first = err
			}
			return first
		}
		calls := 0
		testenv.NoErr(t, run(testenv.WriteFunc(func(p []byte) (int, error) { calls++; return len(p), nil })))
		for call := range calls {
			testenv.WantErr(t, run(testenv.FailingAt(t, call, 1, testenv.ErrBroken)), testenv.ErrBroken)
		}
		for _, n := range []int{-1, 0, 1, math.MaxInt} {
			testenv.WantErr(t, run(testenv.FailingAt(t, 0, n, nil)), io.ErrShortWrite)
		}
	})
}

func TestWriterAfterClose(t *testing.T) {
	var file bytes.Buffer
	z := libtest.OpenWriter(t, libtest.Level1, &file)
	testenv.WriteAll(t, z, []byte("data"))
	testenv.NoErr(t, z.Close())
	if n, err := z.Write([]byte("late")); n > 0 || !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Write returned %d, %v", n, err)
	}
	if err := z.Flush(); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Flush returned %v", err)
	}
	testenv.NoErr(t, z.Close())
	testenv.SameBytes(t, file.Bytes(), libtest.Encoded(t, libtest.Level1, []byte("data")))
}

func TestWriterResetCarriesNothingOver(t *testing.T) {
	old, data := append(libtest.CheapBlocks(testenv.BySize(1, 4, 4)), "aaa"...), append([]byte("aaa"), libtest.CheapBlocks(1)...)
	want := libtest.Encoded(t, libtest.Level1, data)
	for name, use := range map[string]func(z *bzip2.Writer){
		"unused":  func(*bzip2.Writer) {},
		"short":   func(z *bzip2.Writer) { _, _ = z.Write([]byte("aaa")) },
		"open":    func(z *bzip2.Writer) { _, _ = z.Write(old) },
		"flushed": func(z *bzip2.Writer) { _, _ = z.Write(old); z.Flush() },
		"closed":  func(z *bzip2.Writer) { _, _ = z.Write(old); z.Close() },
		"failed": func(z *bzip2.Writer) {
			z.Reset(testenv.FailingAt(t, 0, 0, testenv.ErrBroken))
			_, _ = z.Write(old)
			z.Close()
		},
	} {
		t.Run(name, func(t *testing.T) {
			libtest.ForWorkers(t, func(t *testing.T, workers int) {
				var before, file bytes.Buffer
				z := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, &before)
				use(z)
				size := before.Len()
				z.Reset(&file)
				testenv.WriteAll(t, z, data)
				testenv.NoErr(t, z.Close())
				testenv.SameBytes(t, file.Bytes(), want)
				if before.Len() != size {
					t.Error("the old destination was written after Reset")
				}
			})
		})
	}
}

func TestZipCompressorKeepsItsSettings(t *testing.T) {
	c, data := bzip2.WriterConfig{Level: 2, Effort: bzip2.EffortBetter}, testenv.Mixed(1, 5000)
	compressor := c.ZipCompressor()
	for range 2 { // a new Writer, then a used one
		var file bytes.Buffer
		w, err := compressor(&file)
		testenv.NoErr(t, err)
		testenv.WriteAll(t, w, data)
		testenv.NoErr(t, w.Close())
		testenv.SameBytes(t, file.Bytes(), libtest.Encoded(t, c, data))
	}
}
