//go:build (amd64 || arm64) && !purego

package lf

import (
	"unsafe"

	"github.com/bzip2/bzip2/internal/cpu"
)

type cpuKernels struct{ goKernels }

//go:noescape
func appendRunsAsm(entries []entry, n int, next *[256]entry, runs []uint32) (newN, used int)

func (k cpuKernels) appendRuns(entries []entry, n int, next *[256]entry, runs []uint32) (newN, used int) {
	if cpu.Vector {
		return appendRunsAsm(entries, n, next, runs)
	}
	return k.goKernels.appendRuns(entries, n, next, runs)
}

const arrivalShift = 4

// What the assembly assumes. An index that is not 0 does not compile.
func _() {
	var equal [1]struct{}
	_ = equal[unsafe.Sizeof(arrival{})-(1<<arrivalShift)]
	_ = equal[maxLanes%8] // it steps eight lanes at a time
	_ = equal[nearLanes%8]
	_ = equal[level2Lanes%8]
	_ = equal[level3Lanes%8]
}

// advanceAsm checks no bounds: each entry plus its offset is a row or 0, and
// there is an arrival for each stop that is reached. It needs left > until and an arrival to come.
//
//go:noescape
func advanceAsm(w *walker, left, until, arrived int) (newLeft, newArrived int)

func (k cpuKernels) advance(w *walker, left, until, arrived int) (newLeft, newArrived int) {
	if cpu.Vector {
		return advanceAsm(w, left, until, arrived)
	}
	return k.goKernels.advance(w, left, until, arrived)
}

func canPrefetch() bool { return cpu.Vector }
