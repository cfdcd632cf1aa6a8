package bztar

import (
	"archive/tar"
	"cmp"
	"io/fs"
	"path"
	"slices"
	"sort"
	"strings"
)

// The file system is one list of paths, sorted with the slash before every other
// byte. A directory's own entry, if it has one, then comes right before all that is
// below it, and its children are in order. So a directory is a range of the list, and
// one that is only implied by its contents takes no memory.

// maxDepth keeps the work of a walk near the size of the names: a path of n
// elements implies n directories, each with a path of its own.
const maxDepth = 1024

// An entry is a member that the file system shows.
type entry struct {
	path    string
	member  int32 // the last of that path
	content int32 // what a hard link refers to, or else member
}

// A kind is what a member becomes when it is extracted.
type kind int

const (
	kindNone kind = iota // nothing: a global header, a volume label...
	kindFile
	kindDirectory
	kindSymlink
	kindHardLink
	kindSpecial // a device or a pipe
)

func (t *table) kind(i int32) kind {
	const typeGNUDumpDir = 'D' // a directory in an incremental archive
	switch name, typeflag, _ := t.names(i); typeflag {
	case tar.TypeReg, tar.TypeCont, tar.TypeGNUSparse:
		if strings.HasSuffix(name, "/") { // as old archivers wrote directories
			return kindDirectory
		}
		return kindFile
	case tar.TypeDir, typeGNUDumpDir:
		return kindDirectory
	case tar.TypeSymlink:
		return kindSymlink
	case tar.TypeLink:
		return kindHardLink
	case tar.TypeChar, tar.TypeBlock, tar.TypeFifo:
		return kindSpecial
	}
	return kindNone
}

// cleanName returns the path of a member, which is "" for the root, and whether io/fs
// can have it. Like tar, it drops leading slashes, and refuses any ".." element.
func cleanName(name string) (clean string, ok bool) {
	if name == ".." || strings.HasPrefix(name, "../") || strings.HasSuffix(name, "/..") || strings.Contains(name, "/../") {
		return "", false
	}
	// For the usual names these return a part of name, and allocate nothing.
	clean = path.Clean(strings.TrimLeft(strings.TrimPrefix(name, "./"), "/"))
	if clean == "." {
		return "", true
	}
	return clean, fs.ValidPath(clean) && strings.Count(clean, "/") < maxDepth
}

// comparePaths orders paths element by element.
func comparePaths(a, b string) int {
	const step = 16 // paths share long prefixes, which == passes quickly
	i, shorter := 0, min(len(a), len(b))
	for i+step <= shorter && a[i:i+step] == b[i:i+step] {
		i += step
	}
	for i < shorter && a[i] == b[i] {
		i++
	}
	switch {
	case i == shorter:
		return cmp.Compare(len(a), len(b))
	case a[i] == '/':
		return -1
	case b[i] == '/':
		return 1
	}
	return cmp.Compare(a[i], b[i])
}

func compareEntries(a, b entry) int {
	return cmp.Or(comparePaths(a.path, b.path), cmp.Compare(a.member, b.member))
}

func isBelow(path, dir string) bool {
	return len(path) > len(dir) && path[len(dir)] == '/' && path[:len(dir)] == dir
}

// buildTree returns the entries that extracting the members in order would leave.
func buildTree(t *table) []entry {
	entries := make([]entry, 0, len(t.starts))
	for i := range int32(len(t.starts)) {
		name, _, _ := t.names(i)
		if path, ok := cleanName(name); ok && t.kind(i) != kindNone && (path != "" || t.kind(i) == kindDirectory) {
			entries = append(entries, entry{path, i, i})
		}
	}
	slices.SortFunc(entries, compareEntries)
	resolveHardLinks(t, entries)
	entries = dropReplaced(t, entries)
	return slices.DeleteFunc(entries, func(e entry) bool {
		kind := t.kind(e.content)
		return kind == kindSpecial || kind == kindHardLink // whose target is missing
	})
}

// resolveHardLinks points each to the member that had its target's name at the time.
func resolveHardLinks(t *table, entries []entry) {
	var links []int32
	for i, e := range entries {
		if t.kind(e.member) == kindHardLink {
			links = append(links, int32(i))
		}
	}
	// In the archive's order, a link to a link finds that one resolved.
	slices.SortFunc(links, func(a, b int32) int { return cmp.Compare(entries[a].member, entries[b].member) })
	for _, i := range links {
		link := &entries[i]
		_, _, linkname := t.names(link.member)
		target, ok := cleanName(linkname)
		next, _ := slices.BinarySearchFunc(entries, entry{path: target, member: link.member}, compareEntries)
		if ok && next > 0 && entries[next-1].path == target && t.kind(entries[next-1].content) != kindDirectory {
			link.content = entries[next-1].content
		}
	}
}

// dropReplaced keeps the last member of each path. Where a path is both a file and,
// by what lies below it, a directory, the later of the two wins as well.
func dropReplaced(t *table, entries []entry) []entry {
	type replacement struct {
		path string
		by   int32 // what lies below path is gone, unless it is later than this member
	}
	var above []replacement // outermost first; each is later than the one before it
	kept := entries[:0]
	for i, e := range entries {
		if i+1 < len(entries) && entries[i+1].path == e.path {
			continue
		}
		for len(above) > 0 && !isBelow(e.path, above[len(above)-1].path) {
			above = above[:len(above)-1]
		}
		if len(above) > 0 && e.member < above[len(above)-1].by {
			continue
		}
		if n := len(kept); n > 0 && isBelow(e.path, kept[n-1].path) && t.kind(kept[n-1].content) != kindDirectory {
			kept = kept[:n-1]
		}
		if t.kind(e.content) != kindDirectory {
			above = append(above, replacement{e.path, e.member})
		}
		kept = append(kept, e)
	}
	return kept
}

// A node is a file or directory: the entries at and below its path.
type node struct {
	entries []entry
	pathLen int
}

// own returns n's entry, or nil for a directory that is only implied.
func (n node) own() *entry {
	if len(n.entries) > 0 && len(n.entries[0].path) == n.pathLen {
		return &n.entries[0]
	}
	return nil
}

// below returns the entries below n.
func (n node) below() []entry {
	if n.own() != nil {
		return n.entries[1:]
	}
	return n.entries
}

// childStart returns the offset of a child's name in the paths below n.
func (n node) childStart() int {
	if n.pathLen == 0 {
		return 0
	}
	return n.pathLen + 1
}

// child finds the node of that name in n. It compares only what follows n's own path.
func (n node) child(name string) (node, bool) {
	entries, start := n.below(), n.childStart()
	entries = entries[sort.Search(len(entries), func(i int) bool { return comparePaths(entries[i].path[start:], name) >= 0 }):]
	child := leading(entries, start, name)
	return child, len(child.entries) > 0
}

// leading returns the node of the first entries, whose element at start is name.
func leading(entries []entry, start int, name string) node {
	outside := func(i int) bool {
		rest := entries[i].path[start:]
		return rest != name && !isBelow(rest, name)
	}
	count := 1
	if len(entries) < 2 || outside(0) || !outside(1) { // most nodes are files, and need no search
		count = sort.Search(len(entries), outside)
	}
	return node{entries[:count], start + len(name)}
}

// firstChild returns the name and node of the first of some entries below n.
func (n node) firstChild(entries []entry) (string, node) {
	name, _, _ := strings.Cut(entries[0].path[n.childStart():], "/")
	return name, leading(entries, n.childStart(), name)
}
