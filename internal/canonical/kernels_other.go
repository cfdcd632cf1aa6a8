//go:build !amd64 || purego

package canonical

type cpuKernels struct{ goKernels }
