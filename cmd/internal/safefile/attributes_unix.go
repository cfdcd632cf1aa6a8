//go:build unix

package safefile

import (
	"io/fs"
	"os"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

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

const setID = fs.ModeSetuid | fs.ModeSetgid

// applyMode sets the group and the mode, as far as the user and the file system
// allow. Rights that were meant for one group do not pass to another.
func (a *attributes) applyMode(f *os.File) {
	if err := sys.Chown(f, -1, a.group); err != nil {
		a.mode = forAnyGroup(a.mode) &^ fs.ModeSetgid
	}
	_ = sys.Chmod(f, a.mode&^setID)
}

// applyOwner comes last of all: a process that may give a file away may be unable
// to link, rename or chmod it afterwards. A chown clears the set-ID bits.
func (a *attributes) applyOwner(f *os.File) {
	if err := sys.Chown(f, a.owner, -1); err != nil {
		a.mode &^= fs.ModeSetuid
	}
	if a.mode&setID != 0 {
		_ = sys.Chmod(f, a.mode)
	}
}

// sharesGroup reports whether f is in the group of each of sources.
func sharesGroup(f *os.File, sources []fs.FileInfo) bool {
	own, err := sys.ReadAttributes(f)
	return err == nil && !slices.ContainsFunc(sources, func(source fs.FileInfo) bool {
		return int(source.Sys().(*syscall.Stat_t).Gid) != own.group
	})
}
