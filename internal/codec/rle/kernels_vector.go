//go:build (amd64 || arm64) && !purego

package rle

import "github.com/bzip2/bzip2/internal/base/cpu"

type cpuKernels struct{ goKernels }

// What the assembly assumes. An index that is not 0 does not compile.
func _() {
	var equal [1]struct{}
	_ = equal[step-32]  // COPY_TO_RUN and fill move so many bytes at a time
	_ = equal[minRun-4] // COPY_TO_RUN compares so many neighbours
}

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
