package stream

import (
	"bytes"
	"fmt"
	"io"
	"runtime"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// The Decoder returns the same bytes whether or not its guesses are any good, so
// only these tests can tell if the workers do the work.

// decodedInline returns the bit offsets of the blocks that no worker supplied.
func decodedInline(t *testing.T, src io.Reader) (starts []int64) {
	t.Helper()
	d := Decoder{Stored: true}
	d.Reset(src, 2)
	for {
		b, err := d.Next()
		if err == io.EOF {
			return starts
		} else if err != nil {
			t.Fatal(err)
		}
		if d.inline.block != nil {
			starts = append(starts, b.Start)
		}
	}
}

func noise(n int) bztest.Block { return bztest.FromColumn(testenv.Random(1, n), 0, false) }

type shortReads struct {
	io.Reader
	size int
}

func (r shortReads) Read(p []byte) (int, error) { return r.Reader.Read(p[:min(len(p), r.size)]) }

func TestWorkersDecodeEveryBlock(t *testing.T) {
	var blocks []bztest.Block
	for n := range 64 { // their magics lie at every bit offset
		blocks = append(blocks, bztest.FromData(testenv.Text(uint64(n), 1+n*n)))
	}
	file := bztest.File{bztest.Of(blocks...), bztest.Of(), bztest.Of(blocks[:3]...)}.Bytes()
	for _, size := range []int{1, 5, 7, 100, len(file)} {
		t.Run(fmt.Sprint("reads of ", size), func(t *testing.T) {
			if got := decodedInline(t, shortReads{bytes.NewReader(file), size}); len(got) > 0 {
				t.Errorf("no worker decoded the blocks at bits %v", got)
			}
		})
	}
}

func TestWorkersDecodeIncompressibleBlocks(t *testing.T) {
	var file bytes.Buffer
	var e Encoder
	e.Reset(&file, Settings{Level: 9}, Hooks{})
	if _, err := e.Write(testenv.Random(1, 1_000_000)); err != nil {
		t.Fatal(err)
	}
	if err := e.Close(); err != nil {
		t.Fatal(err)
	}
	if got := decodedInline(t, &file); len(got) > 0 {
		t.Errorf("no worker decoded the blocks at bits %v", got)
	}
}

func TestOnlyTheFirstBlockOfAPipeGoesAlone(t *testing.T) {
	var d Decoder
	d.Reset(bytes.NewBuffer(noiseStream(6, 10_000).Bytes()), 2)
	defer d.Release()
	for i := range 6 {
		_, err := d.Next()
		testenv.NoErr(t, err)
		if inline := d.inline.block != nil; inline != (i == 0) {
			t.Errorf("block %d was decoded without a worker: %t", i, inline)
		}
	}
}

func TestGuessingResumesAfterAFalseMagic(t *testing.T) {
	misleading, plain := bztest.Of(bztest.Hiding([]byte("x1AY&SYx"))).Bytes(), bztest.Of(noise(100_000)).Bytes()
	got := decodedInline(t, bytes.NewReader(slices.Concat(misleading, bytes.Repeat(plain, 20))))
	if len(got) == 0 || got[len(got)-1]/8 > int64(backOff+len(plain)) {
		t.Errorf("no worker decoded the blocks at bits %v", got)
	}
}

func TestWastedGuessesAreFew(t *testing.T) {
	// The chunks in the pool have all been good guesses.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	decodedInline(t, bytes.NewReader(bytes.Repeat(bztest.Of(noise(100)).Bytes(), 20)))

	const size = 3 * backOff
	input := bytes.Repeat([]byte("1AY&SY and what may be a costly block"), size/37)
	l := newLookahead(2)
	l.reset(bytes.NewReader(input), 0, nil)
	defer l.release()

	var got []byte
	guesses := map[int64]bool{}
	for p := make([]byte, 4096); ; {
		n, err := l.Read(p)
		got = append(got, p[:n]...)
		if err != nil {
			break
		}
		front := l.queue.Front()
		guesses[front.magic] = true
		if len(front.buf.Data) > maxChunk+maxPending {
			t.Fatalf("a chunk holds %d bytes", len(front.buf.Data))
		}
	}
	testenv.SameBytes(t, got, input)
	if len(guesses) > 10*size/backOff {
		t.Errorf("%d guesses were wasted", len(guesses))
	}
}
