//go:build !(amd64 || arm64) || purego

package sais

type cpuKernels struct{ goKernels }
