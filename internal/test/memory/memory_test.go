// Package memory checks the documented bounds on memory, by counting allocations.
package memory

import (
	"bytes"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestShortMessagesTakeLittleMemory(t *testing.T) {
	testenv.CountMemory(t)
	for name, data := range map[string][]byte{"text": testenv.Text(1, 200), "random": testenv.Random(1, 200)} {
		file := libtest.Encoded(t, bzip2.WriterConfig{}, data)
		t.Run(name+"/Writer", func(t *testing.T) {
			testenv.WantAllocation(t, 64*testenv.KB, func() {
				z := libtest.OpenWriter(t, bzip2.WriterConfig{}, io.Discard)
				testenv.WriteAll(t, z, data)
				testenv.NoErr(t, z.Close())
			})
		})
		t.Run(name+"/Reader", func(t *testing.T) {
			testenv.WantAllocation(t, 64*testenv.KB, func() { libtest.DiscardAll(t, libtest.ReaderOf(file, 0)) })
		})
	}
}

func TestReuseAllocatesNothing(t *testing.T) {
	testenv.CountMemory(t)
	for _, size := range []int{200, 2000, 20_000, 250_000} {
		data := testenv.Text(1, size)
		file := libtest.Encoded(t, libtest.Level1, data)
		t.Run(fmt.Sprint(size, "/Writer"), func(t *testing.T) {
			z := libtest.OpenWriter(t, libtest.Level1, nil)
			testenv.WantNoAllocation(t, func() {
				z.Reset(io.Discard)
				testenv.WriteAll(t, z, data)
				testenv.NoErr(t, z.Flush())
				testenv.WriteAll(t, z, data[:100])
				testenv.NoErr(t, z.Close())
			})
		})
		t.Run(fmt.Sprint(size, "/Append"), func(t *testing.T) {
			room := make([]byte, 0, size+len(file))
			for workers := range 3 {
				testenv.WantNoAllocation(t, func() {
					compressed, err := bzip2.WriterConfig{Level: 1, Concurrency: workers, Rsyncable: workers == 1}.AppendCompressed(room, data)
					testenv.NoErr(t, err)
					_, err = bzip2.ReaderConfig{Concurrency: workers}.AppendDecompressed(compressed[:0], file)
					testenv.NoErr(t, err)
				})
			}
		})
		t.Run(fmt.Sprint(size, "/Reader"), func(t *testing.T) {
			var z bzip2.Reader
			var src bytes.Reader
			testenv.WantNoAllocation(t, func() {
				src.Reset(file)
				testenv.NoErr(t, z.Reset(&src))
				libtest.DiscardAll(t, &z)
				testenv.NoErr(t, z.Close())
			})
		})
	}
}

func TestLimiterAllocatesNothing(t *testing.T) {
	testenv.CountMemory(t)
	l := bzip2.NewLimiter(1) // for which two workers wait
	for _, size := range []int{200, 250_000} {
		data := testenv.Text(1, size)
		compressed, room := make([]byte, 0, 2*size), make([]byte, 0, size)
		for _, workers := range []int{0, 2} {
			testenv.WantNoAllocation(t, func() {
				file, err := bzip2.WriterConfig{Level: 1, Concurrency: workers, Limiter: l}.AppendCompressed(compressed, data)
				testenv.NoErr(t, err)
				_, err = bzip2.ReaderConfig{Concurrency: workers, Limiter: l}.AppendDecompressed(room, file)
				testenv.NoErr(t, err)
			})
		}
	}
}

// Streams that wait for a slot hold no more than they do for a slow peer, and all
// together then use one slot's scratch memory.
func TestWaitingStreamsBorrowNoScratch(t *testing.T) {
	testenv.CountMemory(t)
	const streams = 4
	text := testenv.Text(1, 800_000)
	file := libtest.Encoded(t, bzip2.WriterConfig{}, text)
	for name, c := range map[string]struct {
		each, scratch int
		run           func(*bzip2.Limiter)
	}{
		"Writer": {1500 * kB, 8 * MB, func(l *bzip2.Limiter) {
			z := libtest.OpenWriter(t, bzip2.WriterConfig{Limiter: l}, io.Discard)
			_, _ = z.Write(text)
			_ = z.Close()
		}},
		"Reader": {2 * MB, 6 * MB, func(l *bzip2.Limiter) {
			_, _ = bzip2.ReaderConfig{Limiter: l}.NewReader(bytes.NewReader(file)).WriteTo(io.Discard)
		}},
		"Reader of a bomb": {200 * kB, 10 * MB, func(l *bzip2.Limiter) {
			z := bzip2.ReaderConfig{Limiter: l}.NewReader(bytes.NewReader(bztest.BombFile()))
			_, _ = z.Read(make([]byte, 1))
			z.Close()
		}},
	} {
		t.Run(name, func(t *testing.T) {
			bztest.BombFile() // which is made on the first call
			l, release := libtest.BusyLimiter()
			var group sync.WaitGroup
			testenv.WantAllocation(t, streams*c.each, func() {
				for range streams {
					group.Add(1)
					go func() {
						defer group.Done()
						c.run(l)
					}()
				}
				libtest.AwaitWaiters(t, l, streams)
			})
			testenv.WantAllocation(t, streams*c.each+c.scratch, func() {
				release()
				group.Wait()
			})
		})
	}
}

func TestNoAllocationPerBlock(t *testing.T) {
	testenv.CountMemory(t)
	data := testenv.Text(1, 2*libtest.Level1Fill)
	file := libtest.Encoded(t, libtest.Level1, data)
	for _, workers := range libtest.WorkerCounts[:3] {
		t.Run(fmt.Sprint(workers, "/Writer"), func(t *testing.T) {
			z := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, io.Discard)
			period := testenv.WithoutRuns(1, libtest.Level1Fill)
			testenv.WantNoAllocation(t, func() {
				for range 3 {
					testenv.WriteAll(t, z, period)
				}
			})
			testenv.NoErr(t, z.Close())
		})
		t.Run(fmt.Sprint(workers, "/Reader"), func(t *testing.T) {
			z, p := bzip2.ReaderConfig{Concurrency: workers}.NewReader(testenv.Repeating(file, 1000)), make([]byte, 10*len(data))
			testenv.WantNoAllocation(t, func() {
				_, err := io.ReadFull(z, p)
				testenv.NoErr(t, err)
			})
			testenv.NoErr(t, z.Close())
		})
	}
}

