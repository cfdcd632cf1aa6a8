package bzip2_test

import (
	"bytes"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

const kB, mB = 1000, 1_000_000

// countMemory prepares a test that counts: the collector, which empties pools,
// runs only when called.
func countMemory(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector makes pools drop memory")
	}
	percent := debug.SetGCPercent(-1)
	t.Cleanup(func() { debug.SetGCPercent(percent) })
}

func memoryNow() (stats runtime.MemStats) {
	runtime.ReadMemStats(&stats)
	return stats
}

// liveHeap empties all pools, which takes two collections, and returns what is left.
func liveHeap() int64 {
	runtime.GC()
	runtime.GC()
	return int64(memoryNow().HeapAlloc)
}

// wantAllocation starts work with empty pools, and bounds all that it allocates,
// garbage included. Its heap can at no time be larger.
func wantAllocation(t *testing.T, most int, work func()) {
	t.Helper()
	liveHeap()
	before := memoryNow().TotalAlloc
	work()
	got := memoryNow().TotalAlloc - before
	if t.Logf("allocated %d bytes", got); got > uint64(most) {
		t.Errorf("want at most %d", most)
	}
}

func discardAll(t testing.TB, z *bzip2.Reader) {
	t.Helper()
	_, err := z.WriteTo(io.Discard)
	wantErr(t, err, nil)
}

func TestShortMessagesTakeLittleMemory(t *testing.T) {
	countMemory(t)
	for name, data := range map[string][]byte{"text": testenv.Text(1, 200), "random": testenv.Random(1, 200)} {
		file := encoded(t, bzip2.WriterConfig{}, data)
		t.Run(name+"/Writer", func(t *testing.T) {
			wantAllocation(t, 64*kB, func() {
				z := openWriter(t, bzip2.WriterConfig{}, io.Discard)
				writeAll(t, z, data)
				wantErr(t, z.Close(), nil)
			})
		})
		t.Run(name+"/Reader", func(t *testing.T) {
			wantAllocation(t, 64*kB, func() { discardAll(t, readerOf(file, 0)) })
		})
	}
}

// wantNoAllocation repeats work until it is warm: every buffer has grown, and the
// runtime has the goroutines it needs. Unlike an average, a total hides nothing.
func wantNoAllocation(t *testing.T, work func()) {
	t.Helper()
	thrice := func() { work(); work(); work() }
	var got float64
	for range 3 {
		if got = testing.AllocsPerRun(1, thrice); got == 0 {
			return
		}
	}
	t.Errorf("%v allocations in 3 runs", got)
}

func TestReuseAllocatesNothing(t *testing.T) {
	countMemory(t)
	for _, size := range []int{200, 2000, 20_000, 250_000} {
		data := testenv.Text(1, size)
		file := encoded(t, level1, data)
		t.Run(fmt.Sprint(size, "/Writer"), func(t *testing.T) {
			z := openWriter(t, level1, nil)
			wantNoAllocation(t, func() {
				z.Reset(io.Discard)
				writeAll(t, z, data)
				wantErr(t, z.Flush(), nil)
				writeAll(t, z, data[:100])
				wantErr(t, z.Close(), nil)
			})
		})
		t.Run(fmt.Sprint(size, "/Reader"), func(t *testing.T) {
			var z bzip2.Reader
			var src bytes.Reader
			wantNoAllocation(t, func() {
				src.Reset(file)
				wantErr(t, z.Reset(&src), nil)
				discardAll(t, &z)
				wantErr(t, z.Close(), nil)
			})
		})
	}
}

func TestNoAllocationPerBlock(t *testing.T) {
	countMemory(t)
	data := testenv.Text(1, 2*level1Fill)
	file := encoded(t, level1, data)
	for _, workers := range workerCounts[:3] {
		t.Run(fmt.Sprint(workers, "/Writer"), func(t *testing.T) {
			z := openWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, io.Discard)
			period := withoutRuns(1, level1Fill)
			wantNoAllocation(t, func() {
				for range 3 {
					writeAll(t, z, period)
				}
			})
			wantErr(t, z.Close(), nil)
		})
		t.Run(fmt.Sprint(workers, "/Reader"), func(t *testing.T) {
			z, p := bzip2.ReaderConfig{Concurrency: workers}.NewReader(repeating(file, 1000)), make([]byte, 10*len(data))
			wantNoAllocation(t, func() {
				_, err := io.ReadFull(z, p)
				wantErr(t, err, nil)
			})
			wantErr(t, z.Close(), nil)
		})
	}
}

func TestIdleStreamsHoldLittle(t *testing.T) {
	countMemory(t)
	const streams = 1000
	message, large := testenv.Text(1, 200), bytes.Repeat([]byte("ab"), 100_000)
	file := encoded(t, bzip2.WriterConfig{}, message, message)
	largeFile := encoded(t, bzip2.WriterConfig{}, large)
	wantHeld := func(t *testing.T, open func(i int) io.Closer) {
		before, held := liveHeap(), make([]io.Closer, streams)
		for i := range held {
			held[i] = open(i)
		}
		got := liveHeap() - before
		if t.Logf("%d streams hold %d bytes", streams, got); got > 64*mB {
			t.Error("want at most 64 MB")
		}
		runtime.KeepAlive(held)
	}
	// Now and then a large stream puts its buffers into the pools.
	t.Run("flushed Writers", func(t *testing.T) {
		wantHeld(t, func(i int) io.Closer {
			if i%10 == 0 {
				encoded(t, bzip2.WriterConfig{}, large)
			}
			z := openWriter(t, bzip2.WriterConfig{}, io.Discard)
			writeAll(t, z, message)
			wantErr(t, z.Flush(), nil)
			return z
		})
	})
	t.Run("Readers between messages", func(t *testing.T) {
		wantHeld(t, func(i int) io.Closer {
			if i%10 == 0 {
				discardAll(t, readerOf(largeFile, 0))
			}
			z := readerOf(file, 0)
			wantRead(t, io.LimitReader(z, int64(len(message))), message, nil)
			return z
		})
	})
}

