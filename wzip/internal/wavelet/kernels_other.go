//go:build !amd64 || purego

package wavelet

type cpuKernels struct{ goKernels }
