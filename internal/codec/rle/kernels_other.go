//go:build !(amd64 || arm64) || purego

package rle

type cpuKernels struct{ goKernels }
