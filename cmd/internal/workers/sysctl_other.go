//go:build !darwin && !freebsd

package workers

func sysctlPhysicalCores() int { return 0 }
