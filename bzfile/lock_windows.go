package bzfile

import (
	"errors"
	"math"

	"golang.org/x/sys/windows"
)

// lockedByte is one that no file reaches, since a lock here also blocks readers.
func lockedByte() *windows.Overlapped {
	return &windows.Overlapped{OffsetHigh: math.MaxInt32, Offset: math.MaxUint32 - 1}
}

func lockFile(fd uintptr) error {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	return windows.LockFileEx(windows.Handle(fd), flags, 0, 1, 0, lockedByte())
}

func unlockFile(fd uintptr) error {
	return windows.UnlockFileEx(windows.Handle(fd), 0, 1, 0, lockedByte())
}

func isLockConflict(err error) bool { return errors.Is(err, windows.ERROR_LOCK_VIOLATION) }
