package rle

// goKernels has the inner loops in plain Go. Each architecture's cpuKernels
// embeds it, and overrides the methods for which it has assembly.
type goKernels struct{}

var kernel cpuKernels