func TestWriterMemory(t *testing.T) {
	testenv.CountMemory(t)
	inputs := testenv.HardInputs(900_000)
	write := func(t *testing.T, workers, blocks int, kinds ...string) {
		testenv.WantAllocation(t, libtest.MemoryFor(workers, 12*testenv.MB, 16*testenv.MB), func() {
			z := libtest.OpenWriter(t, bzip2.WriterConfig{Concurrency: workers}, io.Discard)
			for i := range blocks {
				testenv.WriteAll(t, z, inputs[kinds[i%len(kinds)]])
			}
			testenv.NoErr(t, z.Close())
		})
	}
	libtest.ForFullBlocks(t, func(t *testing.T, workers int) {
		write(t, workers, 3*workers+3, "fibonacci", "text-plain", "random", "mixed", "period-450000")
	})
	if testenv.Long() {
		for kind := range inputs {
			t.Run(kind, func(t *testing.T) { write(t, 1, 60, kind) })
		}
	}
}

var noiseFile = sync.OnceValue(func() []byte {
	return bztest.Of(bztest.FromColumn(testenv.Random(1, 900_000), 0, false)).Bytes()
})

func TestReaderMemory(t *testing.T) {
	libtest.ForFullBlocks(t, func(t *testing.T, workers int) {
		src := testenv.Repeating(slices.Concat(noiseFile(), noiseFile(), bztest.BombFile()), int64(workers+1))
		testenv.WantAllocation(t, libtest.MemoryFor(workers, 8*testenv.MB, 12*testenv.MB), func() {
			libtest.DiscardAll(t, bzip2.ReaderConfig{Concurrency: workers}.NewReader(src))
		})
	})
}

// The buffer of symbols must not take an extra step where the input buffer runs out.
func TestReaderMemoryForWrittenNoise(t *testing.T) {
	testenv.CountMemory(t)
	file := libtest.Encoded(t, bzip2.WriterConfig{}, testenv.Random(1, 900_000))
	testenv.WantAllocation(t, 8*testenv.MB, func() {
		libtest.DiscardAll(t, bzip2.NewReader(bytes.NewReader(file)))
	})
}

// Noise fills the buffer of symbols, and repeats add the list of long runs.
func TestReaderMemoryForRepeatsAndNoise(t *testing.T) {
	testenv.CountMemory(t)
	file := slices.Concat(noiseFile(), libtest.Encoded(t, bzip2.WriterConfig{}, bytes.Repeat(testenv.Random(1, 8000), 100)))
	testenv.WantAllocation(t, 8300*testenv.KB, func() {
		libtest.DiscardAll(t, bzip2.NewReader(bytes.NewReader(file)))
	})
}

