//go:build !purego

package mtf

import (
	"slices"

	"github.com/bzip2/bzip2/internal/cpu"
	"github.com/bzip2/bzip2/internal/simd"
)

// parseStep is how many symbols parseRunsAVX2 takes at once, and looks ahead.
const parseStep = 32

// parseRuns leaves to Go the runs that cross the ends of src, and bad input.
func (k cpuKernels) parseRuns(d *Decoder, runs []uint32, src []uint16) (last, used int) {
	if !cpu.Vector || len(src) < 3*parseStep {
		return k.goKernels.parseRuns(d, runs, src)
	}
	whole := len(src) &^ (parseStep - 1)
	count, ok := parseRunsAVX2(runs[1:], src[:whole], d.size, &simd.SetBits)
	if !ok {
		return k.goKernels.parseRuns(d, runs, src)
	}
	isRank := func(symbol uint16) bool { return symbol > runB }
	head := slices.IndexFunc(src, isRank)
	if last, used = k.goKernels.parseRuns(d, runs, src[:head]); used < head {
		return last, used
	}
	tail := whole - parseStep
	tail += slices.IndexFunc(src[tail:], isRank)
	last, used = k.goKernels.parseRuns(d, runs[count:], src[tail:])
	return count + last, tail + used
}

// parseRunsAVX2 writes a run for each rank in src, but for its last step. It needs
// two or more whole steps, and as many runs as symbols. If ok, no symbol before the
// last step is above size, and each has a rank among the 24 after it.
//
//go:noescape
func parseRunsAVX2(runs []uint32, src []uint16, size int, setBits *[256][8]byte) (count int, ok bool)
