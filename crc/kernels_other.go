//go:build !(amd64 || arm64) || purego

package crc

type cpuKernels struct{ goKernels }
