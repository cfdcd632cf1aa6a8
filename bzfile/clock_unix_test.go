//go:build unix

package bzfile_test

import (
	"syscall"
	"time"
)

// clock returns the processor time that all threads have used.
func clock() time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		panic(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
