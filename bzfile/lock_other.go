//go:build (!unix && !windows) || aix

package bzfile

import "errors"

func lockFile(uintptr) error    { return errors.ErrUnsupported }
func unlockFile(uintptr) error  { return errors.ErrUnsupported }
func isLockConflict(error) bool { return false }
