package bztar

import (
	"cmp"
	"crypto/rand"
	"errors"
	"hash/maphash"
	"io/fs"
	"os"
	"time"
)

// A destination creates the members in a tree.
type destination struct {
	*tree
	outsideLinks bool
	skip         func(member string, err error) // for what fails after the last member

	promised, made []*link // in the archive's order, and in that of their making

	// Some file systems take several names for one, by case or by Unicode's forms. That
	// shows when a name is new to this run, and its file is not. Hashes stand for both.
	seed               maphash.Seed
	ownNames, ownFiles map[uint64]struct{}

	umask      fs.FileMode
	umaskKnown bool
}

func newDestination(root *os.Root, b *budget, outsideLinks bool, skip func(string, error)) *destination {
	return &destination{
		tree: newTree(root, b), outsideLinks: outsideLinks, skip: skip,
		seed: maphash.MakeSeed(), ownNames: map[uint64]struct{}{}, ownFiles: map[uint64]struct{}{},
	}
}

// A fileID tells a file from all others that exist. It is zero where the system has none.
type fileID struct{ device, number uint64 }

var (
	errAlias    = errors.New("the file system takes its name for that of an earlier member")
	errNotEmpty = errors.New("a directory that is not empty has its name")
	errNotOwn   = errors.New("that is no member which was extracted")
)

// claim notes that this run has made the file at an entry.
func (d *destination) claim(at entry) {
	if id := d.identify(at); id.number != 0 {
		d.ownFiles[maphash.Comparable(d.seed, id)] = struct{}{}
	}
}

// hasPlaced reports whether this run has made something under the name of an entry.
func (d *destination) hasPlaced(at entry) bool {
	_, ok := d.ownNames[maphash.Comparable(d.seed, at)]
	return ok
}

// isAlias reports whether an entry is a file of this run, which gave it another name.
func (d *destination) isAlias(at entry) bool {
	if d.hasPlaced(at) {
		return false
	}
	_, ok := d.ownFiles[maphash.Comparable(d.seed, d.identify(at))]
	return ok
}

// temporaryName returns a name that neither the archive nor the directory has.
func temporaryName() string { return ".bztar-" + rand.Text() }

// A creator fails if its name exists, and leaves nothing behind if it fails.
type creator func(dir *os.Root, name string) error

// place creates an entry, in place of whatever is there.
func (d *destination) place(at entry, create creator) error {
	dir, err := d.open(at.dir)
	if err != nil {
		return err
	}
	err = create(dir, at.name)
	if errors.Is(err, fs.ErrExist) {
		err = d.replace(dir, at, create)
	}
	if err != nil {
		return err
	}
	d.ownNames[maphash.Comparable(d.seed, at)] = struct{}{}
	d.dropPending(at)
	return nil
}

// replace removes the old entry only once the new one is whole, under another name.
func (d *destination) replace(dir *os.Root, at entry, create creator) error {
	if d.isAlias(at) {
		return errAlias
	}
	temporary := temporaryName()
	if err := create(dir, temporary); err != nil {
		return err
	}
	// Renaming alone would not replace a directory, would do nothing to another link to
	// the same file, and would make ext4 write the data out at once.
	err := d.remove(at)
	if err == nil {
		err = dir.Rename(temporary, at.name)
	}
	if err != nil {
		_ = dir.Remove(temporary) // err has the cause
	}
	return err
}

// remove removes anything but a directory that is not empty.
func (d *destination) remove(at entry) error {
	f := d.folders[at]
	if f != nil && f.pendingLinks > 0 {
		return errNotEmpty
	}
	if f != nil {
		d.release(f)
	}
	dir, err := d.open(at.dir)
	if err != nil {
		return err
	}
	if err := dir.Remove(at.name); err != nil {
		return err
	}
	if f != nil {
		f.final = nil
	}
	delete(d.folders, at)
	delete(d.links, at)
	return nil
}

func (d *destination) makeFile(at entry, perm fs.FileMode, modified time.Time, write func(*os.File) error) error {
	err := d.place(at, func(dir *os.Root, name string) error {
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
	d.claim(at)
	return d.setTime(at, modified)
}

// findOriginal returns the file that a hard link names, or else the symbolic link. It must
// be a member: a new name for an older file could bring it out of a private directory.
func (d *destination) findOriginal(name string) (entry, *symlink, error) {
	if name == "" {
		return entry{}, nil, errIsDirectory
	}
	at, err := d.find(name)
	if err != nil {
		return at, nil, err
	}
	f, l, err := d.lookup(at)
	switch {
	case f != nil:
		return at, nil, errIsDirectory
	case l != nil && l.isPending():
		return at, l.symlink, nil
	case l == nil && err != errNotDirectory:
		return at, nil, err
	case d.isAlias(at):
		return at, nil, errAlias
	case !d.hasPlaced(at):
		return at, nil, errNotOwn
	}
	return at, nil, nil
}

// makeHardLink sets no mode or time, as the file has its own.
func (d *destination) makeHardLink(at, original entry) error {
	above := commonFolder(at.dir, original.dir)
	d.budget.steps += int64(at.dir.depth + original.dir.depth - 2*above.depth)
	return d.place(at, func(_ *os.Root, name string) error {
		dir, err := d.open(above)
		if err != nil {
			return err
		}
		return dir.Link(original.pathFrom(above), entry{at.dir, name}.pathFrom(above))
	})
}

// commonFolder returns the deepest directory that is or holds both a and b.
func commonFolder(a, b *folder) *folder {
	for a != b {
		if a.depth > b.depth {
			a = a.dir
		} else {
			b = b.dir
		}
	}
	return a
}
