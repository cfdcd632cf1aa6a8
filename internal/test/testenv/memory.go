package testenv

import (
	"runtime"
	"runtime/debug"
	"testing"
)

// The units of the documented memory bounds.
const KB, MB = 1000, 1_000_000

// CountMemory prepares a test that counts: the collector, which empties pools,
// runs only when called.
func CountMemory(t *testing.T) {
	if Race {
		t.Skip("the race detector makes pools drop memory")
	}
	percent := debug.SetGCPercent(-1)
	t.Cleanup(func() { debug.SetGCPercent(percent) })
}

// MemoryNow returns the runtime's counters.
func MemoryNow() (stats runtime.MemStats) {
	runtime.ReadMemStats(&stats)
	return stats
}

// LiveHeap empties all pools, which takes two collections, and returns what is left.
func LiveHeap() int64 {
	runtime.GC()
	runtime.GC()
	return int64(MemoryNow().HeapAlloc)
}

// WantAllocation starts work with empty pools, and bounds all that it allocates,
// garbage included. Its heap can at no time be larger.
func WantAllocation(t *testing.T, most int, work func()) {
	t.Helper()
	LiveHeap()
	before := MemoryNow().TotalAlloc
	work()
	got := MemoryNow().TotalAlloc - before
	t.Logf("allocated %d bytes", got)
	if got > uint64(most) {
		t.Errorf("want at most %d", most)
	}
}

// WantNoAllocation repeats work until it is warm: every buffer has grown, and the
// runtime has the goroutines it needs. Unlike an average, a total hides nothing.
func WantNoAllocation(t *testing.T, work func()) {
	t.Helper()
	thrice := func() { work(); work(); work() }
	var got float64
	for range 10 { // on a slow machine, about one round in ten allocates by chance
		got = testing.AllocsPerRun(1, thrice)
		if got == 0 {
			return
		}
	}
	t.Errorf("%v allocations in 3 runs", got)
}
