package bztar

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/bzip2/bzip2/internal/tarfile"
)

// A destination is the tree that is extracted into, with a current directory in it. Most
// members lie beside the previous one, and so need no lookup of their path.
//
// It is os.Root that keeps every call inside. A destination follows symbolic links
// itself only to know the real path of what it creates, and which directories are missing.
type destination struct {
	root *os.Root

	// The current directory's path has no links. It is "" or ends in a slash.
	path   string
	dir    *os.Root // nil until it is needed
	handle *os.File // likewise, of the same directory

	// entered is the name by which the current directory was reached, if that still holds.
	entered      string
	enteredHolds bool

	// Both are by real path.
	barredLinks map[string]bool // created here, and tarfile.MayLeadOutside
	directories map[string]directoryState

	umask      fs.FileMode
	umaskKnown bool
}

func newDestination(root *os.Root) *destination {
	return &destination{root: root, barredLinks: map[string]bool{}, directories: map[string]directoryState{}}
}

var (
	errOutside      = errors.New("a symbolic link on the way may lead outside")
	errDanglingLink = errors.New("a symbolic link on the way leads nowhere")
	errLinkLoop     = errors.New("too many levels of symbolic links")
)

// pathOf returns the real path of a name in the current directory.
func (d *destination) pathOf(name string) string { return d.path + name }

// current returns the current directory.
func (d *destination) current() (_ *os.Root, err error) {
	if d.path == "" {
		return d.root, nil
	}
	if d.dir == nil {
		d.dir, err = d.root.OpenRoot(strings.TrimSuffix(d.path, "/"))
	}
	return d.dir, err
}

// leave closes the current directory.
func (d *destination) leave() {
	if d.dir != nil {
		d.dir.Close()
	}
	if d.handle != nil {
		d.handle.Close()
	}
	d.dir, d.handle, d.enteredHolds = nil, nil, false
}

// moveTo makes a real path the current directory.
func (d *destination) moveTo(real string) {
	if real != d.path {
		d.leave()
		d.path = real
	}
}

// descend enters a directory in the current one.
func (d *destination) descend(name string) error {
	dir, err := d.current()
	if err != nil {
		return err
	}
	below, err := dir.OpenRoot(name)
	if err != nil {
		return err
	}
	d.moveTo(d.path + name + "/")
	d.dir = below
	return nil
}

// enter follows dir, a clean path that is "" or ends in a slash, as far as it exists. It
// returns the rest.
func (d *destination) enter(dir string) (missing string, err error) {
	if d.enteredHolds && dir == d.entered {
		return "", nil
	}
	// As far as dir agrees with the current path, it has only directories.
	shared := 0
	for i := 0; i < min(len(dir), len(d.path)) && dir[i] == d.path[i]; i++ {
		if dir[i] == '/' {
			shared = i + 1
		}
	}
	d.moveTo(dir[:shared])
	missing, err = d.follow(dir[shared:], new(linkCount))
	d.entered, d.enteredHolds = dir, missing == "" && err == nil
	return missing, err
}

// A linkCount is what the links on the way to one name count towards the limits.
type linkCount struct{ links, bytes int }

// follow enters the directories of a relative path, and returns those that are missing.
func (d *destination) follow(rest string, count *linkCount) (missing string, err error) {
	for rest != "" {
		name, after, _ := strings.Cut(rest, "/")
		switch name {
		case "", ".":
		case "..":
			if d.path == "" {
				return "", errOutside
			}
			parent, _ := path.Split(strings.TrimSuffix(d.path, "/"))
			d.moveTo(parent)
		default:
			err := d.followElement(name, count)
			if errors.Is(err, fs.ErrNotExist) {
				return rest, nil
			}
			if err != nil {
				return "", err
			}
		}
		rest = after
	}
	return "", nil
}

func (d *destination) followElement(name string, count *linkCount) error {
	dir, err := d.current()
	if err != nil {
		return err
	}
	info, err := dir.Lstat(name)
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return d.descend(name)
	case info.Mode().Type() != fs.ModeSymlink:
		return errNotDirectory
	}

	target, err := dir.Readlink(name)
	target = filepath.ToSlash(target)
	if err != nil {
		return err
	}
	count.links++
	count.bytes += len(target)
	switch {
	case d.barredLinks[d.pathOf(name)], path.IsAbs(target), checkName(target) != nil:
		return errOutside
	case count.links > tarfile.MaxLinks, count.bytes > tarfile.MaxLinkBytes:
		return errLinkLoop
	}
	missing, err := d.follow(target, count)
	if missing != "" {
		return errDanglingLink
	}
	return err
}

// find returns the real path of an existing name, which may itself be a symbolic link.
func (d *destination) find(name string) (string, error) {
	parent, base := path.Split(name)
	missing, err := d.enter(parent)
	if err != nil {
		return "", err
	}
	if missing != "" {
		return "", fs.ErrNotExist
	}
	dir, err := d.current()
	if err != nil {
		return "", err
	}
	info, err := dir.Lstat(path.Clean(base))
	if err == nil && info.IsDir() {
		err = errIsDirectory
	}
	return d.pathOf(base), err
}
