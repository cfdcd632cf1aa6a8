//go:build unix

package safefile

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}

type attributes struct {
	mode               fs.FileMode
	owner, group       int
	accessed, modified time.Time
}

func readAttributes(f *os.File) (*attributes, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	var stat unix.Stat_t // which, unlike syscall's, has the same fields on every Unix
	if err := unix.Fstat(int(f.Fd()), &stat); err != nil {
		return nil, err
	}
	return &attributes{info.Mode(), int(stat.Uid), int(stat.Gid), time.Unix(stat.Atim.Unix()), info.ModTime()}, nil
}

// apply does what the user and the file system allow. Rights that were meant for
// one owner or group do not pass to another.
func (a *attributes) apply(f *os.File) {
	mode := a.mode
	if f.Chown(-1, a.group) != nil {
		mode = forAnyGroup(mode) &^ fs.ModeSetgid
	}
	if f.Chown(a.owner, -1) != nil {
		mode &^= fs.ModeSetuid
	}
	_ = f.Chmod(mode)
	_ = os.Chtimes(f.Name(), a.accessed, a.modified)
}

// sharesGroup reports whether f is in the group of each of sources.
func sharesGroup(f *os.File, sources []fs.FileInfo) bool {
	info, err := f.Stat()
	return err == nil && !slices.ContainsFunc(sources, func(source fs.FileInfo) bool {
		return source.Sys().(*syscall.Stat_t).Gid != info.Sys().(*syscall.Stat_t).Gid
	})
}

// cannotSync reports whether err only says that the file system has no sync.
func cannotSync(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL)
}

// syncFolder makes a new name last.
func syncFolder(path string) error {
	folder, err := os.Open(path)
	if errors.Is(err, fs.ErrPermission) { // a drop box, which cannot be read
		return nil
	} else if err != nil {
		return err
	}
	defer folder.Close()
	if err := folder.Sync(); !cannotSync(err) && !errors.Is(err, syscall.EBADF) {
		return err
	}
	return nil
}
