package limiter

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func TestSlotsBoundTheHolders(t *testing.T) {
	cores := runtime.GOMAXPROCS(0)
	for l, want := range map[*Limiter]int{New(1): 1, New(3): 3, New(0): cores, New(-1): cores, new(Limiter): cores} {
		var holders, most atomic.Int32
		var group sync.WaitGroup
		full := make(chan struct{})
		fill := sync.OnceFunc(func() { close(full) })
		for range want + 10 {
			group.Add(1)
			go func() {
				defer group.Done()
				c := l.Claim()
				for range 50 {
					c.Acquire()
					c.Acquire() // takes no second slot
					if n := holders.Add(1); int(n) > want {
						most.Store(n)
					} else if int(n) == want {
						fill()
					}
					<-full // which hangs if there are too few slots
					runtime.Gosched()
					holders.Add(-1)
					c.Release()
					c.Release()
				}
			}()
		}
		group.Wait()
		if busy, waiting := l.Load(); most.Load() > 0 || busy != 0 || waiting != 0 {
			t.Errorf("%d slots: %d were held at once; %d still are, and %d blocks wait", want, most.Load(), busy, waiting)
		}
	}
}

func TestBlocksAreServedInOrderAndKeepTheirPlace(t *testing.T) {
	l := New(1)
	claims := make([]Claim, 6)
	for i := range claims {
		claims[i] = l.Claim()
	}
	for i := range 3 { // these have begun, and now read their sources
		claims[i].Acquire()
		claims[i].Release()
	}
	holder := l.Claim()
	holder.Acquire()

	var served []int
	var group sync.WaitGroup
	for before, i := range []int{2, 3, 0, 4, 1, 5} {
		group.Add(1)
		go func() {
			defer group.Done()
			claims[i].Acquire()
			served = append(served, i)
			claims[i].Release()
		}()
		for _, waiting := l.Load(); waiting == before; _, waiting = l.Load() {
			runtime.Gosched()
		}
	}
	holder.Release()
	group.Wait()
	if !slices.IsSorted(served) {
		t.Errorf("served %v", served)
	}
}
