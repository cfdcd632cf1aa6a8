package libtest

import (
	"bytes"
	"fmt"
	"runtime"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// WorkerCounts covers no workers, the fewest, an odd number and more than there are cores.
var WorkerCounts = []int{1, 2, 3, 16}

// ForWorkers runs test with each of WorkerCounts.
func ForWorkers(t *testing.T, test func(t *testing.T, workers int)) {
	t.Helper()
	for _, workers := range WorkerCounts {
		t.Run(fmt.Sprintf("workers=%d", workers), func(t *testing.T) { test(t, workers) })
	}
}

// MemoryFor returns a stream's bound: alone if it has no workers, or else each per worker.
func MemoryFor(workers, alone, each int) int {
	if workers < 2 {
		return alone
	}
	return workers * each
}

// ForFullBlocks runs a test that takes several full blocks for each worker.
func ForFullBlocks(t *testing.T, test func(t *testing.T, workers int)) {
	testenv.CountMemory(t)
	ForWorkers(t, func(t *testing.T, workers int) {
		if workers > testenv.BySize(1, 2, 16) {
			t.Skip("needs -long") // the share of each worker is largest with two
		}
		test(t, workers)
	})
}

var (
	stacks      = make([]byte, 1<<20) // allocated once, since tests of memory count goroutines
	createdByUs = []byte("created by github.com/bzip2/bzip2/internal/")
)

// Goroutines counts those that a Reader or Writer has started.
func Goroutines() int { return bytes.Count(stacks[:runtime.Stack(stacks, true)], createdByUs) }

// OnWorker reports whether a Reader or Writer has started the calling goroutine.
func OnWorker() bool { return bytes.Contains(stacks[:runtime.Stack(stacks, false)], createdByUs) }

// WantNoGoroutines waits for all workers to end.
func WantNoGoroutines(t *testing.T) {
	t.Helper()
	await(t, "goroutines are left", func() bool { return Goroutines() == 0 })
}
