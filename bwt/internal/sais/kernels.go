package sais

// goKernels has the inner loops in plain Go. Each architecture's cpuKernels
// embeds it, and overrides the methods for which it has assembly. Some are kept
// from being inlined, since in a large caller their variables leave the registers.
type goKernels struct{}

var kernel cpuKernels
