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
)

// Options are the settings of a File.
type Options struct {
	// Replace allows a file to be at the path already. It stays until Commit.
	Replace bool

	// Like, if set, is the file whose mode, owner and times to copy, as they are
	// at Create and as far as the system allows.
	Like *os.File

	// Sources are the files that the data comes from. Unless Like is set, the group
	// and others get no right that they lack on any of these.
	Sources []fs.FileInfo

	// NoSync saves the wait for the disk, where a power cut would lose nothing
	// that cannot be made again.
	NoSync bool
}

// A File is output that is not yet at its path. Its errors are of type
// *fs.PathError and name that path.
type File struct {
	path     string
	options  Options
	like     *attributes
	file     *os.File
	tempPath string // empty while the file has no name; guarded by unfinished.mu
	dirty    int    // bytes written since the last startWriteback
	err      error  // why Commit must fail
}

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
	perm := fs.FileMode(0o666)
	for _, source := range f.options.Sources {
		perm &= source.Mode() | 0o600
	}
	if f.options.Like != nil {
		perm = 0o600 // the data may be private
		if f.like, err = readAttributes(f.options.Like); err != nil {
			return err
		}
	}
	watchSignals()
	if err := f.open(perm); err != nil {
		return err
	}
	// Only now is the file's group known. It is made anew, since a chmod would
	// not stop whoever has opened it meanwhile.
	if safe := forAnyGroup(perm); safe != perm && !sharesGroup(f.file, f.options.Sources) {
		f.Discard()
		f.tempPath, f.err = "", nil
		return f.open(safe)
	}
	return nil
}

// forAnyGroup returns mode with only those rights of the group and of others that
// both have, so that nobody gains if the file has another group.
func forAnyGroup(mode fs.FileMode) fs.FileMode {
	common := mode & (mode >> 3) & 0o007
	return mode&^0o077 | common<<3 | common
}

func (f *File) open(perm fs.FileMode) (err error) {
	unfinished.mu.Lock()
	defer unfinished.mu.Unlock()
	if f.file, err = createUnnamed(f.folder(), perm); err != nil {
		err = f.takeTempPath(func(path string) (err error) {
			f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
			return err
		})
	}
	if err == nil {
		unfinished.files[f] = struct{}{}
	}
	return err
}

// checkPath returns the reason, if any, why f may not take its path.
func (f *File) checkPath() error {
	if _, err := os.Lstat(f.path); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if target, err := os.Stat(f.path); err == nil && !target.Mode().IsRegular() {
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
	for range 100 {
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
		n, err = f.file.Write(p)
		f.err = f.pathError("write", err)
	}
	if f.dirty += n; f.dirty >= writebackSize && !f.options.NoSync {
		startWriteback(f.file)
		f.dirty = 0
	}
	return n, f.err
}

// Commit syncs and closes the file and moves it to its path. After an error,
// no partial file is left.
func (f *File) Commit() error {
	defer f.Discard()
	if f.err != nil {
		return f.err
	}
	if f.like != nil {
		f.like.apply(f.file)
	}
	if !f.options.NoSync {
		if err := f.file.Sync(); err != nil && !cannotSync(err) {
			return f.pathError("sync", err)
		}
	}
	if err := f.publish(); err != nil {
		return f.pathError("create", err)
	}
	if f.options.NoSync {
		return nil
	}
	return f.pathError("sync", syncFolder(f.folder()))
}

func (f *File) publish() error {
	unfinished.mu.Lock()
	defer unfinished.mu.Unlock()
	if f.tempPath == "" {
		if err := f.takeTempPath(func(path string) error { return linkUnnamed(f.file, path) }); err != nil {
			return err
		}
	}
	if err := f.file.Close(); err != nil {
		return err
	}
	// Unlike a rename, a link cannot replace a file that has appeared meanwhile.
	// Not every file system has links.
	if !f.options.Replace && os.Link(f.tempPath, f.path) == nil {
		return nil
	}
	if err := f.checkPath(); err != nil {
		return err
	}
	return os.Rename(f.tempPath, f.path)
}

// Discard drops the file. After Commit or Discard, it does nothing.
func (f *File) Discard() {
	unfinished.mu.Lock()
	defer unfinished.mu.Unlock()
	if _, ok := unfinished.files[f]; ok {
		f.remove()
		delete(unfinished.files, f)
		f.err = f.pathError("write", fs.ErrClosed)
	}
}

func (f *File) remove() {
	f.file.Close() // Windows removes no open file
	if f.tempPath != "" {
		os.Remove(f.tempPath)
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
