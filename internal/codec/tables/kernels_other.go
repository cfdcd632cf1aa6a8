//go:build !(amd64 || arm64) || purego

package tables

type cpuKernels struct{ goKernels }
