package bztar

import (
	"io/fs"
	"os"
	"path"
	"slices"
)

// A sourceDir is a directory that is being archived. Its methods take the name of one of
// its entries, and some also what lstat has said of that.
type sourceDir interface {
	// list returns the names in order. With an error, it may return some.
	list() ([]string, error)

	lstat(name string) (fs.FileInfo, error)
	readLink(name string) (string, error)
	open(name string, info fs.FileInfo) (fs.File, error)
	enter(name string, info fs.FileInfo) (sourceDir, error)
	close()
}

// A diskDir has a Root of its own, so no name that changes can lead out of it. A Root
// follows links within itself, so what was opened is compared with what was listed.
type diskDir struct{ root *os.Root }

func openDiskDir(dir string) (sourceDir, fs.FileInfo, error) {
	info, err := os.Stat(dir)
	if err != nil {
		return nil, nil, err
	}
	if !info.IsDir() { // opening a pipe would block
		return nil, nil, errNotDirectory
	}
	root, err := os.OpenRoot(dir)
	return diskDir{root}, info, err
}

func (d diskDir) list() ([]string, error) {
	f, err := d.root.OpenFile(".", os.O_RDONLY|openFlags, 0)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	names, err := f.Readdirnames(-1)
	slices.Sort(names)
	return names, err
}

func (d diskDir) lstat(name string) (fs.FileInfo, error) {
	if err := checkName(name); err != nil { // it would stand for another file
		return nil, err
	}
	return d.root.Lstat(name)
}

func (d diskDir) readLink(name string) (string, error) { return d.root.Readlink(name) }

func (d diskDir) open(name string, info fs.FileInfo) (fs.File, error) {
	f, err := d.root.OpenFile(name, os.O_RDONLY|openFlags, 0)
	if err != nil {
		return nil, err
	}
	if err := checkSame(f.Stat, info); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func (d diskDir) enter(name string, info fs.FileInfo) (sourceDir, error) {
	root, err := d.root.OpenRoot(name + "/.") // name alone would block, if a pipe has taken it
	if err != nil {
		return nil, err
	}
	if err := checkSame(func() (fs.FileInfo, error) { return root.Stat(".") }, info); err != nil {
		root.Close()
		return nil, err
	}
	return diskDir{root}, nil
}

func (d diskDir) close() { d.root.Close() }

// checkSame compares the type too, since a new file may get the number of one just removed.
func checkSame(stat func() (fs.FileInfo, error), listed fs.FileInfo) error {
	opened, err := stat()
	if err == nil && (!os.SameFile(opened, listed) || opened.Mode().Type() != listed.Mode().Type()) {
		return errReplaced
	}
	return err
}

// An fsDir is a directory of a file system.
type fsDir struct {
	fsys    fs.FS
	path    string
	entries map[string]fs.DirEntry // for an FS that has no Lstat
}

func (d *fsDir) list() (names []string, err error) {
	entries, err := fs.ReadDir(d.fsys, d.path)
	d.entries = make(map[string]fs.DirEntry, len(entries))
	for _, e := range entries {
		d.entries[e.Name()] = e
		names = append(names, e.Name())
	}
	return names, err
}

func (d *fsDir) lstat(name string) (fs.FileInfo, error) {
	if fsys, ok := d.fsys.(fs.ReadLinkFS); ok { // on Windows, a listing can be out of date
		return fsys.Lstat(path.Join(d.path, name))
	}
	return d.entries[name].Info()
}

func (d *fsDir) readLink(name string) (string, error) {
	return fs.ReadLink(d.fsys, path.Join(d.path, name))
}

func (d *fsDir) open(name string, _ fs.FileInfo) (fs.File, error) {
	return d.fsys.Open(path.Join(d.path, name))
}

func (d *fsDir) enter(name string, _ fs.FileInfo) (sourceDir, error) {
	return &fsDir{fsys: d.fsys, path: path.Join(d.path, name)}, nil
}

func (*fsDir) close() {}
