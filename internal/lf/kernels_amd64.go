//go:build !purego

package lf

import "github.com/bzip2/bzip2/internal/cpu"

type cpuKernels struct{ goKernels }

//go:noescape
func appendRunsAVX2(entries []entry, n int, next *[256]entry, runs []uint32) (newN, used int)

func (k cpuKernels) appendRuns(entries []entry, n int, next *[256]entry, runs []uint32) (newN, used int) {
	if cpu.Vector {
		return appendRunsAVX2(entries, n, next, runs)
	}
	return k.goKernels.appendRuns(entries, n, next, runs)
}

// advanceBMI2 checks no bounds: each entry plus its offset is a row, and each
// stop is reached once. It needs left > until and an arrival to come.
//
//go:noescape
func advanceBMI2(w *walker, left, until, arrived int) (newLeft, newArrived int)

func (k cpuKernels) advance(w *walker, left, until, arrived int) (newLeft, newArrived int) {
	if cpu.Vector {
		return advanceBMI2(w, left, until, arrived)
	}
	return k.goKernels.advance(w, left, until, arrived)
}
