package bztar

import (
	"errors"
	"io/fs"
	"path"
	"strings"
	"syscall"
)

// A resolver finds where links lead, each once.
type resolver struct {
	*tree
	settle  func(*resolver, *link) // is called for each pending link, once it is resolved
	nesting int
}

// resolveAt resolves the link that the disk has at a path.
func (r *resolver) resolveAt(name string) (*link, error) {
	at, err := r.find(name)
	if err != nil {
		return nil, err
	}
	_, s, err := r.inspect(at)
	if err != nil {
		return nil, err
	}
	if s == nil {
		return nil, fs.ErrNotExist
	}
	l := &link{entry: at, symlink: s}
	r.resolve(l)
	return l, nil
}

func (r *resolver) resolve(l *link) {
	if l.visited {
		return
	}
	l.visited, l.err = true, errLinkLoop // for a path that comes back to it
	r.nesting++
	l.leadsTo, l.err = r.followTarget(l)
	r.nesting--
	if l.isPending() {
		r.settle(r, l)
	}
}

func (r *resolver) followTarget(l *link) (spot, error) {
	const maxNesting = 255 // the kernel follows 40 links, but programs that do it themselves more
	at := spot{dir: l.dir}
	switch {
	case path.IsAbs(l.target):
		return at, errLeadsOutside
	case r.nesting > maxNesting:
		return at, errLongChain
	}
	err := checkName(l.target)
	for name := range strings.SplitSeq(l.target, "/") {
		if err != nil {
			break
		}
		at, err = r.step(at, name)
	}
	return at, err
}

func (r *resolver) step(at spot, name string) (spot, error) {
	switch {
	case name == "", name == ".":
		return at, nil
	case name == ".." && at.below > 0:
		return spot{at.dir, at.below - 1}, nil
	case name == ".." && at.dir == r.root:
		return at, errLeadsOutside
	case name == "..":
		return spot{dir: at.dir.dir}, nil
	case at.below > 0:
		return spot{at.dir, at.below + 1}, nil
	}
	next := entry{at.dir, name}
	if l := r.pending[next]; l != nil {
		r.resolve(l) // if it is skipped, the path goes on through what the disk has
	}
	f, l, err := r.lookup(next)
	switch {
	case l != nil:
		r.resolve(l)
		return l.leadsTo, l.err
	case err == errNotDirectory, errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENAMETOOLONG):
		return spot{at.dir, 1}, nil
	}
	return spot{dir: f}, err
}

// straighten keeps a later extraction from turning l outward. "a/../f" leaves dst once a
// is replaced by a link to ".", and only a directory that is not empty is never replaced.
// If a ".." follows any other name, l gets the direct way to where it leads now.
func (r *resolver) straighten(l *link) (err error) {
	lastUp := strings.LastIndex("/"+l.target+"/", "/../")
	if lastUp < 0 {
		return nil
	}
	head, rest := l.target[:lastUp+len("..")], l.target[lastUp+len(".."):]
	at, lasts := spot{dir: l.dir}, true
	for name := range strings.SplitSeq(head, "/") {
		if lasts && name != "" && name != "." && name != ".." {
			lasts = r.isLasting(entry{at.dir, name})
		}
		at, err = r.step(at, name)
		if err != nil {
			return errUnsure
		}
	}
	switch {
	case lasts:
		return nil
	case at.below > 0:
		return errUnsure
	}
	above := commonFolder(l.dir, at.dir)
	direct := path.Join(".", strings.Repeat("../", l.dir.depth-above.depth), entry{at.dir, rest}.pathFrom(above))
	l.symlink = newSymlink(direct, l.modified)
	return nil
}

// isLasting reports whether an entry is a directory in which the disk has something.
func (t *tree) isLasting(at entry) bool {
	f, _, _ := t.lookup(at)
	if f != nil && !f.lasting {
		f.lasting = t.readFirstName(f) == nil
	}
	return f != nil && f.lasting
}
