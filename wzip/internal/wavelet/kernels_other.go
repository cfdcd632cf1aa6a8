//go:build (!amd64 && !arm64) || purego

package wavelet

type cpuKernels struct{ goKernels }

const vectorRuns = false
