//go:build !amd64 || purego

package rle

func encodeRuns(dst, src []byte) (written, read int) { return encodeRunsGo(dst, src) }

func decodeRuns(dst, src []byte) (written, read int) { return decodeRunsGo(dst, src) }
