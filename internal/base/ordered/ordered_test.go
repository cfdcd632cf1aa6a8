package ordered_test

import (
	"math"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/bzip2/bzip2/internal/base/ordered"
	"github.com/bzip2/bzip2/internal/base/pool"
)

type scratch struct{ users atomic.Int32 }

type job func(*scratch)

func (j job) Run(s *scratch) { j(s) }

type numbered struct {
	job
	id int
}

func TestJobsComeBackInOrder(t *testing.T) {
	const workers = 4
	q := ordered.New[scratch, numbered](workers, new(pool.Of[scratch]))
	for round := range 5 { // so that the ring wraps
		// Each job waits for the next: all must run at once, and they end in reverse.
		var ended [workers + 1]chan struct{}
		for i := range ended {
			ended[i] = make(chan struct{})
		}
		for i := range workers {
			q.Push(numbered{id: i, job: func(s *scratch) {
				if s.users.Add(1) > 1 {
					t.Error("two jobs share their scratch")
				}
				<-ended[i+1]
				s.users.Add(-1)
				close(ended[i])
			}})
		}
		close(ended[workers])
		for i := range workers {
			if front, waited, popped := q.Front().id, q.Wait().id, q.Pop().id; front != i || waited != i || popped != i {
				t.Fatalf("round %d: got jobs %d, %d and %d, want %d", round, front, waited, popped, i)
			}
			select {
			case <-ended[i]:
			default:
				t.Fatalf("round %d: job %d came back before its end", round, i)
			}
		}
	}
}

func TestWorkersBoundRunningJobsAndRoom(t *testing.T) {
	for workers, want := range map[int]struct{ running, room int }{2: {2, 4}, 3: {3, 6}, math.MaxInt: {256, 512}} {
		q := ordered.New[scratch, job](workers, new(pool.Of[scratch]))
		var running atomic.Int32
		count := job(func(*scratch) {
			if n := int(running.Add(1)); n > want.running {
				t.Errorf("%d workers: %d jobs run at once, want at most %d", workers, n, want.running)
			}
			for range 100 { // so that any job that may start does
				runtime.Gosched()
			}
			running.Add(-1)
		})
		for !q.Full() {
			q.Push(count)
		}
		q.Do(count)
		if q.Len() != want.room {
			t.Errorf("%d workers: room for %d jobs, want %d", workers, q.Len(), want.room)
		}
		for q.Len() > 0 {
			q.Pop()
		}
	}
}

func TestJobsStartInOrder(t *testing.T) {
	q := ordered.New[scratch, job](1, nil)
	var started int
	for number := range 1000 {
		if q.Full() {
			q.Pop()
			q.Pop()
		}
		q.Push(func(*scratch) {
			if started != number {
				t.Errorf("job %d started after %d others", number, started)
			}
			started++
		})
	}
	for q.Len() > 0 {
		q.Pop()
	}
}
