package safefile

import "syscall"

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
