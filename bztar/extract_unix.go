//go:build unix

package bztar

import (
	"time"

	"golang.org/x/sys/unix"
)

// openFlags means nothing to a regular file, but saves package os four system calls.
const openFlags = unix.O_NONBLOCK

// setTime sets the modification time of an entry in the current directory. Unlike
// os.Root.Chtimes it does not follow a link, and takes times after the year 2262.
func (d *destination) setTime(name string, modified time.Time) error {
	if d.handle == nil {
		dir, err := d.current()
		if err != nil {
			return err
		}
		d.handle, err = dir.OpenFile(".", unix.O_RDONLY|openFlags, 0)
		if err != nil {
			return err
		}
	}
	mtime, err := unix.TimeToTimespec(modified)
	if err != nil {
		return err
	}
	atime := unix.NsecToTimespec(time.Now().UnixNano())
	return unix.UtimesNanoAt(int(d.handle.Fd()), name, []unix.Timespec{atime, mtime}, unix.AT_SYMLINK_NOFOLLOW)
}

func (d *destination) setLinkTime(name string, modified time.Time) error {
	return d.setTime(name, modified)
}
