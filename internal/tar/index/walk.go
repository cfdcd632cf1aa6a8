package index

import (
	"errors"
	"io/fs"
	"path"
	"strings"

	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// Why a walk stops. Only building the tree tells the first three apart.
var (
	errMissing      = errors.New("an element is missing")
	errNotDirectory = errors.New("an element is not a directory")
	errBadLink      = errors.New("a link on the way leads to no directory")
	errLinkLoop     = errors.New("too many levels of symbolic links")
	errUnresolved   = errors.New("a link on the way is yet to be resolved")
)

// A resolution is where a path leads, and what the links on the way count towards the
// limits. Each link is resolved once, and other walks then pass it in one step.
type resolution struct {
	at               Place
	links, linkBytes int32
	err              error
}

// A walk is a path that is being followed.
type walk struct {
	resolution
	rest       string // from at
	followLast bool   // whether a link in the last element is followed
	link       int32  // whose target the path is, or none
	awaited    int32  // the link that caused errUnresolved
	steps      int    // taken so far
}

// Find returns the place of a clean path, which is "" for the root. It finds no other path.
// Symbolic links are followed within the tree: that in the last element only if asked for.
func (t *Tree) Find(name string, followLast bool) (Place, error) {
	w := t.walk(name, followLast)
	switch w.err {
	case nil, errLinkLoop:
		return w.at, w.err
	}
	return Place{}, fs.ErrNotExist
}

// walk follows a path from the root as far as it leads. It changes t only if it meets
// a link that is not resolved, which a built tree does not have.
func (t *Tree) walk(name string, followLast bool) walk {
	w := walk{rest: name, followLast: followLast, link: none}
	for t.advance(&w) {
		t.resolve(w.awaited)
	}
	return w
}

// resolve notes where a link leads. It keeps a stack of its own, since a chain of links
// may be millions long.
func (t *Tree) resolve(link int32) {
	stack := []walk{t.startResolving(link)}
	for len(stack) > 0 {
		w := &stack[len(stack)-1]
		if t.advance(w) {
			stack = append(stack, t.startResolving(w.awaited))
			continue
		}
		t.links[w.link] = w.resolution
		stack = stack[:len(stack)-1]
	}
}

func (t *Tree) startResolving(link int32) walk {
	t.links[link] = resolution{err: errLinkLoop} // for a walk that comes back to it
	target := t.table.names(t.nodes[link].member).Linkname
	w := walk{rest: target, followLast: true, link: link}
	w.links, w.linkBytes = 1, int32(len(target))
	if len(target) > tarheader.MaxLinkBytes {
		w.err = errLinkLoop
		return w
	}
	t.linkWork += len(target)
	switch {
	case target == "", t.building && tarheader.MayLeadOutside(target):
		w.err = errBadLink
	case !path.IsAbs(target):
		w.at = t.parentOf(t.placeOf(link))
	}
	return w
}

// advance goes on with w until it ends or fails, or else reports that it waits for the
// link w.awaited. After a failure, w.rest starts with the element that was not found.
func (t *Tree) advance(w *walk) (waits bool) {
	for w.rest != "" && w.err == nil {
		w.err = t.step(w)
		w.steps++
	}
	if w.err == errUnresolved {
		w.err = nil
		return true
	}
	return false
}

// step takes one or more elements from w.rest.
func (t *Tree) step(w *walk) error {
	if t.Kind(w.at) != tarheader.Directory {
		return errNotDirectory
	}
	name := firstElement(w.rest)
	next, length := w.at, len(name)
	switch inTarget := w.link != none; {
	case inTarget && (name == "" || name == "."):
	case inTarget && name == ".." && w.at != (Place{}):
		next = t.parentOf(w.at)
	default: // no label has one of those three elements
		next, length = t.descend(w.at, w.rest)
		if length == 0 {
			return errMissing
		}
	}
	rest := w.rest[length:]
	if t.Kind(next) == tarheader.Symlink && (rest != "" || w.followLast) {
		var err error
		next, err = t.passLink(w, next.node, rest != "")
		if err != nil {
			return err
		}
	}
	if rest == "/" { // a final slash asks for a directory
		rest = "."
	}
	w.at, w.rest = next, strings.TrimPrefix(rest, "/")
	return nil
}

// passLink returns where a link leads, and counts it towards w's limits.
func (t *Tree) passLink(w *walk, link int32, wantDirectory bool) (Place, error) {
	r, resolved := t.links[link]
	if !resolved {
		w.awaited = link
		return Place{}, errUnresolved
	}
	w.links += r.links
	w.linkBytes += r.linkBytes
	switch {
	case r.err == errLinkLoop, w.links > tarheader.MaxLinks, w.linkBytes > tarheader.MaxLinkBytes:
		return Place{}, errLinkLoop
	case r.err != nil, wantDirectory && t.Kind(r.at) != tarheader.Directory:
		return Place{}, errBadLink
	}
	return r.at, nil
}
