//go:build !unix

package bztar

import "time"

const openFlags = 0

// setTime sets the modification time of an entry in the current directory.
func (d *destination) setTime(name string, modified time.Time) error {
	dir, err := d.current()
	if err != nil {
		return err
	}
	return dir.Chtimes(name, time.Time{}, modified)
}

// setLinkTime does nothing, since os.Root would set the time of the link's target.
func (d *destination) setLinkTime(string, time.Time) error { return nil }
