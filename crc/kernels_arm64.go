//go:build !purego

package crc

import "github.com/bzip2/bzip2/internal/base/cpu"

type cpuKernels struct{ goKernels }

// divideAsm needs a positive multiple of 32 bytes.
//
//go:noescape
func divideAsm(rem uint32, p []byte) uint32

func (k cpuKernels) divide(rem uint32, p []byte) uint32 {
	if !cpu.CRC32 || len(p) < 32 {
		return k.goKernels.divide(rem, p)
	}
	whole := len(p) &^ 31
	return divideBytes(divideAsm(rem, p[:whole]), p[whole:])
}
