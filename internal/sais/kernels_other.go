//go:build !amd64 || purego

package sais

type cpuKernels struct{ goKernels }
