//go:build !amd64 || purego

package crc

func divide(rem uint32, p []byte) uint32 { return divideGo(rem, p) }
