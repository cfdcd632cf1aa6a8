package bzip2_test

import (
	"bytes"
	stdbzip2 "compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/stream"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

var level1 = bzip2.WriterConfig{Level: 1}

// wantReadable checks that we and the standard library both get data from file.
func wantReadable(t testing.TB, file, data []byte) {
	t.Helper()
	wantRead(t, readerOf(file, 0), data, nil)
	wantRead(t, stdbzip2.NewReader(bytes.NewReader(file)), data, nil)
}

// rle1Sizes returns the length of each block after the first run-length stage.
func rle1Sizes(t testing.TB, file []byte) (sizes []int) {
	t.Helper()
	var d stream.Decoder
	d.Reset(bytes.NewReader(file), 0)
	for {
		b, err := d.Next()
		if err != nil {
			wantErr(t, err, io.EOF)
			return sizes
		}
		sizes = append(sizes, b.RLE1Size)
	}
}

// cheapBlocks returns data that fills n blocks of level 1 and starts another.
// The blocks all differ, and are quick to sort since they are periodic.
func cheapBlocks(n int) []byte {
	const period = 27 * 23 // divides level1Fill
	var data []byte
	for i := range n + 1 {
		unit := withoutRuns(uint64(i), period)
		unit[0] = 0
		data = append(data, bytes.Repeat(unit, level1Fill/period)...)
	}
	return data[:n*level1Fill+1000]
}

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
		wantErr(t, z.Close(), nil)
		testenv.SameBytes(t, file.Bytes(), bztest.Stream{Level: (level + 10) % 10}.Bytes())
	}
}

func TestLevelSetsTheBlockSize(t *testing.T) {
	for level := 1; level <= bySize(2, 9, 9); level++ {
		fill := level*100_000 - 19
		data := bytes.Repeat([]byte("ab"), fill/2+5)[:fill+7]
		file := encoded(t, bzip2.WriterConfig{Level: level}, data)
		if diff := cmp.Diff([]int{fill, 7}, rle1Sizes(t, file)); diff != "" {
			t.Errorf("level %d (-want +got):\n%s", level, diff)
		}
		wantRead(t, readerOf(file, 0), data, nil)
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
	writeAll(t, &z, []byte("data"))
	wantErr(t, z.Close(), nil)
	testenv.SameBytes(t, file.Bytes(), encoded(t, bzip2.WriterConfig{Level: 9}, []byte("data")))
}

func TestShortInputsRoundTrip(t *testing.T) {
	for size := range bySize(60, 200, 5000) {
		for _, sample := range []func(uint64, int) []byte{testenv.Text, testenv.Random, testenv.Mixed} {
			data := sample(uint64(size), size)
			wantReadable(t, encoded(t, bzip2.WriterConfig{}, data), data)
		}
	}
}

func TestRunsAtABlocksEnd(t *testing.T) {
	lead := bytes.Repeat([]byte("abc"), level1Fill/3+1)
	for _, run := range []int{3, 4, 5, 255, 256, 259, 514} {
		t.Run(fmt.Sprint(run), func(t *testing.T) {
			for before := level1Fill - 7; before <= level1Fill; before += bySize(6, 1, 1) {
				data := slices.Concat(lead[:before], bytes.Repeat([]byte("z"), run), []byte("end")[:before%2*3])
				file := encoded(t, level1, data)
				wantReadable(t, file, data)
				if first := rle1Sizes(t, file)[0]; first < min(level1Fill, before+3) || first > level1Fill+4 {
					t.Errorf("after %d bytes: the first block holds %d", before, first)
				}
			}
		})
	}
}

func TestSplitOfTheWritesChangesNothing(t *testing.T) {
	// Runs lie across a block's end, and across the cuts.
	data := slices.Concat(withoutRuns(1, level1Fill-3), make([]byte, 1000), testenv.Mixed(2, bySize(5000, 150_000, 1e6)))
	want := encoded(t, level1, data)
	wantReadable(t, want, data)
	r := testenv.Rand(3)
	for name, size := range map[string]func() int{
		"bytes":        func() int { return 1 },
		"a few":        func() int { return r.IntN(8) },
		"any":          func() int { return r.IntN(1 << r.IntN(18)) },
		"whole blocks": func() int { return level1Fill },
	} {
		t.Run(name, func(t *testing.T) {
			var file bytes.Buffer
			z := openWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: len(name) % 3}, &file)
			for rest := data; len(rest) > 0; {
				n, err := z.Write(rest[:min(size(), len(rest))])
				if rest = rest[n:]; err != nil {
					t.Fatal(err)
				}
			}
			wantErr(t, z.Close(), nil)
			testenv.SameBytes(t, file.Bytes(), want)
		})
	}
}

