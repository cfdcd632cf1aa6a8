//go:build !amd64 || purego

package tables

type cpuKernels struct{ goKernels }
