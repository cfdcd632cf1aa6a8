//go:build !purego

package rle

import "github.com/bzip2/bzip2/internal/cpu"

//go:noescape
func encodeRunsAVX2(dst, src []byte) (written, read int)

func encodeRuns(dst, src []byte) (written, read int) {
	if cpu.AVX2 {
		return encodeRunsAVX2(dst, src)
	}
	return encodeRunsGo(dst, src)
}

//go:noescape
func decodeRunsAVX2(dst, src []byte) (written, read int)

func decodeRuns(dst, src []byte) (written, read int) {
	if cpu.AVX2 {
		return decodeRunsAVX2(dst, src)
	}
	return decodeRunsGo(dst, src)
}
