//go:build unix

package safefile

import (
	"io/fs"
	"os"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/bzip2/bzip2/internal/base/xattr"
)

type attributes struct {
	mode               fs.FileMode
	owner, group       int
	accessed, modified time.Time
	acl                xattr.ACL
	xattrs             map[string][]byte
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
	return &attributes{info.Mode(), int(stat.Uid), int(stat.Gid), time.Unix(stat.Atim.Unix()), info.ModTime(), xattr.ReadACL(f), xattr.ReadUser(f)}, nil
}

const (
	setID                 = fs.ModeSetuid | fs.ModeSetgid
	groupBits fs.FileMode = 0o070
)

// applyMode sets the group, the mode and the extended attributes, as far as the user
// and the file system allow. Rights that were meant for one group do not pass to another.
func (a *attributes) applyMode(f *os.File) {
	xattr.Set(f, a.xattrs) // while the owner may still write
	if err := sys.Chown(f, -1, a.group); err != nil {
		a.mode = forAnyGroup(a.mode) &^ fs.ModeSetgid
		if a.acl != nil {
			a.dropACL()
		}
	}
	if err := sys.SetACL(f, a.acl); err != nil {
		a.dropACL()
	}
	_ = sys.Chmod(f, a.mode&^setID)
}

// dropACL leaves a mode that is safe without the list. With no bits for the group, it
// also masks a list that the file has from its folder.
func (a *attributes) dropACL() {
	denied := fs.ModePerm &^ a.acl.Floor()
	a.mode, a.acl = a.mode&^(denied|groupBits), nil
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

// sharesGroup reports whether f's bits for the group are for that of each of sources,
// and for nobody whom a list from f's folder names.
func sharesGroup(f *os.File, sources []Source) bool {
	own, err := sys.ReadAttributes(f)
	return err == nil && own.acl == nil && !slices.ContainsFunc(sources, func(source Source) bool {
		return int(source.info.Sys().(*syscall.Stat_t).Gid) != own.group
	})
}
