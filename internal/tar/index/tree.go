package index

import (
	"iter"
	"strings"

	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// A Tree is what extracting the members in order would leave. Its names are bytes, and
// need not be UTF-8.
//
// It is a radix tree over the elements of paths. A row of directories that are only
// implied, and hold one entry each, is part of one node's label. So there are at most
// two nodes for each member, however deep its name, and labels share the records' memory.
type Tree struct {
	table    *table
	nodes    []node // the root is the first
	children map[edge]int32
	links    map[int32]resolution // by node; once the tree is built, of every symbolic link

	building bool
	linkWork int // the bytes of all targets that were resolved
}

type node struct {
	label  string // the path from the parent, which is "" only for the root
	parent int32  // none if the node was replaced
	member int32  // that has the header and the data; none for an implied directory
	kind   tarheader.Kind

	firstChild, nextSibling int32 // set once the tree is built; 0 ends a list
}

// none stands for no member or no node.
const none = -1

// An edge leads from a node to the child whose label starts with that element.
type edge struct {
	parent int32
	name   string
}

// A Place is a file or directory of a Tree. The zero value is the root.
type Place struct {
	node int32
	end  int32 // of the place's own name in the node's label
}

func newTree(t *table) *Tree {
	tree := &Tree{table: t, children: make(map[edge]int32, t.count()), links: map[int32]resolution{}}
	const spare = 8 // as a divisor: most archives need few nodes beyond their members
	tree.nodes = make([]node, 1, 1+t.count()+t.count()/spare)
	tree.nodes[0] = node{parent: none, member: none, kind: tarheader.Directory}
	return tree
}

// placeOf returns the place at the end of a node's label.
func (t *Tree) placeOf(n int32) Place { return Place{n, int32(len(t.nodes[n].label))} }

// labelBelow returns the part of its node's label that lies below p.
func (t *Tree) labelBelow(p Place) string {
	return strings.TrimPrefix(t.nodes[p.node].label[p.end:], "/")
}

// Kind returns what is at p: never a hard link, which is the file that it refers to.
func (t *Tree) Kind(p Place) tarheader.Kind {
	if p != t.placeOf(p.node) {
		return tarheader.Directory
	}
	return t.nodes[p.node].kind
}

// Member returns the number of the member at p, unless p is only implied.
func (t *Tree) Member(p Place) (member int32, ok bool) {
	member = t.nodes[p.node].member
	return member, member != none && p == t.placeOf(p.node)
}

// Children yields the names and places in a directory, in no order.
func (t *Tree) Children(dir Place) iter.Seq2[string, Place] {
	return func(yield func(string, Place) bool) {
		if below := t.labelBelow(dir); below != "" {
			name := firstElement(below)
			yield(name, Place{dir.node, dir.end + 1 + int32(len(name))})
			return
		}
		for n := t.nodes[dir.node].firstChild; n != 0; n = t.nodes[n].nextSibling {
			name := firstElement(t.nodes[n].label)
			if !yield(name, Place{n, int32(len(name))}) {
				return
			}
		}
	}
}

// parentOf returns the directory that holds p, which is not the root.
func (t *Tree) parentOf(p Place) Place {
	n := &t.nodes[p.node]
	if slash := strings.LastIndexByte(n.label[:p.end], '/'); slash >= 0 {
		return Place{p.node, int32(slash)}
	}
	return t.placeOf(n.parent)
}

// descend follows as many of path's first elements as one label has, from the directory
// at p. It returns the place that they lead to, and their length, which may be 0.
func (t *Tree) descend(p Place, path string) (below Place, length int) {
	n, label := p.node, t.labelBelow(p)
	if label == "" {
		var found bool
		n, found = t.children[edge{p.node, firstElement(path)}]
		if !found {
			return p, 0
		}
		label = t.nodes[n].label
	}
	length = sharedElements(label, path)
	return Place{n, int32(len(t.nodes[n].label) - len(label) + length)}, length
}

func firstElement(path string) string {
	name, _, _ := strings.Cut(path, "/")
	return name
}

// sharedElements returns the length of the whole elements that a and b both start with.
func sharedElements(a, b string) int {
	const step = 64 // deep paths share long prefixes, which == passes quickly
	i, shorter := 0, min(len(a), len(b))
	for i+step <= shorter && a[i:i+step] == b[i:i+step] {
		i += step
	}
	for i < shorter && a[i] == b[i] {
		i++
	}
	endsElement := func(path string) bool { return i == len(path) || path[i] == '/' }
	if endsElement(a) && endsElement(b) {
		return i
	}
	return max(strings.LastIndexByte(a[:i], '/'), 0)
}
