//go:build !purego

package rle

import "github.com/bzip2/bzip2/internal/cpu"

//go:noescape
func packRunsAVX2(dst, src []byte) (written, read int)

func packRuns(dst, src []byte) (written, read int) {
	if cpu.AVX2 {
		return packRunsAVX2(dst, src)
	}
	return packRunsGo(dst, src)
}

//go:noescape
func expandRunsAVX2(dst, src []byte) (written, read int)

func expandRuns(dst, src []byte) (written, read int) {
	if cpu.AVX2 {
		return expandRunsAVX2(dst, src)
	}
	return expandRunsGo(dst, src)
}
