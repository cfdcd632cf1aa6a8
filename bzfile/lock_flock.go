//go:build unix && !linux && !aix

package bzfile

import (
	"errors"

	"golang.org/x/sys/unix"
)

func lockFile(fd uintptr) error     { return unix.Flock(int(fd), unix.LOCK_EX|unix.LOCK_NB) }
func unlockFile(fd uintptr) error   { return unix.Flock(int(fd), unix.LOCK_UN) }
func isLockConflict(err error) bool { return errors.Is(err, unix.EWOULDBLOCK) }
