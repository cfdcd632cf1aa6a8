package bzip2_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/iotest"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestWorkersWriteTheSameBytes(t *testing.T) {
	// There are more blocks than 16 workers queue, and they take unequal times.
	parts := [][]byte{
		slices.Concat(testenv.Random(1, level1Fill), cheapBlocks(bySize(4, 34, 300)), testenv.Mixed(2, bySize(1000, 200_000, 5e6))),
		cheapBlocks(2)[:2*level1Fill],
		cheapBlocks(4)[:4*level1Fill],
	}
	want := encoded(t, level1, parts...)
	wantEveryWay(t, want, slices.Concat(parts...), nil)
	for _, workers := range append([]int{-1, math.MaxInt}, workerCounts[1:]...) {
		testenv.SameBytes(t, encoded(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, parts...), want)
	}
	wantRead(t, readerOf(want, math.MaxInt), slices.Concat(parts...), nil)
}

// wideBlock returns a block of n symbols of 20 bits: much input for little work.
func wideBlock(n int) bztest.Block {
	b := withSymbolCount(n)
	b.Tables[0].Lengths = []int{20, 20, 20, 20, 20}
	return b
}

func TestWorkersReadPastBadGuesses(t *testing.T) {
	wide := bztest.Of(wideBlock(40_000))
	hidden := bztest.Of(blockOf("not data")).Bytes()
	// Guessing starts again a megabyte after a wasted guess.
	copies := bySize(2, 14, 14)
	plenty, plentyData := bytes.Repeat(wide.Bytes(), copies), bytes.Repeat(wide.Data(), copies)
	for name, odd := range map[string]bztest.Block{
		"false magics":   bztest.Hiding(bytes.Repeat([]byte("1AY&SY"), 20_000)),
		"false streams":  bztest.Hiding(bytes.Repeat(hidden, 2000)),
		"overlong block": wideBlock(420_000), // more than a worker is given
	} {
		t.Run(name, func(t *testing.T) {
			s := bztest.Of(blockOf("before"), odd, blockOf("after"))
			file := s.Bytes()
			wantEveryWay(t, slices.Concat(file, plenty), slices.Concat(s.Data(), plentyData), nil)
			wantEveryWay(t, file[:len(file)-100], []byte("before"), io.ErrUnexpectedEOF)
		})
	}
}

func TestWorkersOnDamagedLargeFiles(t *testing.T) {
	file := encoded(t, level1, testenv.Random(1, bySize(150_000, 300_000, 3e6)))
	r := testenv.Rand(2)
	for range bySize(2, 5, 100) {
		at := r.IntN(len(file))
		damaged := slices.Clone(file)
		damaged[at] ^= 1 << r.IntN(8)
		if _, err := readEveryWay(t, damaged); err == nil {
			t.Fatalf("damage at byte %d passes", at)
		}
		_, err := readEveryWay(t, file[:at])
		wantErr(t, err, io.ErrUnexpectedEOF)
	}
}

// ourGoroutines counts those that a Reader or Writer has started.
func ourGoroutines() int {
	return bytes.Count(stacks[:runtime.Stack(stacks, true)], createdByUs)
}

var (
	stacks      = make([]byte, 1<<20)
	createdByUs = []byte("created by github.com/bzip2/bzip2/internal/")
)

func wantNoGoroutines(t *testing.T) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ourGoroutines() > 0; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%d goroutines are left", ourGoroutines())
		}
	}
}

func TestNoGoroutineIsLeft(t *testing.T) {
	data := cheapBlocks(bySize(5, 26, 26))
	file := encoded(t, level1, data)
	damaged := slices.Clone(file)
	damaged[len(file)/3] ^= 1
	forWorkers(t, func(t *testing.T, workers int) {
		read := func(src io.Reader, limit, size int64) {
			_, _ = io.CopyN(io.Discard, bzip2.ReaderConfig{Concurrency: workers, MaxOutput: limit}.NewReader(src), size)
		}
		write := func(dst io.Writer) {
			_, _ = openWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, dst).Write(data)
		}
		for name, abandon := range map[string]func(){
			"Reader":             func() { read(bytes.NewReader(file), 0, 1) },
			"damaged input":      func() { read(bytes.NewReader(damaged), 0, 1e9) },
			"past the limit":     func() { read(bytes.NewReader(file), 10, 1e9) },
			"failed source":      func() { read(io.MultiReader(bytes.NewReader(file[:2000]), iotest.ErrReader(errBroken)), 0, 1e9) },
			"Writer":             func() { write(io.Discard) },
			"failed destination": func() { write(failingAt(t, 0, 0, errBroken)) },
		} {
			t.Run(name, func(t *testing.T) {
				abandon()
				wantNoGoroutines(t)
			})
		}
	})
}

