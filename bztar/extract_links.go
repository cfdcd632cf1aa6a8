package bztar

// Where a symbolic link leads can change until the last member, and a link that is skipped
// must not have replaced a file. So links wait in memory, where later members can pass
// through them, and are made at the end: each after those that it leads through.

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"runtime"
	"strings"
	"time"
)

// A symlink is what a symbolic link holds. Hard links to it share it.
type symlink struct {
	target   string // with slashes; "" if tooLong
	tooLong  bool
	modified time.Time
	first    *link // that was made with it
}

func newSymlink(target string, modified time.Time) *symlink {
	if len(target) > maxNameSize {
		return &symlink{tooLong: true}
	}
	if runtime.GOOS == "windows" && target != "" {
		target = path.Clean(target) // as Windows does, before it follows any link in it
	}
	return &symlink{target: strings.Clone(target), modified: modified}
}

// A link is a symbolic link at an entry.
type link struct {
	entry
	*symlink
	member string // its name in the archive; "" if dst had it before

	visited bool // by resolve, which sets the rest
	leadsTo spot
	err     error
}

func (l *link) isPending() bool { return l.member != "" }

// A spot is where a path leads: to dir, and then down so many names that are not
// directories. A path that dangles thus counts as leading where it would if they were.
type spot struct {
	dir   *folder
	below int
}

var (
	errLeadsOutside = errors.New("it is a symbolic link that is absolute or leads outside the destination")
	errLongChain    = errors.New("it leads through too many other symbolic links")
	errUnsure       = errors.New(`its target has a ".." element after a name that leads nowhere`)
)

// promiseLink notes a link for finishLinks. For the later members, it is there.
func (d *destination) promiseLink(at entry, member string, s *symlink) error {
	f, err := d.folderAt(at)
	if err != nil {
		return err
	}
	if f != nil && !d.isEmpty(f) {
		return errNotEmpty
	}
	if err := d.budget.addRecord(len(at.name) + len(member) + len(s.target)); err != nil {
		return err
	}
	d.dropPending(at)
	text := strings.Clone(member)
	start := strings.LastIndex(text, at.name) // it is an element of the member's name
	at.name = text[start : start+len(at.name)]
	l := &link{entry: at, symlink: s, member: text}
	d.pending[at] = l
	at.dir.pendingLinks++
	d.promised = append(d.promised, l)
	return nil
}

func (t *tree) dropPending(at entry) {
	if t.pending[at] != nil {
		delete(t.pending, at)
		at.dir.pendingLinks--
	}
}

func (t *tree) isEmpty(f *folder) bool { return f.pendingLinks == 0 && t.readFirstName(f) == io.EOF }

// readFirstName returns io.EOF if the disk has nothing in f.
func (t *tree) readFirstName(f *folder) error {
	t.closeFile() // which may have been read to its end
	dir, err := t.openAsFile(f)
	if err == nil {
		_, err = dir.Readdirnames(1)
	}
	return err
}

// finishLinks makes the links that no later member has replaced.
func (d *destination) finishLinks() {
	r := &resolver{tree: d.tree, settle: d.settle}
	for _, l := range d.promised {
		if d.pending[l.entry] == l {
			r.resolve(l)
		}
	}
	if !d.outsideLinks {
		d.verifyLinks()
	}
}

// settle makes or skips a link that has been resolved.
func (d *destination) settle(r *resolver, l *link) {
	err := d.objection(l)
	if err == nil && !d.outsideLinks {
		err = r.straighten(l)
	}
	if err == nil {
		err = d.makeSymlink(l)
	}
	d.dropPending(l.entry)
	if err != nil {
		d.skip(l.member, err)
	}
}

// objection returns why a link that has been resolved may not stay. A loop leads nowhere.
func (d *destination) objection(l *link) error {
	if d.outsideLinks || l.err == errLinkLoop {
		return nil
	}
	return l.err
}

func (d *destination) makeSymlink(l *link) (err error) {
	switch {
	case l.tooLong:
		return errLongName
	case l.first != nil:
		err = d.makeHardLink(l.entry, l.first.entry)
	default:
		err = d.place(l.entry, func(dir *os.Root, name string) error { return d.symlinkAt(dir, entry{l.dir, name}, l.target) })
	}
	if err != nil {
		return err
	}
	err = d.setLinkTime(l.entry, l.modified)
	if errors.Is(err, fs.ErrNotExist) { // as under Wine, which says that it has made one
		return errors.ErrUnsupported
	}
	d.claim(l.entry)
	d.links[l.entry] = l
	d.made = append(d.made, l)
	l.first = cmp.Or(l.first, l)
	return err
}

// verifyLinks judges the new links again, by the disk alone, and removes any that fails.
// The first verdict can be wrong where one link has several names, as by case, or where a
// link of a loop could not be made. No link that stays leads through one that goes.
func (d *destination) verifyLinks() {
	d.links, d.pending, d.promised = nil, nil, nil // to make room
	disk := newTree(d.root.handle, &budget{members: d.budget.members, maxMembers: d.budget.maxMembers, input: d.budget.input})
	defer disk.close()
	r := resolver{tree: disk}
	objections := map[*link]error{}
	for _, l := range d.made {
		l.target = "" // the disk has it now
		found, err := r.resolveAt(l.pathFrom(d.root))
		if err == nil {
			err = d.objection(found)
		}
		if err != nil {
			objections[l] = err
		}
	}
	for _, l := range d.made {
		if err := objections[l]; err != nil {
			_ = d.remove(l.entry) // it is named in any case
			d.skip(l.member, err)
		}
	}
}
