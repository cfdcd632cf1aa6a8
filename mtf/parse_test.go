package mtf

import (
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// A long input takes several calls of the assembly, and runs straddle their borders.
func TestParseRunsOfLongInput(t *testing.T) {
	const size = 9
	r := testenv.Rand(1)
	var (
		src  []uint16
		want []uint32
	)
	for len(src) < 400_000 {
		rank, length := 1+r.IntN(size-1), 1+r.IntN(1<<r.IntN(24))
		src = appendDigits(append(src, uint16(rank+1)), length)
		want = append(want, uint32(length)<<8|uint32(rank))
	}
	src, runs := testenv.Guarded(t, src), testenv.Guarded(t, make([]uint32, len(src)))
	count, ok := kernel.parseRuns(runs, src, size)
	if !ok {
		t.Fatal("valid symbols were refused")
	}
	testenv.SameElements(t, "runs", runs[:count], want)

	for at := 1<<16 - 40; at < 1<<16+40; at++ {
		saved := src[at]
		src[at] = size + 1
		if _, ok := kernel.parseRuns(runs, src, size); ok {
			t.Errorf("a symbol beyond the alphabet was accepted at %d", at)
		}
		src[at] = saved
	}
}