func TestWriterLeavesItsInput(t *testing.T) {
	data := cheapBlocks(2)
	forWorkers(t, func(t *testing.T, workers int) {
		var file bytes.Buffer
		z, lent := openWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, &file), slices.Clone(data)
		writeAll(t, z, lent)
		testenv.SameBytes(t, lent, data)
		clear(lent)
		wantErr(t, z.Close(), nil)
		wantRead(t, readerOf(file.Bytes(), 0), data, nil)
	})
}

// failingAt returns a destination that fails its call of that number, from 0,
// and must not be called again.
func failingAt(t *testing.T, call, n int, err error) io.Writer {
	return writeFunc(func(p []byte) (int, error) {
		if call--; call >= 0 {
			return len(p), nil
		}
		if call < -1 {
			t.Error("the destination was written after it had failed")
		}
		return n, err
	})
}

func TestDestinationFailsAtEveryWrite(t *testing.T) {
	data := cheapBlocks(bySize(1, 4, 30))
	forWorkers(t, func(t *testing.T, workers int) {
		z := openWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, nil)
		write := func() error { _, err := z.Write(data); return err }
		run := func(dst io.Writer) (first error) {
			z.Reset(dst)
			for _, step := range []func() error{write, z.Flush, write, z.Close, z.Close} {
				err := step()
				if first != nil {
					wantErr(t, err, first)
				}
				first = err
			}
			return first
		}
		calls := 0
		wantErr(t, run(writeFunc(func(p []byte) (int, error) { calls++; return len(p), nil })), nil)
		for call := range calls {
			wantErr(t, run(failingAt(t, call, 1, errBroken)), errBroken)
		}
		for _, n := range []int{-1, 0, 1, math.MaxInt} {
			wantErr(t, run(failingAt(t, 0, n, nil)), io.ErrShortWrite)
		}
	})
}

func TestWriterAfterClose(t *testing.T) {
	var file bytes.Buffer
	z := openWriter(t, level1, &file)
	writeAll(t, z, []byte("data"))
	wantErr(t, z.Close(), nil)
	if n, err := z.Write([]byte("late")); n > 0 || !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Write returned %d, %v", n, err)
	}
	if err := z.Flush(); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Flush returned %v", err)
	}
	wantErr(t, z.Close(), nil)
	testenv.SameBytes(t, file.Bytes(), encoded(t, level1, []byte("data")))
}

func TestWriterResetCarriesNothingOver(t *testing.T) {
	old, data := append(cheapBlocks(bySize(1, 4, 4)), "aaa"...), append([]byte("aaa"), cheapBlocks(1)...)
	want := encoded(t, level1, data)
	for name, use := range map[string]func(z *bzip2.Writer){
		"unused":  func(*bzip2.Writer) {},
		"short":   func(z *bzip2.Writer) { _, _ = z.Write([]byte("aaa")) },
		"open":    func(z *bzip2.Writer) { _, _ = z.Write(old) },
		"flushed": func(z *bzip2.Writer) { _, _ = z.Write(old); z.Flush() },
		"closed":  func(z *bzip2.Writer) { _, _ = z.Write(old); z.Close() },
		"failed":  func(z *bzip2.Writer) { z.Reset(failingAt(t, 0, 0, errBroken)); _, _ = z.Write(old); z.Close() },
	} {
		t.Run(name, func(t *testing.T) {
			forWorkers(t, func(t *testing.T, workers int) {
				var before, file bytes.Buffer
				z := openWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, &before)
				use(z)
				size := before.Len()
				z.Reset(&file)
				writeAll(t, z, data)
				wantErr(t, z.Close(), nil)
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
		wantErr(t, err, nil)
		writeAll(t, w, data)
		wantErr(t, w.Close(), nil)
		testenv.SameBytes(t, file.Bytes(), encoded(t, c, data))
	}
}
