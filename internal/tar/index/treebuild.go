package index

import (
	"fmt"

	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// Building the tree replays an extraction: a member's name, and the target of a hard
// link, mean what they would on disk at that moment.
//
// GNU tar refuses a member below a file, and a file in place of a directory that is not
// empty. Here the later member wins both times.

// maxLinkWork bounds the bytes of link targets that building may resolve, beyond the size
// of the records. A link is resolved again whenever its way may have changed, so an archive
// could otherwise make each of its members cost header.MaxLinkBytes.
const maxLinkWork = 64 << 20

var errLinkWork = fmt.Errorf("bztar: the members' names pass through more than %d MiB of link targets", maxLinkWork>>20)

func buildTree(members *table) (*Tree, error) {
	t := newTree(members)
	t.building = true
	for i := range members.count() {
		t.addMember(i)
		if t.linkWork > maxLinkWork+len(members.records) {
			return nil, errLinkWork
		}
	}
	t.building = false
	t.forgetLinks()

	for i := int32(1); i < int32(len(t.nodes)); i++ {
		n := &t.nodes[i]
		if n.parent == none {
			continue
		}
		parent := &t.nodes[n.parent]
		n.nextSibling, parent.firstChild = parent.firstChild, i
	}
	t.resolveAllLinks()
	return t, nil
}

// resolveAllLinks resolves the links that can be reached from the root.
func (t *Tree) resolveAllLinks() {
	for pending := []int32{0}; len(pending) > 0; {
		dir := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		for n := t.nodes[dir].firstChild; n != 0; n = t.nodes[n].nextSibling {
			switch t.nodes[n].kind {
			case tarheader.Directory:
				pending = append(pending, n)
			case tarheader.Symlink:
				if _, resolved := t.links[n]; !resolved {
					t.resolve(n)
				}
			}
		}
	}
}

func (t *Tree) forgetLinks() {
	if len(t.links) > 0 {
		t.links = map[int32]resolution{}
	}
}

func (t *Tree) addMember(member int32) {
	h := t.table.names(member)
	kind := tarheader.KindOf(&h)
	name, ok := tarheader.CleanName(h.Name)
	switch {
	case !ok, tarheader.TooDeep(name), kind == tarheader.Nothing, kind == tarheader.Continued:
		return
	case name == "" && kind != tarheader.Directory:
		return
	case kind == tarheader.HardLink:
		target, found := t.hardLinkTarget(h.Linkname)
		if !found {
			return
		}
		member, kind = target.member, target.kind
	}

	switch w := t.walkWhileBuilding(name); w.err {
	case nil:
		t.replace(w.at, member, kind)
	case errNotDirectory:
		t.replace(w.at, none, tarheader.Directory)
		fallthrough
	case errMissing:
		t.attach(node{label: w.rest, parent: t.split(w.at), member: member, kind: kind})
	}
}

func (t *Tree) hardLinkTarget(linkname string) (target node, found bool) {
	name, ok := tarheader.CleanName(linkname)
	if !ok {
		return node{}, false
	}
	w := t.walkWhileBuilding(name)
	return t.nodes[w.at.node], w.err == nil && t.Kind(w.at) != tarheader.Directory
}

// walkWhileBuilding keeps no failure of a link, which the next member may mend.
func (t *Tree) walkWhileBuilding(name string) walk {
	w := t.walk(name, false)
	if w.err == errBadLink || w.err == errLinkLoop {
		t.forgetLinks()
	}
	return w
}

// attach adds n below its parent, in the place of any node with the same first element.
func (t *Tree) attach(n node) int32 {
	number := int32(len(t.nodes))
	t.nodes = append(t.nodes, n)
	t.children[edge{n.parent, firstElement(n.label)}] = number
	return number
}

// split makes p the end of a node's label, and returns that node.
func (t *Tree) split(p Place) int32 {
	below := t.labelBelow(p)
	if below == "" {
		return p.node
	}
	old := t.nodes[p.node]
	upper := t.attach(node{label: old.label[:p.end], parent: old.parent, member: none, kind: tarheader.Directory})
	t.nodes[p.node].label, t.nodes[p.node].parent = below, upper
	t.children[edge{upper, firstElement(below)}] = p.node
	t.forgetLinks() // they hold places in the old label
	return upper
}

// replace puts a member at p. Only a directory keeps what is below it.
func (t *Tree) replace(p Place, member int32, kind tarheader.Kind) {
	number := t.split(p)
	n := &t.nodes[number]
	switch {
	case n.kind == tarheader.Directory && kind != tarheader.Directory:
		replacement := node{label: n.label, parent: n.parent, member: member, kind: kind}
		n.parent = none
		t.attach(replacement)
		t.forgetLinks()
		return
	case n.kind == tarheader.Symlink:
		t.forgetLinks()
	}
	n.member, n.kind = member, kind
}
