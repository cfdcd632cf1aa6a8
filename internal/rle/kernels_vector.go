//go:build (amd64 || arm64) && !purego

package rle

import "github.com/bzip2/bzip2/internal/cpu"

type cpuKernels struct{ goKernels }

//go:noescape
func encodeRunsAsm(dst, src []byte) (written, read int)

func (k cpuKernels) encodeRuns(dst, src []byte) (written, read int) {
	if cpu.Vector {
		return encodeRunsAsm(dst, src)
	}
	return k.goKernels.encodeRuns(dst, src)
}

//go:noescape
func decodeRunsAsm(dst, src []byte) (written, read int)

func (k cpuKernels) decodeRuns(dst, src []byte) (written, read int) {
	if cpu.Vector {
		return decodeRunsAsm(dst, src)
	}
	return k.goKernels.decodeRuns(dst, src)
}
