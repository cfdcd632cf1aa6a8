package stream

import (
	"bytes"
	"io"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// These tests run on synctest's clock, on which only waiting takes time.

// A download yields a byte in each microsecond.
type download struct{ *bytes.Reader }

func (d download) Read(p []byte) (int, error) {
	n, err := d.Reader.Read(p)
	time.Sleep(time.Duration(n) * time.Microsecond)
	return n, err
}

func noiseStream(blocks, size int) bztest.Stream {
	return bztest.Of(slices.Repeat([]bztest.Block{noise(size)}, blocks)...)
}

// arrivals returns the time after which each block was there.
func arrivals(t *testing.T, src io.Reader, workers int) (times []time.Duration) {
	var d Decoder
	d.Reset(src, workers)
	start := time.Now()
	for {
		_, err := d.Next()
		if err == io.EOF {
			return times
		}
		testenv.NoErr(t, err)
		times = append(times, time.Since(start))
	}
}

func TestWorkersDoNotDelayADownload(t *testing.T) {
	const size = 60_000
	file := noiseStream(8, size).Bytes()
	for name, open := range map[string]func() io.Reader{
		"plain":    func() io.Reader { return struct{ io.Reader }{download{bytes.NewReader(file)}} },
		"seekable": func() io.Reader { return download{bytes.NewReader(file)} },
		"live": func() io.Reader {
			return NewLive(struct{ io.Reader }{shortReads{download{bytes.NewReader(file)}, 1500}})
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			alone := arrivals(t, open(), 0)
			for _, workers := range []int{2, 16, 64} {
				got := arrivals(t, open(), workers)
				if got[0] > alone[0]*3/2 {
					t.Errorf("%s, %d workers: the first block took %v, and %v with none", name, workers, got[0], alone[0])
				}
				for i := range alone {
					if late := got[i] - alone[i]; late > 2*maxPending*time.Microsecond {
						t.Errorf("%s, %d workers: block %d is %v late", name, workers, i, late)
					}
				}
			}
		})
	}
}

func TestFinishedBlocksComeBeforeTheSource(t *testing.T) {
	file := bytes.NewReader(noiseStream(40, 5000).Bytes())
	synctest.Test(t, func(t *testing.T) {
		var d Decoder
		d.Reset(struct{ io.Reader }{file}, 4)
		defer d.Release()
		for range 39 {
			synctest.Wait() // the caller is slow
			ready, unread := d.ahead != nil && d.ahead.queue.Len() > 1, file.Len()
			_, err := d.Next()
			testenv.NoErr(t, err)
			if ready && d.inline.block == nil && file.Len() != unread {
				t.Fatal("the source was read while a block was ready")
			}
		}
	})
}

// Or else a slow caller would wait for the workers, and they for it.
func TestFileKeepsTheQueueFilled(t *testing.T) {
	file := noiseStream(12, 70_000).Bytes()
	synctest.Test(t, func(t *testing.T) {
		var d Decoder
		d.Reset(bytes.NewReader(file), 2)
		defer d.Release()
		queued := 0
		for i := range 8 {
			_, err := d.Next()
			testenv.NoErr(t, err)
			if d.ahead.queue.Len() < queued {
				t.Fatalf("after block %d, %d chunks are queued, and before it %d", i, d.ahead.queue.Len(), queued)
			}
			queued = d.ahead.queue.Len()
			synctest.Wait()
		}
	})
}

func TestLiveSourceGivesAllWholeBlocksAtAPause(t *testing.T) {
	s := noiseStream(5, 20)
	file, ends := s.Layout()
	for pause := range len(file) + 1 {
		synctest.Test(t, func(t *testing.T) {
			r, w := io.Pipe()
			go func() {
				_, _ = w.Write(file[:pause])
				time.Sleep(time.Hour)
				_, _ = w.Write(file[pause:])
				w.Close()
			}()
			got := arrivals(t, NewLive(r), 2+pause%3)
			if len(got) != len(ends) {
				t.Fatalf("pause at %d: got %d blocks", pause, len(got))
			}
			for i, end := range ends {
				if whole := end <= 8*pause; whole && got[i] > 50*time.Millisecond {
					t.Errorf("pause at %d: block %d came after %v", pause, i, got[i])
				}
			}
		})
	}
}

func TestTrickleCountsAsAPause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		go func() {
			_, _ = w.Write(noiseStream(3, 20).Bytes())
			for range 1000 {
				time.Sleep(time.Millisecond)
				_, _ = w.Write([]byte{0})
			}
			w.Close()
		}()
		if got := arrivals(t, NewLive(r), 2); len(got) != 3 || got[2] > 50*time.Millisecond {
			t.Errorf("the blocks came after %v", got)
		}
	})
}

func TestFirstFlushNeedsNoPause(t *testing.T) {
	file, ends := noiseStream(2, 3000).Layout()
	arrived := bytes.NewReader(file[:(ends[0]+7)/8])
	var d Decoder
	d.Reset(testenv.ReadFunc(func(p []byte) (int, error) {
		if arrived.Len() == 0 {
			t.Fatal("the Decoder waits for more than the block")
		}
		return arrived.Read(p)
	}), 16)
	defer d.Release()
	_, err := d.Next()
	testenv.NoErr(t, err)
}
