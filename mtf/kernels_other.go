//go:build !amd64 || purego

package mtf

type cpuKernels struct{ goKernels }