func TestWhoStartsGoroutines(t *testing.T) {
	// On one processor, a new goroutine has not ended when its parent goes on.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	data := cheapBlocks(30)
	forWorkers(t, func(t *testing.T, workers int) {
		wantNoGoroutines(t)
		var file bytes.Buffer
		var whileWriting, whileReading int
		watch := func(count *int) {
			if bytes.Contains(stacks[:runtime.Stack(stacks, false)], createdByUs) {
				t.Error("a worker touches the source or destination")
			}
			*count += ourGoroutines()
		}
		z := openWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, writeFunc(func(p []byte) (int, error) {
			watch(&whileWriting)
			return file.Write(p)
		}))
		for part := range slices.Chunk(data[:bySize(5, 30, 30)*level1Fill], level1Fill) {
			writeAll(t, z, part)
			watch(&whileWriting)
		}
		wantErr(t, z.Close(), nil)
		wantNoGoroutines(t)

		_, err := bzip2.ReaderConfig{Concurrency: workers}.NewReader(readFunc(func(p []byte) (int, error) {
			watch(&whileReading)
			return file.Read(p[:min(len(p), 500)])
		})).WriteTo(io.Discard)
		wantErr(t, err, nil)
		if (whileWriting > 0) != (workers > 1) || (whileReading > 0) != (workers > 1) {
			t.Errorf("saw %d goroutines while writing and %d while reading", whileWriting, whileReading)
		}
	})
}

// All streams borrow from the same pools.
func TestStreamsDoNotMix(t *testing.T) {
	var streams sync.WaitGroup
	for id := range 8 {
		streams.Add(1)
		go func() {
			defer streams.Done()
			t.Run("", func(t *testing.T) {
				r := testenv.Rand(uint64(id))
				for range bySize(3, 15, 300) {
					data := testenv.Mixed(r.Uint64(), r.IntN(1<<r.IntN(19)))
					cut := r.IntN(len(data) + 1)
					file := encoded(t, bzip2.WriterConfig{Level: 1, Concurrency: id % 3}, data[:cut], data[cut:])
					abandoned, z := readerOf(file, id%4), readerOf(file, id%4)
					wantRead(t, io.LimitReader(abandoned, int64(cut)), data[:cut], nil)
					wantRead(t, io.LimitReader(z, int64(cut/2)), data[:cut/2], nil)
					wantErr(t, abandoned.Close(), nil)
					runtime.Gosched()
					wantRead(t, z, data[cut/2:], nil)
				}
			})
		}()
	}
	streams.Wait()
}

// What lies past the end of a pooled buffer is another stream's.
func TestDestinationSeesNoSpareCapacity(t *testing.T) {
	var file bytes.Buffer
	dst := writeFunc(func(p []byte) (int, error) {
		if cap(p) > len(p) {
			t.Errorf("a write of %d bytes reaches %d", len(p), cap(p))
		}
		return file.Write(p)
	})
	z := openWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: 2}, dst)
	writeAll(t, z, cheapBlocks(1))
	wantErr(t, z.Close(), nil)
	_, err := bzip2.ReaderConfig{MaxOutput: level1Fill + 1}.NewReader(bytes.NewReader(slices.Clone(file.Bytes()))).WriteTo(dst)
	wantErr(t, err, bzip2.ErrTooLarge)
}

func TestClosedZipEntriesReachNoOther(t *testing.T) {
	compressor, decompressor := level1.ZipCompressor(), bzip2.ReaderConfig{}.ZipDecompressor()
	var file bytes.Buffer
	closedWriter, err := compressor(io.Discard)
	wantErr(t, err, nil)
	wantErr(t, closedWriter.Close(), nil)
	w, err := compressor(&file)
	wantErr(t, err, nil)
	writeAll(t, w, []byte("data"))
	if n, err := closedWriter.Write([]byte("late")); n > 0 || !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Write returned %d, %v", n, err)
	}
	wantErr(t, closedWriter.Close(), nil)
	writeAll(t, w, []byte("!"))
	wantErr(t, w.Close(), nil)

	closedReader := decompressor(bytes.NewReader(file.Bytes()))
	wantErr(t, closedReader.Close(), nil)
	r := decompressor(&file)
	if n, err := closedReader.Read(make([]byte, 9)); n > 0 || !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Read returned %d, %v", n, err)
	}
	wantErr(t, closedReader.Close(), nil)
	wantRead(t, r, []byte("data!"), nil)
}
