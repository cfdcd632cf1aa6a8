//go:build !amd64 || purego

package lf

type cpuKernels struct{ goKernels }
