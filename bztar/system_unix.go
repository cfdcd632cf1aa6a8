//go:build unix

package bztar

import (
	"io/fs"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// openFlags keeps a pipe from blocking, if one has taken a file's place. It means nothing
// to a regular file, but saves package os four system calls.
const openFlags = unix.O_NONBLOCK

// idOf returns what identifies a file, and the number of its names. f is nil unless the
// file is regular.
func idOf(info fs.FileInfo, _ fs.File) (id fileID, names uint64) {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return fileID{}, 0
	}
	return fileID{uint64(stat.Dev), uint64(stat.Ino)}, uint64(stat.Nlink) //nolint:unconvert // the types differ among systems
}

func (t *tree) identify(at entry) fileID {
	dir, err := t.open(at.dir)
	if err != nil {
		return fileID{}
	}
	info, err := dir.Lstat(at.name)
	if err != nil {
		return fileID{}
	}
	id, _ := idOf(info, nil)
	return id
}

// setTime sets a modification time. Unlike os.Root.Chtimes it does not follow a link, and
// takes times after the year 2262.
func (t *tree) setTime(at entry, modified time.Time) error {
	dir, err := t.openAsFile(at.dir)
	if err != nil {
		return err
	}
	mtime, err := unix.TimeToTimespec(modified)
	if err != nil {
		return err
	}
	atime := unix.NsecToTimespec(time.Now().UnixNano())
	return unix.UtimesNanoAt(int(dir.Fd()), at.name, []unix.Timespec{atime, mtime}, unix.AT_SYMLINK_NOFOLLOW)
}

func (t *tree) setLinkTime(at entry, modified time.Time) error { return t.setTime(at, modified) }
