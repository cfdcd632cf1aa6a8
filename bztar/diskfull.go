//go:build !plan9

package bztar

import (
	"errors"
	"runtime"
	"syscall"
)

// isDiskFull reports whether err says that the disk, or the user's quota, is used up.
func isDiskFull(err error) bool {
	var errno syscall.Errno
	if !errors.As(err, &errno) {
		return false
	}
	if runtime.GOOS == "windows" {
		const handleDiskFull, diskFull, quotaExceeded = 39, 112, 1295
		return errno == handleDiskFull || errno == diskFull || errno == quotaExceeded
	}
	return errno == syscall.ENOSPC || errno == syscall.EDQUOT
}
