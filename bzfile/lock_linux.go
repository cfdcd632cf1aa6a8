package bzfile

import (
	"errors"
	"math"

	"golang.org/x/sys/unix"
)

func lockFile(fd uintptr) error   { return setLock(fd, unix.F_WRLCK) }
func unlockFile(fd uintptr) error { return setLock(fd, unix.F_UNLCK) }

// setLock covers a byte that no file reaches. On an SMB share, flock would block readers.
func setLock(fd uintptr, kind int16) error {
	return unix.FcntlFlock(fd, unix.F_OFD_SETLK, &unix.Flock_t{Type: kind, Start: math.MaxInt64 - 1, Len: 1})
}

func isLockConflict(err error) bool {
	return errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EACCES)
}
