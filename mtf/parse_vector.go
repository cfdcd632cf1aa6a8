//go:build (amd64 || arm64) && !purego

package mtf

import (
	"slices"

	"github.com/bzip2/bzip2/internal/base/cpu"
)

// parseStep is how many symbols parseRunsAsm takes at once, and looks ahead.
const parseStep = 32

// maxParseCall keeps calls of assembly short, since they cannot be preempted.
const maxParseCall = 1 << 16

// parseRuns resumes after each call of the assembly at the first rank of the step
// that it only looked at. Go parses what is left at the end.
func (k cpuKernels) parseRuns(runs []uint32, src []uint16, size int) (count int, ok bool) {
	for cpu.Vector && len(src) >= 2*parseStep {
		whole := min(len(src), maxParseCall) &^ (parseStep - 1)
		found, ok := parseRunsAsm(runs[count:], src[:whole], size, packing)
		if !ok {
			return 0, false
		}
		count, src = count+found, src[whole-parseStep:]
		src = src[slices.IndexFunc(src, func(symbol uint16) bool { return symbol > runB }):]
	}
	rest, ok := k.goKernels.parseRuns(runs[count:], src, size)
	return count + rest, ok
}

// parseRunsAsm writes a run for each rank before the last step of src. It needs
// two or more whole steps, and as many runs as symbols. If ok, no symbol before the
// last step is above size, and each has a rank among the 24 after it.
//
//go:noescape
func parseRunsAsm(runs []uint32, src []uint16, size int, packing *packingTables) (count int, ok bool)
