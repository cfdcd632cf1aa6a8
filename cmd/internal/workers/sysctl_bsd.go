//go:build darwin || freebsd

package workers

import "syscall"

func sysctlPhysicalCores() int {
	for _, name := range []string{"hw.physicalcpu", "kern.smp.cores"} { // macOS, FreeBSD
		if n, err := syscall.SysctlUint32(name); err == nil {
			return int(n)
		}
	}
	return 0
}
