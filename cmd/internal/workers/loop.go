package workers

import (
	"sync"
	"sync/atomic"
)

// Loop calls do for each i below n, on up to workers goroutines, which are numbered
// from 0. Calls start in order of i. Once one returns false, no more start, but all
// with a lower i still finish.
func Loop(n, workers int, do func(worker, i int) bool) {
	var next atomic.Int64
	work := func(worker int) {
		for {
			i := next.Add(1) - 1
			if i >= int64(n) {
				return
			}
			more := do(worker, int(i))
			if !more {
				next.Store(int64(n))
			}
		}
	}
	var others sync.WaitGroup
	for worker := 1; worker < min(n, workers); worker++ {
		others.Go(func() { work(worker) })
	}
	work(0)
	others.Wait()
}
