package bztar

import (
	"cmp"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"
)

// A finalState is what a directory is given at the end. Until then its owner may write to
// it, and each new entry changes its time.
type finalState struct {
	perm     fs.FileMode
	modified time.Time // only for one that this run made
}

const ownerAll fs.FileMode = 0o700

// isImplied reports whether a directory was made for other members, and has had none of its own.
func (t *tree) isImplied(at entry) bool {
	f := t.folders[at]
	return f != nil && f.made && f.final == nil
}

// makeParents creates the directories in missing, each of which ends in a slash, and
// returns the last.
func (d *destination) makeParents(dir *folder, missing string) (_ *folder, err error) {
	for missing != "" && err == nil {
		var name string
		name, missing, _ = strings.Cut(missing, "/")
		dir, err = d.makeFolder(entry{dir, name}, fs.ModePerm)
	}
	return dir, err
}

func (d *destination) makeFolder(at entry, perm fs.FileMode) (*folder, error) {
	err := d.place(at, func(dir *os.Root, name string) error { return dir.Mkdir(name, perm) })
	if err != nil {
		return nil, err
	}
	d.claim(at)
	f, err := d.addFolder(at)
	if err != nil {
		return nil, err
	}
	f.made = true
	return f, nil
}

// makeDirectory is for a member. It keeps a directory that exists.
func (d *destination) makeDirectory(at entry, perm fs.FileMode, modified time.Time) error {
	d.dropPending(at)
	f, err := d.folderAt(at)
	switch {
	case err != nil:
		return err
	case f != nil && !f.made:
		return d.unlock(f, perm)
	case f != nil:
		f.final = &finalState{perm &^ d.findUmask(f), modified}
		return nil
	}
	f, err = d.makeFolder(at, perm|ownerAll)
	if err != nil {
		return err
	}
	_, info, err := d.stat(f)
	if err != nil {
		return err
	}
	f.final = &finalState{perm & info.Mode(), modified} // which the umask has been applied to
	return nil
}

// stat returns f's parent too, through which its mode is changed.
func (d *destination) stat(f *folder) (parent *os.Root, info fs.FileInfo, err error) {
	parent, err = d.open(f.dir)
	if err != nil {
		return nil, nil, err
	}
	info, err = parent.Lstat(f.name)
	return parent, info, err
}

// unlock lets an archive with read-only directories be extracted over an earlier copy.
// The directory gets its mode back at the end.
func (d *destination) unlock(f *folder, stored fs.FileMode) error {
	if stored&ownerAll == ownerAll {
		return nil
	}
	parent, info, err := d.stat(f)
	if err != nil || info.Mode()&ownerAll == ownerAll {
		return err
	}
	f.final = &finalState{perm: info.Mode().Perm()}
	_ = parent.Chmod(f.name, info.Mode()|ownerAll) // if this fails, so will what needs it
	return nil
}

// findUmask creates a directory in f, and looks at its mode. The system call that gives
// the umask also changes it, for all goroutines.
func (d *destination) findUmask(f *folder) fs.FileMode {
	if d.umaskKnown {
		return d.umask
	}
	const strictest = fs.ModePerm &^ ownerAll
	dir, err := d.open(f)
	if err != nil {
		return strictest
	}
	probe := temporaryName()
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
func (d *destination) finishDirectories() {
	for _, f := range slices.Backward(d.known) {
		if f.final == nil {
			continue
		}
		if err := d.finishDirectory(f); err != nil {
			d.skip(f.pathFrom(d.root)+"/", err)
		}
	}
}

func (d *destination) finishDirectory(f *folder) error {
	parent, info, err := d.stat(f)
	if err != nil || !info.IsDir() {
		return err
	}
	var timeErr, modeErr error
	if f.made {
		timeErr = d.setTime(f.entry, f.final.modified)
	}
	if info.Mode().Perm() != f.final.perm {
		modeErr = parent.Chmod(f.name, (info.Mode()&^fs.ModePerm)|f.final.perm) // with any set-ID bit that it has inherited
	}
	return cmp.Or(modeErr, timeErr)
}
