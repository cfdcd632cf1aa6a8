package safefile

import (
	"io/fs"
	"os"
	"strconv"
	"sync"

	"golang.org/x/sys/unix"
)

// openUnnamed opens a file that vanishes with the process unless it is linked.
// Its Name is a path in /proc that leads to it.
func openUnnamed(folder string, perm fs.FileMode) (*os.File, error) {
	if !hasProc() {
		return nil, unix.ENOTSUP
	}
	fd, err := unix.Open(folder, unix.O_TMPFILE|unix.O_RDWR|unix.O_CLOEXEC|unix.O_LARGEFILE, uint32(perm))
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), "/proc/self/fd/"+strconv.Itoa(fd)), nil
}

var hasProc = sync.OnceValue(func() bool { return unix.Access("/proc/self/fd", unix.X_OK) == nil })

func linkUnnamed(f *os.File, path string) error {
	return unix.Linkat(unix.AT_FDCWD, f.Name(), unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW)
}

// startWriteback has the disk start on what f holds, so that a later sync has
// little left to wait for. That sync also reports any error.
func startWriteback(f *os.File) error {
	return unix.SyncFileRange(int(f.Fd()), 0, 0, unix.SYNC_FILE_RANGE_WRITE)
}
