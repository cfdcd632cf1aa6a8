//go:build (amd64 || arm64) && !purego

package lf

import "github.com/bzip2/bzip2/internal/cpu"

type cpuKernels struct{ goKernels }

//go:noescape
func appendRunsAsm(entries []entry, n int, next *[256]entry, runs []uint32) (newN, used int)

func (k cpuKernels) appendRuns(entries []entry, n int, next *[256]entry, runs []uint32) (newN, used int) {
	if cpu.Vector {
		return appendRunsAsm(entries, n, next, runs)
	}
	return k.goKernels.appendRuns(entries, n, next, runs)
}

// advanceAsm checks no bounds: each entry plus its offset is a row, and each
// stop is reached once. It needs left > until and an arrival to come.
//
//go:noescape
func advanceAsm(w *walker, left, until, arrived int) (newLeft, newArrived int)

func (k cpuKernels) advance(w *walker, left, until, arrived int) (newLeft, newArrived int) {
	if cpu.Vector {
		return advanceAsm(w, left, until, arrived)
	}
	return k.goKernels.advance(w, left, until, arrived)
}
