//go:build !(amd64 || arm64) || purego

package canonical

type cpuKernels struct{ goKernels }
