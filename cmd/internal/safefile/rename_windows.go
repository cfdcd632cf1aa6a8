package safefile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// renameNew is a rename that fails if to exists. A link and a removal would not do:
// os.Remove clears the read-only flag, which all names of a file share.
func renameNew(from, to string) error {
	fromName, err := syscall.UTF16PtrFromString(from)
	if err != nil {
		return err
	}
	toName, err := syscall.UTF16PtrFromString(to)
	if err != nil {
		return err
	}
	return syscall.MoveFile(fromName, toName)
}

// rename also replaces a file that is read-only, as it does on Unix.
func rename(from, to string) error {
	err := os.Rename(from, to)
	if !errors.Is(err, fs.ErrPermission) {
		return err
	}
	const writable = 0o200
	old, statErr := os.Lstat(to)
	if statErr != nil || old.Mode()&writable != 0 {
		return err
	}
	if err := os.Chmod(to, old.Mode()|writable); err != nil {
		return err
	}
	if err = os.Rename(from, to); err != nil {
		_ = os.Chmod(to, old.Mode()) // the old file stays as it was
	}
	return err
}
