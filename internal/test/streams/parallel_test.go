// Package streams tests the Reader and the Writer together, with each of their settings.
package streams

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

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestWorkersWriteTheSameBytes(t *testing.T) {
	// There are more blocks than 16 workers queue, and they take unequal times.
	parts := [][]byte{
		slices.Concat(testenv.Random(1, libtest.Level1Fill), libtest.CheapBlocks(testenv.BySize(4, 34, 300)), testenv.Mixed(2, testenv.BySize(1000, 200_000, 5e6))),
		libtest.CheapBlocks(2)[:2*libtest.Level1Fill],
		libtest.CheapBlocks(4)[:4*libtest.Level1Fill],
	}
	want := libtest.Encoded(t, libtest.Level1, parts...)
	libtest.WantEveryWay(t, want, slices.Concat(parts...), nil)
	for _, workers := range append([]int{-1, math.MaxInt}, libtest.WorkerCounts[1:]...) {
		testenv.SameBytes(t, libtest.Encoded(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, parts...), want)
	}
	testenv.WantRead(t, libtest.ReaderOf(want, math.MaxInt), slices.Concat(parts...), nil)
}

func TestWorkersReadPastBadGuesses(t *testing.T) {
	wide := bztest.Of(bztest.WideBlock(40_000))
	hidden := bztest.Of(bztest.BlockOf("not data")).Bytes()
	// Guessing starts again a megabyte after a wasted guess.
	copies := testenv.BySize(2, 14, 14)
	plenty, plentyData := bytes.Repeat(wide.Bytes(), copies), bytes.Repeat(wide.Data(), copies)
	for name, odd := range map[string]bztest.Block{
		"false magics":   bztest.Hiding(bytes.Repeat([]byte("1AY&SY"), 20_000)),
		"false streams":  bztest.Hiding(bytes.Repeat(hidden, 2000)),
		"overlong block": bztest.WideBlock(420_000), // more than a worker is given
	} {
		t.Run(name, func(t *testing.T) {
			s := bztest.Of(bztest.BlockOf("before"), odd, bztest.BlockOf("after"))
			file := s.Bytes()
			libtest.WantEveryWay(t, slices.Concat(file, plenty), slices.Concat(s.Data(), plentyData), nil)
			libtest.WantEveryWay(t, file[:len(file)-100], []byte("before"), io.ErrUnexpectedEOF)
		})
	}
}

func TestWorkersOnDamagedLargeFiles(t *testing.T) {
	file := libtest.Encoded(t, libtest.Level1, testenv.Random(1, testenv.BySize(150_000, 300_000, 3e6)))
	r := testenv.Rand(2)
	for range testenv.BySize(2, 5, 100) {
		at := r.IntN(len(file))
		damaged := slices.Clone(file)
		damaged[at] ^= 1 << r.IntN(8)
		if _, err := libtest.ReadEveryWay(t, damaged); err == nil {
			t.Fatalf("damage at byte %d passes", at)
		}
		_, err := libtest.ReadEveryWay(t, file[:at])
		testenv.WantErr(t, err, io.ErrUnexpectedEOF)
	}
}

func TestNoGoroutineIsLeft(t *testing.T) {
	data := libtest.CheapBlocks(testenv.BySize(5, 26, 26))
	file := libtest.Encoded(t, libtest.Level1, data)
	damaged := slices.Clone(file)
	damaged[len(file)/3] ^= 1
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		read := func(src io.Reader, limit, size int64) {
			_, _ = io.CopyN(io.Discard, bzip2.ReaderConfig{Concurrency: workers, MaxOutput: limit}.NewReader(src), size)
		}
		write := func(dst io.Writer) {
			_, _ = libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, dst).Write(data)
		}
		for name, abandon := range map[string]func(){
			"Reader":         func() { read(bytes.NewReader(file), 0, 1) },
			"damaged input":  func() { read(bytes.NewReader(damaged), 0, 1e9) },
			"past the limit": func() { read(bytes.NewReader(file), 10, 1e9) },
			"failed source": func() {
				read(io.MultiReader(bytes.NewReader(file[:2000]), iotest.ErrReader(testenv.ErrBroken)), 0, 1e9)
			},
			"Writer":             func() { write(io.Discard) },
			"failed destination": func() { write(testenv.FailingAt(t, 0, 0, testenv.ErrBroken)) },
		} {
			t.Run(name, func(t *testing.T) {
				abandon()
				libtest.WantNoGoroutines(t)
			})
		}
	})
}

