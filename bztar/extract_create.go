package bztar

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/bzip2/bzip2/internal/tarfile"
)

// The methods here create an entry of that name in the current directory.

// temporaryName returns a name that neither the archive nor the directory has.
func temporaryName() string { return ".bztar-" + rand.Text() }

// place calls create, which fails if its name exists and leaves nothing behind if it fails.
// An existing entry is removed only once the new one is whole, under another name.
func (d *destination) place(name string, create func(dir *os.Root, name string) error) error {
	dir, err := d.current()
	if err != nil {
		return err
	}
	if err := create(dir, name); !errors.Is(err, fs.ErrExist) {
		return err
	}
	temporary := temporaryName()
	if err := create(dir, temporary); err != nil {
		return err
	}
	// Renaming alone would not replace a directory, would do nothing to another link to
	// the same file, and would make ext4 write the data out at once.
	err = d.remove(dir, name)
	if err == nil {
		err = dir.Rename(temporary, name)
	}
	if err != nil {
		_ = dir.Remove(temporary) // err has the cause
	}
	return err
}

// remove removes anything but a directory that is not empty.
func (d *destination) remove(dir *os.Root, name string) error {
	if err := dir.Remove(name); err != nil {
		return err
	}
	delete(d.barredLinks, d.pathOf(name))
	d.enteredHolds = false // the way here may have been through it
	return nil
}

func (d *destination) makeFile(name string, perm fs.FileMode, modified time.Time, write func(*os.File) error) error {
	err := d.place(name, func(dir *os.Root, name string) error {
		f, err := dir.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL|openFlags, perm)
		if err != nil {
			return err
		}
		err = cmp.Or(write(f), f.Close())
		if err != nil {
			_ = dir.Remove(name) // err has the cause
		}
		return err
	})
	if err != nil {
		return err
	}
	return d.setTime(name, modified)
}

func (d *destination) makeSymlink(name, target string, modified time.Time) error {
	if len(target) > maxNameSize {
		return errLongName
	}
	err := d.place(name, func(dir *os.Root, name string) error { return dir.Symlink(target, name) })
	if err != nil {
		return err
	}
	if tarfile.MayLeadOutside(target) {
		d.barredLinks[d.pathOf(name)] = true
	}
	return d.setLinkTime(name, modified)
}

// makeHardLink links to a real path. It sets no mode or time, as the file has its own.
func (d *destination) makeHardLink(name, target string) error {
	barred := d.barredLinks[target]
	err := d.place(name, func(_ *os.Root, name string) error { return d.root.Link(target, d.pathOf(name)) })
	if err == nil && barred {
		d.barredLinks[d.pathOf(name)] = true
	}
	return err
}

// makeAndEnter is for a directory that is only implied.
func (d *destination) makeAndEnter(name string) error {
	dir, err := d.current()
	if err != nil {
		return err
	}
	if err := dir.Mkdir(name, fs.ModePerm); err != nil {
		return err
	}
	return d.descend(name)
}

// A directoryState is what a directory is given at the end. Until then its owner may
// write to it, and each new entry changes its time.
type directoryState struct {
	perm     fs.FileMode
	modified time.Time
}

const ownerAll fs.FileMode = 0o700

// makeDirectory keeps a directory that exists. The name "" is the root's.
func (d *destination) makeDirectory(name string, perm fs.FileMode, modified time.Time) error {
	dir, err := d.current()
	if err != nil {
		return err
	}
	local := path.Clean(name)
	info, err := dir.Lstat(local)
	if err == nil && info.IsDir() {
		if info.Mode()&ownerAll != ownerAll {
			_ = dir.Chmod(local, info.Mode()|ownerAll) // if this fails, so will what needs it
		}
		perm &^= d.findUmask(dir, local)
	} else {
		err = d.place(name, func(dir *os.Root, name string) error { return dir.Mkdir(name, perm|ownerAll) })
		if err == nil {
			info, err = dir.Lstat(name)
		}
		if err != nil {
			return err
		}
		perm &= info.Mode() // which the umask has been applied to
	}
	d.directories[d.pathOf(name)] = directoryState{perm, modified}
	return nil
}

// findUmask creates a directory in parent, and looks at its mode. The system call that
// gives the umask also changes it, for all goroutines.
func (d *destination) findUmask(dir *os.Root, parent string) fs.FileMode {
	if d.umaskKnown {
		return d.umask
	}
	const strictest = fs.ModePerm &^ ownerAll
	probe := path.Join(parent, temporaryName())
	if err := dir.Mkdir(probe, fs.ModePerm); err != nil {
		return strictest
	}
	info, err := dir.Lstat(probe)
	if cmp.Or(err, dir.Remove(probe)) != nil {
		return strictest
	}
	d.umask, d.umaskKnown = fs.ModePerm&^info.Mode(), true
	return d.umask
}

// finishDirectories gives each directory its mode and time. It takes what is inside one
// first, since the mode may bar the way.
func (d *destination) finishDirectories(report func(name string, err error)) {
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(d.directories))) {
		if err := d.finishDirectory(name, d.directories[name]); err != nil {
			report(name+"/", err)
		}
	}
}

func (d *destination) finishDirectory(real string, state directoryState) error {
	start := strings.LastIndexByte(real, '/') + 1
	d.moveTo(real[:start])
	name := path.Clean(real[start:])
	dir, err := d.current()
	if err != nil {
		return err
	}
	// A later member may have replaced it.
	info, err := dir.Lstat(name)
	if err != nil || !info.IsDir() {
		return err
	}
	if err := d.setTime(name, state.modified); err != nil {
		return err
	}
	if info.Mode().Perm() == state.perm {
		return nil
	}
	return dir.Chmod(name, (info.Mode()&^fs.ModePerm)|state.perm) // with any set-ID bit that it has inherited
}
