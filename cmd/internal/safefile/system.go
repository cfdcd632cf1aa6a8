package safefile

import (
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/bzip2/bzip2/internal/base/xattr"
)

// sys holds this package's calls to the file system, so that a test can make each
// one fail.
var sys = struct {
	Stat, Lstat    func(path string) (fs.FileInfo, error)
	Open           func(path string, flag int, perm fs.FileMode) (*os.File, error)
	OpenUnnamed    func(folder string, perm fs.FileMode) (*os.File, error)
	ReadAttributes func(*os.File) (*attributes, error)
	Write          func(*os.File, []byte) (int, error)
	Copy           func(io.Writer, io.Reader) (int64, error)
	Chmod          func(*os.File, fs.FileMode) error
	SetACL         func(*os.File, xattr.ACL) error
	Chown          func(f *os.File, owner, group int) error
	Chtimes        func(path string, accessed, modified time.Time) error
	StartWriteback func(*os.File) error
	SyncData       func(*os.File) error
	Sync, Fsync    func(*os.File) error
	EndWriting     func(*os.File) error
	LinkUnnamed    func(f *os.File, path string) error
	RenameNew      func(from, to string) error
	Rename         func(from, to string) error
	Remove         func(path string) error
}{
	Stat: os.Stat, Lstat: os.Lstat, Open: os.OpenFile, OpenUnnamed: openUnnamed, ReadAttributes: readAttributes,
	Write: (*os.File).Write, Copy: io.Copy,
	Chmod: (*os.File).Chmod, SetACL: xattr.SetACL, Chown: (*os.File).Chown, Chtimes: os.Chtimes,
	StartWriteback: startWriteback, SyncData: syncData, Sync: (*os.File).Sync, Fsync: fsync, EndWriting: endWriting,
	LinkUnnamed: linkUnnamed, RenameNew: renameNew, Rename: rename, Remove: os.Remove,
}
