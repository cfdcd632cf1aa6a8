package tables

import (
	"math/rand/v2"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func FuzzKernels(f *testing.F) { testenv.FuzzKernels(f, checkGroupKernels) }

func checkGroupKernels(t *testing.T, data []byte, r *rand.Rand) {
	group := testenv.Guarded(t, make([]uint16, min(len(data), GroupSize)))
	for i := range group {
		group[i] = uint16(data[i]) + uint16(r.IntN(3))
	}
	var want [MaxSymbols]uint32
	got := (*[MaxSymbols]uint32)(testenv.Guarded(t, want[:]))
	for _, step := range []uint32{1, r.Uint32()} {
		kernel.addCounts(got, group, step)
		kernel.goKernels.addCounts(&want, group, step)
		testenv.SameElements(t, "counts", got[:], want[:])
	}

	costs := (*costTable)(testenv.Guarded(t, make([]uint64, paddedSymbols)))
	for i := range costs {
		costs[i] = r.Uint64()
	}
	if got, want := kernel.price(costs, group), kernel.goKernels.price(costs, group); got != want {
		t.Fatalf("the price is %#x, want %#x", got, want)
	}
}
