//go:build !windows

package safefile

import "os"

// renameNew is a rename that fails if to exists, or where links are not allowed.
func renameNew(from, to string) error {
	err := os.Link(from, to)
	if err == nil {
		_ = os.Remove(from) // the output is whole either way
	}
	return err
}

func rename(from, to string) error { return os.Rename(from, to) }
