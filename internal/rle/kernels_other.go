//go:build !amd64 || purego

package rle

func packRuns(dst, src []byte) (written, read int) { return packRunsGo(dst, src) }

func expandRuns(dst, src []byte) (written, read int) { return expandRunsGo(dst, src) }