func memoryFor(workers, alone, each int) int {
	if workers < 2 {
		return alone
	}
	return workers * each
}

// forFullBlocks runs a test that takes several full blocks for each worker.
func forFullBlocks(t *testing.T, test func(t *testing.T, workers int)) {
	countMemory(t)
	forWorkers(t, func(t *testing.T, workers int) {
		if workers > bySize(1, 2, 16) {
			t.Skip("needs -long") // the share of each worker is largest with two
		}
		test(t, workers)
	})
}

func TestWriterMemory(t *testing.T) {
	countMemory(t)
	inputs := hardInputs(900_000)
	inputs["text"] = testenv.Text(1, 900_000)
	write := func(t *testing.T, workers, blocks int, kinds ...string) {
		wantAllocation(t, memoryFor(workers, 12*mB, 16*mB), func() {
			z := openWriter(t, bzip2.WriterConfig{Concurrency: workers}, io.Discard)
			for i := range blocks {
				writeAll(t, z, inputs[kinds[i%len(kinds)]])
			}
			wantErr(t, z.Close(), nil)
		})
	}
	forFullBlocks(t, func(t *testing.T, workers int) {
		write(t, workers, 3*workers+3, "Fibonacci", "text", "random", "mixed", "twice")
	})
	if *long {
		for kind := range inputs {
			t.Run(kind, func(t *testing.T) { write(t, 1, 60, kind) })
		}
	}
}

var (
	bombFile  = sync.OnceValue(func() []byte { return bztest.Of(bomb()).Bytes() })
	noiseFile = sync.OnceValue(func() []byte {
		return bztest.Of(bztest.FromColumn(testenv.Random(1, 900_000), 0, false)).Bytes()
	})
)

func TestReaderMemory(t *testing.T) {
	forFullBlocks(t, func(t *testing.T, workers int) {
		src := repeating(slices.Concat(noiseFile(), noiseFile(), bombFile()), int64(workers+1))
		wantAllocation(t, memoryFor(workers, 8*mB, 12*mB), func() {
			discardAll(t, bzip2.ReaderConfig{Concurrency: workers}.NewReader(src))
		})
	})
}

// A consumer that stalls must stall the work before it, or memory would fill.

func TestSlowConsumerOfReader(t *testing.T) {
	forFullBlocks(t, func(t *testing.T, workers int) {
		for _, file := range [][]byte{bombFile(), noiseFile()} {
			endless := repeating(file, 1<<40)
			wantAllocation(t, memoryFor(workers, 8*mB, 12*mB), func() {
				z := bzip2.ReaderConfig{Concurrency: workers}.NewReader(endless)
				_, err := z.Read(make([]byte, 1))
				wantErr(t, err, nil)
				wantNoGoroutines(t) // so all that was started has ended
				wantErr(t, z.Close(), nil)
			})
		}
	})
}

func TestSlowConsumerOfWriter(t *testing.T) {
	forWorkers(t, func(t *testing.T, workers int) {
		z := openWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, failingAt(t, 0, 0, errBroken))
		if n, err := z.Write(cheapBlocks(2*workers + 2)); n > (2*workers+1)*level1Fill || err != errBroken {
			t.Errorf("the Writer took %d bytes before its first write, and returned %v", n, err)
		}
	})
}

// A stream that stops inside a large block has borrowed megabytes.
func TestStoppedStreamsGiveMemoryBack(t *testing.T) {
	countMemory(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // each processor has pools of its own
	data := cheapBlocks(2)
	file := encoded(t, level1, data)
	read := func(r io.Reader) { _, _ = io.CopyN(io.Discard, r, 10) }
	for name, stop := range map[string]func(){
		"closed":         func() { z := readerOf(file, 0); read(z); z.Close() },
		"past the limit": func() { read(bzip2.ReaderConfig{MaxOutput: 1}.NewReader(bytes.NewReader(file))) },
		"cut off":        func() { read(readerOf(file[:500], 0)) },
		"zip entry":      func() { z := (bzip2.ReaderConfig{}).ZipDecompressor()(bytes.NewReader(file)); read(z); z.Close() },
		"failed Writer":  func() { _, _ = openWriter(t, level1, failingAt(t, 0, 0, errBroken)).Write(data) },
		"reset Writer":   func() { z := openWriter(t, level1, io.Discard); writeAll(t, z, data); z.Reset(nil) },
	} {
		t.Run(name, func(t *testing.T) {
			liveHeap()
			stop()
			before := memoryNow().TotalAlloc
			if stop(); memoryNow().TotalAlloc-before > 32*kB {
				t.Errorf("the next stream allocates %d bytes", memoryNow().TotalAlloc-before)
			}
		})
	}
}