func TestWhoStartsGoroutines(t *testing.T) {
	// On one processor, a new goroutine has not ended when its parent goes on.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	data := libtest.CheapBlocks(30)
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		libtest.WantNoGoroutines(t)
		var file bytes.Buffer
		var whileWriting, whileReading int
		watch := func(count *int) {
			if libtest.OnWorker() {
				t.Error("a worker touches the source or destination")
			}
			*count += libtest.Goroutines()
		}
		z := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, testenv.WriteFunc(func(p []byte) (int, error) {
			watch(&whileWriting)
			return file.Write(p)
		}))
		for part := range slices.Chunk(data[:testenv.BySize(5, 30, 30)*libtest.Level1Fill], libtest.Level1Fill) {
			testenv.WriteAll(t, z, part)
			watch(&whileWriting)
		}
		testenv.NoErr(t, z.Close())
		libtest.WantNoGoroutines(t)

		_, err := bzip2.ReaderConfig{Concurrency: workers}.NewReader(testenv.ReadFunc(func(p []byte) (int, error) {
			watch(&whileReading)
			return file.Read(p[:min(len(p), 500)])
		})).WriteTo(io.Discard)
		testenv.NoErr(t, err)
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
				for range testenv.BySize(3, 15, 300) {
					data := testenv.Mixed(r.Uint64(), r.IntN(1<<r.IntN(19)))
					cut := r.IntN(len(data) + 1)
					file := libtest.Encoded(t, bzip2.WriterConfig{Level: 1, Concurrency: id % 3}, data[:cut], data[cut:])
					abandoned, z := libtest.ReaderOf(file, id%4), libtest.ReaderOf(file, id%4)
					testenv.WantRead(t, io.LimitReader(abandoned, int64(cut)), data[:cut], nil)
					testenv.WantRead(t, io.LimitReader(z, int64(cut/2)), data[:cut/2], nil)
					testenv.NoErr(t, abandoned.Close())
					runtime.Gosched()
					testenv.WantRead(t, z, data[cut/2:], nil)
				}
			})
		}()
	}
	streams.Wait()
}

// What lies past the end of a pooled buffer is another stream's.
func TestDestinationSeesNoSpareCapacity(t *testing.T) {
	var file bytes.Buffer
	dst := testenv.WriteFunc(func(p []byte) (int, error) {
		if cap(p) > len(p) {
			t.Errorf("a write of %d bytes reaches %d", len(p), cap(p))
		}
		return file.Write(p)
	})
	z := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: 2}, dst)
	testenv.WriteAll(t, z, libtest.CheapBlocks(1))
	testenv.NoErr(t, z.Close())
	_, err := bzip2.ReaderConfig{MaxOutput: libtest.Level1Fill + 1}.NewReader(bytes.NewReader(slices.Clone(file.Bytes()))).WriteTo(dst)
	testenv.WantErr(t, err, bzip2.ErrTooLarge)
}

func TestClosedZipEntriesReachNoOther(t *testing.T) {
	compressor, decompressor := libtest.Level1.ZipCompressor(), bzip2.ReaderConfig{}.ZipDecompressor()
	var file bytes.Buffer
	closedWriter, err := compressor(io.Discard)
	testenv.NoErr(t, err)
	testenv.NoErr(t, closedWriter.Close())
	w, err := compressor(&file)
	testenv.NoErr(t, err)
	testenv.WriteAll(t, w, []byte("data"))
	if n, err := closedWriter.Write([]byte("late")); n > 0 || !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Write returned %d, %v", n, err)
	}
	testenv.NoErr(t, closedWriter.Close())
	testenv.WriteAll(t, w, []byte("!"))
	testenv.NoErr(t, w.Close())

	closedReader := decompressor(bytes.NewReader(file.Bytes()))
	testenv.NoErr(t, closedReader.Close())
	r := decompressor(&file)
	if n, err := closedReader.Read(make([]byte, 9)); n > 0 || !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Read returned %d, %v", n, err)
	}
	testenv.NoErr(t, closedReader.Close())
	testenv.WantRead(t, r, []byte("data!"), nil)
}
