//go:build !purego

package crc

import "github.com/bzip2/bzip2/internal/base/cpu"

type cpuKernels struct{ goKernels }

// foldFactors has two pairs, for the low and the high half of a 128-bit word. The first
// pair moves the word on by 512 bits, and the second by 128.
var foldFactors = [4]uint64{powerOfX(512), powerOfX(512 + 64), powerOfX(128), powerOfX(128 + 64)}

// powerOfX returns the remainder of a one followed by n zero bits.
func powerOfX(n int) uint64 {
	return uint64(divideBytes(1, make([]byte, n/8)))
}

// fold writes 16 bytes that, divided from zero, leave the remainder that p
// leaves when divided from rem. len(p) is a multiple of 16, at least 64.
//
//go:noescape
func fold(folded *[16]byte, rem uint32, p []byte, factors *[4]uint64)

func (k cpuKernels) divide(rem uint32, p []byte) uint32 {
	if !cpu.CLMUL || len(p) < 64 {
		return k.goKernels.divide(rem, p)
	}
	var folded [16]byte
	whole := len(p) &^ 15
	fold(&folded, rem, p[:whole], &foldFactors)
	return divideBytes(divideBytes(0, folded[:]), p[whole:])
}
