package wavelet

// goKernels has the inner loops in plain Go. Each architecture's cpuKernels
// embeds it, and overrides the methods for which it has assembly.
type goKernels struct{}

var kernel cpuKernels

// batchLen is the most bytes or runs that a kernel gets in one call. So its output
// is still in the L1 cache when it is used, and assembly, which the scheduler
// cannot preempt, returns within microseconds.
const batchLen = 2048
