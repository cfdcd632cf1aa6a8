package testenv

import (
	"hash/fnv"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// A KernelCheck compares an assembly kernel with its Go twin, on arguments that
// it makes from data, which is not empty, and r.
type KernelCheck func(t *testing.T, data []byte, r *rand.Rand)

// FuzzKernels runs the checks on the fuzzer's data. Its seeds are many enough to
// make a property test of a plain "go test". Where a kernel has no assembly, the
// check compares its twin with itself, which still tests its bounds.
func FuzzKernels(f *testing.F, checks ...KernelCheck) {
	for seed := range uint64(120) {
		f.Add(Mixed(seed, 1+int(seed*seed)/3))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if len(data) == 0 {
			return
		}
		hash := fnv.New64()
		hash.Write(data)
		for _, check := range checks {
			check(t, data, Rand(hash.Sum64()))
		}
	})
}

// SameElements is SameBytes for the buffers of kernels.
func SameElements[T Element](t testing.TB, what string, got, want []T) {
	t.Helper()
	for i := range max(len(got), len(want)) {
		if i >= min(len(got), len(want)) || got[i] != want[i] {
			t.Fatalf("%s from element %d on (-want +got):\n%s", what, i, cmp.Diff(want[i:], got[i:]))
		}
	}
}
