//go:build (amd64 || arm64) && !purego

package lf

import (
	"unsafe"

	"github.com/bzip2/bzip2/internal/base/cpu"
)

type cpuKernels struct{ goKernels }

//go:noescape
func appendBytesAsm(entries []entry, n int, c *cursors, runs []uint32) (newN, used int)

//go:noescape
func appendWordsAsm(entries []entry, n int, c *cursors, runs []uint32) (newN, used int)

func (k cpuKernels) appendRuns(entries []entry, n int, c *cursors, runs []uint32) (newN, used int) {
	if cpu.Vector && c.ends == nil {
		return appendBytesAsm(entries, n, c, runs)
	} else if cpu.Vector {
		return appendWordsAsm(entries, n, c, runs)
	}
	return k.goKernels.appendRuns(entries, n, c, runs)
}

// holdRunsAsm needs room in short for all the runs.
//
//go:noescape
func holdRunsAsm(h *heldColumn, short []uint32, n int, runs []uint32, longest uint32) (newN, used int)

func (k cpuKernels) holdRuns(h *heldColumn, short []uint32, n int, runs []uint32, longest uint32) (newN, used int) {
	if cpu.Vector {
		return holdRunsAsm(h, short, n, runs, longest)
	}
	return k.goKernels.holdRuns(h, short, n, runs, longest)
}

const arrivalShift = 4

// What the assembly assumes. An index that is not 0 does not compile.
func _() {
	var equal [1]struct{}
	_ = equal[unsafe.Sizeof(arrival{})-(1<<arrivalShift)]
	_ = equal[unsafe.Sizeof(word{})-8]
	_ = equal[unsafe.Offsetof(word{}.length)-4]
	_ = equal[wordStep-32]
	_ = equal[maxLanes%8] // it steps eight lanes at a time
	_ = equal[nearLanes%8]
	_ = equal[level2Lanes%8]
	_ = equal[level3Lanes%8]
}

// These check no bounds: each entry plus its offset is a row or 0, and
// there is an arrival for each stop that is reached. They need left > until and an arrival to come.
//
//go:noescape
func advanceBytesAsm(w *walker, left, until, arrived int) (newLeft, newArrived int)

//go:noescape
func advanceWordsAsm(w *walker, left, until, arrived int) (newLeft, newArrived int)

func (k cpuKernels) advance(w *walker, left, until, arrived int) (newLeft, newArrived int) {
	if cpu.Vector && w.size == 1 {
		return advanceBytesAsm(w, left, until, arrived)
	} else if cpu.Vector {
		return advanceWordsAsm(w, left, until, arrived)
	}
	return k.goKernels.advance(w, left, until, arrived)
}

// spellAsm checks no bounds: each word of the trail is among words, and has wordStep bytes
// of letters' memory before and after it.
//
//go:noescape
func spellAsm(dst, trail []byte, words []word, letters []byte) (dstLeft, trailLeft int)

func (k cpuKernels) spell(dst, trail []byte, words []word, letters []byte) (dstLeft, trailLeft int) {
	if cpu.Vector {
		return spellAsm(dst, trail, words, letters)
	}
	return k.goKernels.spell(dst, trail, words, letters)
}

func canPrefetch() bool { return cpu.Vector }
