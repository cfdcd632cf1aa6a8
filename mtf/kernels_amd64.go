//go:build !purego

package mtf

import (
	"github.com/bzip2/bzip2/internal/cpu"
	"github.com/bzip2/bzip2/internal/simd"
)

func decodeRuns(d *Decoder, dst []uint32, src []uint16) (runs, used int) {
	if cpu.AVX2 {
		return decodeRunsAVX2(d, dst, src, &frontShuffles)
	}
	return decodeRunsGo(d, dst, src)
}

//go:noescape
func decodeRunsAVX2(d *Decoder, dst []uint32, src []uint16, shuffles *[33][4][16]byte) (runs, used int)

// frontShuffles holds, for each symbol, the byte shuffles that give the new
// first 16 entries from the old first 16 and the next 16; then the same for
// the next 16.
var frontShuffles = func() (shuffles [33][4][16]byte) {
	const zero = 0x80
	for symbol := range shuffles {
		rank := max(symbol-1, 0)
		for to := range 32 {
			from := to
			if to == 0 {
				from = rank
			} else if to <= rank {
				from = to - 1
			}
			pair := shuffles[symbol][to/16*2:]
			pair[from/16][to%16], pair[1-from/16][to%16] = byte(from%16), zero
		}
	}
	return shuffles
}()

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
