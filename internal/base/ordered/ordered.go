// Package ordered runs jobs side by side and hands them back in order.
//
// No goroutine waits for the caller. Each takes one job whose input is already
// in memory, reports to a buffered channel and exits, so a queue that is
// abandoned leaks nothing.
package ordered

import (
	"sync"
	"sync/atomic"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// MaxWorkers bounds the memory that a mistaken setting can claim.
const MaxWorkers = 256

// A Job works with a scratch value W, which it borrows from a pool only while it
// runs. A queue that waits for a slow caller thus holds none.
type Job[W any] interface{ Run(scratch *W) }

// NoScratch is the W of a Job that needs none. Its queue takes a nil pool.
type NoScratch struct{}

// A Queue is for use by one goroutine.
type Queue[W any, J Job[W]] struct {
	scratch *pool.Of[W]
	running chan struct{} // a semaphore, with a slot for each worker

	mu      sync.Mutex // workers start jobs too
	waiting int        // jobs that have no place yet

	ring        []ticket[J]
	first, used int
	started     atomic.Uint64 // counts jobs
	work        func()        // runOldest, bound once so that Push does not allocate
}

type ticket[J any] struct {
	job     J
	done    chan struct{}
	pending bool // done has not been received
}

// New returns a queue that runs up to workers jobs at once. It has room for
// as many again, so that a slow job or caller leaves no worker idle.
func New[W any, J Job[W]](workers int, from *pool.Of[W]) *Queue[W, J] {
	workers = min(workers, MaxWorkers)
	q := &Queue[W, J]{
		scratch: from,
		running: make(chan struct{}, workers),
		ring:    make([]ticket[J], 2*workers),
	}
	for i := range q.ring {
		q.ring[i].done = make(chan struct{}, 1)
	}
	q.work = q.runOldest
	return q
}

// Len returns the number of jobs that were pushed and not yet popped.
func (q *Queue[W, J]) Len() int { return q.used }

// Full reports whether a Pop must come before the next Push.
func (q *Queue[W, J]) Full() bool { return q.used == len(q.ring) }

// Push starts job.
func (q *Queue[W, J]) Push(job J) {
	t := &q.ring[(q.first+q.used)%len(q.ring)]
	t.job, t.pending = job, true
	q.used++
	q.dispatch(1)
}

// dispatch adds to the jobs that wait, and starts one if a worker's place is free.
//
// Go runs the newest goroutine next. One that only waited for a place would thus delay
// one that the caller has just woken to read a result, until that has left the cache.
func (q *Queue[W, J]) dispatch(added int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting += added
	if q.waiting == 0 {
		return
	}
	select {
	case q.running <- struct{}{}:
		q.waiting--
		go q.work()
	default:
	}
}

// leave passes a worker's place on.
func (q *Queue[W, J]) leave() {
	<-q.running
	q.dispatch(0)
}

// runOldest picks its job only when it runs. Goroutines start in any order, but the
// caller needs the oldest job first.
func (q *Queue[W, J]) runOldest() {
	number := q.started.Add(1) - 1
	t := &q.ring[number%uint64(len(q.ring))]
	defer func() { // even if the job ends its goroutine
		q.leave()
		t.done <- struct{}{}
	}()
	Run(q.scratch, t.job)
}

// Front returns the oldest job, which may still be running.
func (q *Queue[W, J]) Front() J { return q.ring[q.first].job }

// Ready reports whether the oldest job has ended.
func (q *Queue[W, J]) Ready() bool {
	t := &q.ring[q.first]
	return !t.pending || len(t.done) > 0
}

// Wait returns the oldest job once it has ended.
func (q *Queue[W, J]) Wait() J {
	t := &q.ring[q.first]
	if t.pending {
		<-t.done
		t.pending = false
	}
	return t.job
}

// Pop is Wait, and removes the job.
func (q *Queue[W, J]) Pop() J {
	job := q.Wait()
	q.ring[q.first].job = *new(J)
	q.first = (q.first + 1) % len(q.ring)
	q.used--
	return job
}

// Do runs job in the calling goroutine, in the place of one worker.
func (q *Queue[W, J]) Do(job Job[W]) {
	q.running <- struct{}{}
	defer q.leave()
	Run(q.scratch, job)
}

// Run runs job in the calling goroutine, with a scratch value for just that long.
func Run[W any](from *pool.Of[W], job Job[W]) {
	if from == nil {
		job.Run(nil)
		return
	}
	scratch := from.Get()
	job.Run(scratch)
	from.Put(scratch)
}
