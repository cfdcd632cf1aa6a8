package rle

import (
	"math/rand/v2"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func FuzzKernels(f *testing.F) {
	twin := kernel.goKernels
	testenv.FuzzKernels(f, check(kernel.encodeRuns, twin.encodeRuns), check(kernel.decodeRuns, twin.decodeRuns))
}

func check(kernel, twin func(dst, src []byte) (written, read int)) testenv.KernelCheck {
	return func(t *testing.T, data []byte, r *rand.Rand) {
		src, want := testenv.Guarded(t, data), make([]byte, r.IntN(4*len(data)))
		got := testenv.Guarded(t, want)
		gotWritten, gotRead := kernel(got, src)
		wantWritten, wantRead := twin(want, src)
		testenv.SameBytes(t, got[:gotWritten], want[:wantWritten])
		if gotRead != wantRead {
			t.Fatalf("read %d bytes, want %d", gotRead, wantRead)
		}
	}
}
