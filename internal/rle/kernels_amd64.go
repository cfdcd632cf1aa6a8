//go:build !purego

package rle

import "github.com/bzip2/bzip2/internal/cpu"

type cpuKernels struct{ goKernels }

//go:noescape
func encodeRunsAVX2(dst, src []byte) (written, read int)

func (k cpuKernels) encodeRuns(dst, src []byte) (written, read int) {
	if cpu.Vector {
		return encodeRunsAVX2(dst, src)
	}
	return k.goKernels.encodeRuns(dst, src)
}

//go:noescape
func decodeRunsAVX2(dst, src []byte) (written, read int)

func (k cpuKernels) decodeRuns(dst, src []byte) (written, read int) {
	if cpu.Vector {
		return decodeRunsAVX2(dst, src)
	}
	return k.goKernels.decodeRuns(dst, src)
}
