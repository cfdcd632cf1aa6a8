//go:build !(amd64 || arm64) || purego

package mtf

type cpuKernels struct{ goKernels }
