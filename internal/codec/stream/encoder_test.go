package stream

import (
	"io"
	"reflect"
	"testing"

	"github.com/bzip2/bzip2/internal/base/limiter"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestPanicInABlockGivesItsSlotBack(t *testing.T) {
	const noSuchEffort = -1
	l := limiter.New(1)
	var e Encoder
	e.Reset(io.Discard, Settings{Level: 1, Effort: noSuchEffort, Limiter: l}, Hooks{})
	testenv.WriteAll(t, &e, testenv.Text(1, 2*limiter.ShortBlock))
	defer func() {
		if busy, _ := l.Load(); recover() == nil || busy != 0 {
			t.Errorf("there was no panic, or %d slots are held", busy)
		}
	}()
	_ = e.Close()
}

func TestShortBlockLeavesTheLargeScratchAlone(t *testing.T) {
	testenv.CountMemory(t)
	testenv.LiveHeap() // which empties the pools
	var e Encoder
	e.Reset(io.Discard, Settings{Level: 9, Limiter: limiter.New(1)}, Hooks{})
	testenv.WriteAll(t, &e, []byte("short"))
	testenv.NoErr(t, e.Close())
	if reflect.ValueOf(shortEncoders.Get()).Elem().IsZero() {
		t.Error("a block without a slot has left nothing in its own pool")
	}
	if used := !reflect.ValueOf(encoders.Get()).Elem().IsZero(); used {
		t.Error("a block without a slot has used the pool of those with one")
	}
}
