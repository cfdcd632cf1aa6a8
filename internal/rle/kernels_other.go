//go:build !amd64 || purego

package rle

type cpuKernels struct{ goKernels }