// A consumer that stalls must stall the work before it, or memory would fill.
func TestSlowConsumerOfReader(t *testing.T) {
	libtest.ForFullBlocks(t, func(t *testing.T, workers int) {
		for _, file := range [][]byte{bztest.BombFile(), noiseFile()} {
			endless := testenv.Repeating(file, 1<<40)
			testenv.WantAllocation(t, libtest.MemoryFor(workers, 8*testenv.MB, 12*testenv.MB), func() {
				z := bzip2.ReaderConfig{Concurrency: workers}.NewReader(endless)
				_, err := z.Read(make([]byte, 1))
				testenv.NoErr(t, err)
				libtest.WantNoGoroutines(t) // so all that was started has ended
				testenv.NoErr(t, z.Close())
			})
		}
	})
}

func TestSlowConsumerOfWriter(t *testing.T) {
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		z := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers}, testenv.FailingAt(t, 0, 0, testenv.ErrBroken))
		if n, err := z.Write(libtest.CheapBlocks(2*workers + 2)); n > (2*workers+1)*libtest.Level1Fill || err != testenv.ErrBroken {
			t.Errorf("the Writer took %d bytes before its first write, and returned %v", n, err)
		}
	})
}

// A stream that stops inside a large block has borrowed megabytes.
func TestStoppedStreamsGiveMemoryBack(t *testing.T) {
	testenv.CountMemory(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // a pool allocates once on each processor
	data := libtest.CheapBlocks(2)
	file := libtest.Encoded(t, libtest.Level1, data)
	read := func(r io.Reader) { _, _ = io.CopyN(io.Discard, r, 10) }
	for name, stop := range map[string]func(){
		"closed":         func() { z := libtest.ReaderOf(file, 0); read(z); z.Close() },
		"past the limit": func() { read(bzip2.ReaderConfig{MaxOutput: 1}.NewReader(bytes.NewReader(file))) },
		"cut off":        func() { read(libtest.ReaderOf(file[:500], 0)) },
		"zip entry":      func() { z := (bzip2.ReaderConfig{}).ZipDecompressor()(bytes.NewReader(file)); read(z); z.Close() },
		"failed Writer": func() {
			_, _ = libtest.OpenWriter(t, libtest.Level1, testenv.FailingAt(t, 0, 0, testenv.ErrBroken)).Write(data)
		},
		"reset Writer": func() {
			z := libtest.OpenWriter(t, libtest.Level1, io.Discard)
			testenv.WriteAll(t, z, data)
			z.Reset(nil)
		},
	} {
		t.Run(name, func(t *testing.T) {
			testenv.LiveHeap()
			stop()
			before := testenv.MemoryNow().TotalAlloc
			stop()
			if testenv.MemoryNow().TotalAlloc-before > 32*testenv.KB {
				t.Errorf("the next stream allocates %d bytes", testenv.MemoryNow().TotalAlloc-before)
			}
		})
	}
}

func TestEffortMemory(t *testing.T) {
	testenv.CountMemory(t)
	libtest.ForHigherEfforts(t, func(t *testing.T, effort bzip2.Effort) {
		write := func(z *bzip2.Writer, parts ...[]byte) {
			z.Reset(io.Discard)
			for _, part := range parts {
				testenv.WriteAll(t, z, part)
			}
			testenv.NoErr(t, z.Close())
		}
		t.Run("short message", func(t *testing.T) {
			data := testenv.Text(1, 200)
			testenv.WantAllocation(t, 80*testenv.KB, func() { write(libtest.OpenWriter(t, bzip2.WriterConfig{Effort: effort}, nil), data) })
		})
		t.Run("reuse", func(t *testing.T) {
			z, data := libtest.OpenWriter(t, bzip2.WriterConfig{Effort: effort}, nil), testenv.Patchwork(1, 10_000, 3000)
			testenv.WantNoAllocation(t, func() { write(z, data) })
		})
		t.Run("full blocks", func(t *testing.T) {
			if testing.Short() {
				t.Skip("takes seconds")
			}
			blocks := [][]byte{testenv.Patchwork(1, 950_000, 200_000)}
			if testenv.Long() {
				for _, data := range testenv.HardInputs(900_000) {
					blocks = append(blocks, data)
				}
			}
			for _, workers := range libtest.WorkerCounts[:testenv.BySize(1, 1, 3)] {
				testenv.WantAllocation(t, libtest.MemoryFor(workers, 20*testenv.MB, 24*testenv.MB), func() {
					write(libtest.OpenWriter(t, bzip2.WriterConfig{Effort: effort, Concurrency: workers}, nil), blocks...)
				})
			}
		})
	})
}
