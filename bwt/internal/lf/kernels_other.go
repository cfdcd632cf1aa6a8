//go:build !(amd64 || arm64) || purego

package lf

type cpuKernels struct{ goKernels }

func canPrefetch() bool { return false }
