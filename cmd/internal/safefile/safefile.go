// Package safefile writes files that appear whole, synced and closed, or not at all.
//
// Data goes to a temporary file in the destination's folder, which is renamed at
// the end. On Linux it has no name until then, so even SIGKILL leaves nothing.
//
// From the first Create on, SIGINT, SIGTERM and SIGHUP remove all unfinished files
// and end the program with status 1.
package safefile

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/bzip2/bzip2/internal/base/xattr"
)

// Options are the settings of a File.
type Options struct {
	// Replace allows a file to be at the path already. It stays until Commit.
	Replace bool

	// Like, if set, is the file whose mode, owner and times to copy, as they are
	// at Create and as far as the system allows. On Linux, so are its ACL and its
	// "user." attributes.
	Like *os.File

	// Sources are the files that the data comes from. Unless Like is set, the group
	// and others get no right that they lack on any of these.
	Sources []Source

	// NoSync saves the wait for the disk, where a power cut would lose nothing
	// that cannot be made again.
	NoSync bool
}

// A File is output that is not yet at its path. Its errors are of type
// *fs.PathError and name that path. It is for one goroutine at a time.
type File struct {
	path     string
	options  Options
	like     *attributes
	file     *os.File
	perm     fs.FileMode
	unnamed  bool   // file was opened without a name
	tempPath string // set only while the file has that name; see unfinished.names
	dirty    int    // bytes written since the last StartSync
	err      error  // why Commit must fail
}

// writebackSize is how much is written before the disk is told to start on it, so
// that the final sync has little left to wait for.
const writebackSize = 8 << 20

var errNotRegular = errors.New("exists and is not a regular file")

// Create starts a file for path. If one is there and may not be replaced, the
// error matches fs.ErrExist. Folders, devices and pipes are never replaced.
//
// Defer Discard, write, and then call Commit.
func Create(path string, options Options) (*File, error) {
	f := &File{path: path, options: options}
	if err := f.create(); err != nil {
		return nil, f.pathError("create", err)
	}
	return f, nil
}

func (f *File) create() (err error) {
	if err := f.checkPath(); err != nil {
		return err
	}
	f.perm = 0o666
	for _, source := range f.options.Sources {
		f.perm &= source.info.Mode()&source.acl.Floor() | 0o600
	}
	if f.options.Like != nil {
		f.perm = 0o600 // until the data is whole
		f.like, err = sys.ReadAttributes(f.options.Like)
		if err != nil {
			return err
		}
	}
	watchSignals()
	if err := f.open(); err != nil {
		return err
	}
	// Only now is the file's group known. It is made anew, since a chmod would
	// not stop whoever has opened it meanwhile.
	if safe := forAnyGroup(f.perm); safe != f.perm && !sharesGroup(f.file, f.options.Sources) {
		f.Discard()
		f.perm, f.err = safe, nil
		return f.open()
	}
	return nil
}

// forAnyGroup returns mode with only those rights of the group and of others that
// both have, so that nobody gains if the file has another group.
func forAnyGroup(mode fs.FileMode) fs.FileMode {
	group, others := (mode>>3)&0o7, mode&0o7
	common := group & others
	return (mode &^ 0o077) | (common << 3) | common
}

func (f *File) open() error {
	if !linksForbidden.Load() {
		if file, err := sys.OpenUnnamed(f.folder(), f.perm); err == nil {
			f.file, f.unnamed = file, true
			unfinished.files.Store(f, true)
			return nil
		}
	}
	return f.openNamed()
}

func (f *File) openNamed() error {
	unfinished.names.RLock()
	defer unfinished.names.RUnlock()
	return f.takeTempPath(func(path string) error {
		file, err := sys.Open(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, f.perm)
		if err == nil {
			f.file, f.unnamed = file, false
			unfinished.files.Store(f, true)
		}
		return err
	})
}

// checkPath returns the reason, if any, why f may not take its path.
func (f *File) checkPath() error {
	if _, err := sys.Lstat(f.path); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if target, err := sys.Stat(f.path); err == nil && !target.Mode().IsRegular() {
		return errNotRegular
	}
	if !f.options.Replace {
		return fs.ErrExist
	}
	return nil
}

// folder returns a prefix for names beside f's. It is not cleaned, since
// "link/../" need not be "./".
func (f *File) folder() string {
	if folder, _ := filepath.Split(f.path); folder != "" {
		return folder
	}
	return "." + string(filepath.Separator)
}

// takeTempPath tries random names until claim finds one free. They are short,
// because the final name may be as long as the system allows.
func (f *File) takeTempPath(claim func(path string) error) (err error) {
	const attempts = 100 // only a file system that calls every name taken needs more
	for range attempts {
		path := fmt.Sprintf("%s.partial-%08x", f.folder(), rand.Uint32())
		if err = claim(path); err == nil {
			f.tempPath = path
		}
		if !errors.Is(err, fs.ErrExist) {
			break
		}
	}
	return err
}

// Write appends p, without buffering. After an error, Commit fails too.
func (f *File) Write(p []byte) (n int, err error) {
	if f.err == nil {
		n, err = sys.Write(f.file, p)
		f.err = f.pathError("write", err)
	}
	f.dirty += n
	if f.dirty >= writebackSize {
		f.StartSync()
	}
	return n, f.err
}

// StartSync has the disk start on what is written so far, and does not wait.
func (f *File) StartSync() {
	if !f.options.NoSync {
		_ = sys.StartWriteback(f.file) // the sync in Commit reports any error
	}
	f.dirty = 0
}

// Discard drops the file. After Commit or Discard, it does nothing.
func (f *File) Discard() {
	unfinished.names.RLock()
	defer unfinished.names.RUnlock()
	_, wasUnfinished := unfinished.files.LoadAndDelete(f)
	if wasUnfinished {
		f.remove()
		f.err = f.pathError("write", fs.ErrClosed)
	}
}

func (f *File) remove() {
	f.file.Close() // Windows removes no open file
	if f.tempPath != "" {
		_ = sys.Remove(f.tempPath)
		f.tempPath = ""
	}
}

// pathError puts the path that the user knows in place of the temporary one.
func (f *File) pathError(op string, err error) error {
	switch wrapper := err.(type) {
	case nil:
		return nil
	case *fs.PathError:
		err = wrapper.Err
	case *os.LinkError:
		err = wrapper.Err
	}
	return &fs.PathError{Op: op, Path: f.path, Err: err}
}

// A Source is a file that a File's data comes from, as far as it says who may read that.
type Source struct {
	info fs.FileInfo
	acl  xattr.ACL
}

// NewSource describes f, whose Stat gave info. f may be closed afterwards.
func NewSource(f *os.File, info fs.FileInfo) Source { return Source{info, xattr.ReadACL(f)} }
