package bzip2_test

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"sync"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func wantIdle(t *testing.T, l *bzip2.Limiter, when string) {
	t.Helper()
	if busy, _ := libtest.Load(l); busy != 0 {
		t.Errorf("%d slots are held %s", busy, when)
	}
}

func TestLimiterChangesNeitherBytesNorErrors(t *testing.T) {
	l := bzip2.NewLimiter(1)
	for seed := range uint64(testenv.BySize(20, 100, 2000)) {
		r := testenv.Rand(seed)
		odd := bztest.SmallOdd(r)
		if seed%25 == 0 {
			odd = bztest.Odd(r)
		}
		for _, file := range [][]byte{odd.Bytes(), bztest.Mutate(r, odd)} {
			want, _ := libtest.OutcomeOf(libtest.ReaderOf(file, 0))
			got, _ := libtest.OutcomeOf(bzip2.ReaderConfig{Concurrency: int(seed % 3), Limiter: l}.NewReader(bytes.NewReader(file)))
			if got != want {
				t.Fatalf("seed %d: got %+v, want %+v", seed, got, want)
			}
			wantIdle(t, l, "after the end")
		}
	}
	parts := [][]byte{testenv.Text(1, 200), libtest.CheapBlocks(3), testenv.Text(2, 30_000)}
	for _, c := range []bzip2.WriterConfig{libtest.Level1, {Level: 1, Concurrency: 3, Rsyncable: true}} {
		want := libtest.Encoded(t, c, parts...)
		c.Limiter = l
		testenv.SameBytes(t, libtest.Encoded(t, c, parts...), want)
	}
}

func TestShortBlocksDoNotWait(t *testing.T) {
	l, _ := libtest.BusyLimiter()
	const size = 16 << 10
	for _, data := range [][]byte{nil, testenv.Text(1, 200), testenv.Random(1, size), bytes.Repeat([]byte("aaaabbbb"), size/8)} {
		for _, workers := range []int{0, 2} {
			file := libtest.Encoded(t, bzip2.WriterConfig{Concurrency: workers, Limiter: l}, data, data)
			z := bzip2.ReaderConfig{Concurrency: workers, Limiter: l}.NewReader(bytes.NewReader(file))
			testenv.WantRead(t, z, slices.Concat(data, data), nil)
		}
	}
}

func TestLongBlocksWaitHoweverFewTheirBits(t *testing.T) {
	noise := libtest.Encoded(t, libtest.Level1, testenv.Random(1, 50_000))
	for name, file := range map[string][]byte{
		"many symbols":              noise,
		"the start of many symbols": noise[:5000],
		"few symbols":               bztest.Of(bztest.Bomb(1)).Bytes(),
	} {
		t.Run(name, func(t *testing.T) {
			l, release := libtest.BusyLimiter()
			want, _ := libtest.OutcomeOf(libtest.ReaderOf(file, 0))
			done := make(chan libtest.Outcome)
			go func() {
				got, _ := libtest.OutcomeOf(bzip2.ReaderConfig{Limiter: l}.NewReader(bytes.NewReader(file)))
				done <- got
			}()
			libtest.AwaitWaiters(t, l, 1)
			release()
			if got := <-done; got != want {
				t.Errorf("got %+v, want %+v", got, want)
			}
		})
	}
}

func TestNoSlotIsHeldForAPeer(t *testing.T) {
	l := bzip2.NewLimiter(1)
	data := testenv.Text(1, 250_000)
	var file bytes.Buffer
	z := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Limiter: l}, testenv.WriteFunc(func(p []byte) (int, error) {
		wantIdle(t, l, "in a Writer's destination")
		return file.Write(p)
	}))
	testenv.WriteAll(t, z, data)
	wantIdle(t, l, "between writes")
	testenv.NoErr(t, z.Close())

	r := bzip2.ReaderConfig{Limiter: l}.NewReader(testenv.ReadFunc(func(p []byte) (int, error) {
		wantIdle(t, l, "in a Reader's source")
		return file.Read(p[:min(len(p), 1000)])
	}))
	n, err := r.WriteTo(testenv.WriteFunc(func(p []byte) (int, error) {
		wantIdle(t, l, "in a Reader's destination")
		return len(p), nil
	}))
	if n != int64(len(data)) || err != nil {
		t.Errorf("got %d bytes and %v", n, err)
	}
}

func TestStreamsThatFeedEachOtherShareOneSlot(t *testing.T) {
	l, data := bzip2.NewLimiter(1), testenv.Text(1, 350_000)
	var group sync.WaitGroup
	for workers := range 4 {
		pipeOut, pipeIn := io.Pipe()
		inner := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers, Limiter: l}, pipeIn)
		outer := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers, Limiter: l}, inner)
		go func() {
			_, err := outer.Write(data)
			pipeIn.CloseWithError(errors.Join(err, outer.Close(), inner.Close()))
		}()
		group.Add(1)
		go func() {
			defer group.Done()
			c := bzip2.ReaderConfig{Concurrency: workers, Limiter: l}
			if got, err := io.ReadAll(c.NewReader(c.NewReader(pipeOut))); err != nil || !bytes.Equal(got, data) {
				t.Errorf("%d workers: got %d bytes and %v", workers, len(got), err)
			}
		}()
	}
	group.Wait()
}

func TestPanicLeavesNoSlotHeld(t *testing.T) {
	l, data := bzip2.NewLimiter(1), testenv.Text(1, 150_000)
	file := libtest.Encoded(t, libtest.Level1, data)
	for _, workers := range []int{0, 2} {
		for name, work := range map[string]func(){
			"source": func() {
				src := io.MultiReader(bytes.NewReader(file[:len(file)-5000]), testenv.ReadFunc(func([]byte) (int, error) { panic("source") }))
				_, _ = bzip2.ReaderConfig{Concurrency: workers, Limiter: l}.NewReader(src).WriteTo(io.Discard)
			},
			"destination": func() {
				dst := testenv.WriteFunc(func([]byte) (int, error) { panic("destination") })
				z := libtest.OpenWriter(t, bzip2.WriterConfig{Level: 1, Concurrency: workers, Limiter: l}, dst)
				_, _ = z.Write(data)
				_ = z.Close()
			},
		} {
			func() {
				defer func() {
					if value := recover(); value != name {
						t.Errorf("got the panic %v, want %v", value, name)
					}
				}()
				work()
			}()
			libtest.WantNoGoroutines(t)
			wantIdle(t, l, "after a panic of the "+name)
		}
	}
}
