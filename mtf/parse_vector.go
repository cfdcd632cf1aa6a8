//go:build (amd64 || arm64) && !purego

package mtf

import (
	"slices"

	"github.com/bzip2/bzip2/internal/cpu"
)

// parseStep is how many symbols parseRunsAsm takes at once, and looks ahead.
const parseStep = 32

// parseRuns leaves the last step to Go.
func (k cpuKernels) parseRuns(runs []uint32, src []uint16, size int) (count int, ok bool) {
	if cpu.Vector && len(src) >= 2*parseStep {
		whole := len(src) &^ (parseStep - 1)
		if count, ok = parseRunsAsm(runs, src[:whole], size, packing); !ok {
			return 0, false
		}
		src = src[whole-parseStep:]
		src = src[slices.IndexFunc(src, func(symbol uint16) bool { return symbol > runB }):]
	}
	rest, ok := k.goKernels.parseRuns(runs[count:], src, size)
	return count + rest, ok
}

// parseRunsAsm writes a run for each rank in src, but for its last step. It needs
// two or more whole steps, and as many runs as symbols. If ok, no symbol before the
// last step is above size, and each has a rank among the 24 after it.
//
//go:noescape
func parseRunsAsm(runs []uint32, src []uint16, size int, packing *packingTables) (count int, ok bool)
