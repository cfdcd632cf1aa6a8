//go:build !purego

package mtf

import (
	"github.com/bzip2/bzip2/internal/cpu"
	"github.com/bzip2/bzip2/internal/simd"
)

func findChanges(changes *[chunkSize + changeSlack]uint32, chunk []byte, previous byte, start uint32) int {
	if cpu.AVX2 && len(chunk) == chunkSize {
		return findChangesAVX2(changes, chunk, previous, start, &simd.SetBits)
	}
	return findChangesGo(changes, chunk, previous, start)
}

// findChangesAVX2 needs a multiple of 32 bytes.
//
//go:noescape
func findChangesAVX2(changes *[chunkSize + changeSlack]uint32, chunk []byte, previous byte, start uint32, setBits *[256][8]byte) int

func rankChanges(e *encoder, ranks *[chunkSize]byte, changes []uint32) int {
	if cpu.AVX2 {
		return rankChangesAVX2(&e.ranks, ranks, changes, &frontMask)
	}
	return rankChangesGo(e, ranks, changes)
}

// rankChangesAVX2 needs 1 to chunkSize changes, no two neighbours equal.
//
//go:noescape
func rankChangesAVX2(rankOf *[256]byte, ranks *[chunkSize]byte, changes []uint32, mask *[512]int8) int

// frontMask, read from 256-b on, has the lowest value at b and the highest
// elsewhere.
var frontMask = func() (mask [512]int8) {
	for i := range mask {
		mask[i] = 127
	}
	mask[256] = -128
	return mask
}()
