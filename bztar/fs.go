package bztar

import (
	"errors"
	"io"
	"io/fs"
	"strings"
)

// An FS is the tree that extracting an archive would leave. It is safe for concurrent
// use. Its regular files are [io.Seeker]s and [io.ReaderAt]s. The Sys method of a FileInfo
// returns the member's *tar.Header, or nil for a directory that is only implied.
//
// Names lose any leading "/" and "./". Of several members with one name, the last
// wins. A hard link is the member that it refers to. Symbolic links are followed within
// the archive only: an absolute one starts at the archive's root, and one that climbs
// above that does not resolve. A lookup follows at most 40 links, with 8 KiB of targets.
//
// Some members are only in [Index.Members]: devices and pipes, hard links with no
// earlier target, and names that are not UTF-8, have a ".." element, or have more than
// 1,024 elements. A symbolic link that does not resolve is left out of directory
// listings, so that all that is listed can be opened; Lstat and ReadLink still find it.
type FS struct {
	table table
	tree  []entry
	data  io.ReaderAt // the decompressed archive
}

// Open returns the file system of r, which must be the archive that x was built from.
// Only reading a member reads r, as [bzfile.Index.Open] describes: another archive
// gives an error that wraps [bzfile.ErrIndexMismatch], or a [*bzfile.DamageError].
func (x *Index) Open(r io.ReaderAt) *FS {
	fsys := &FS{table: x.table, tree: x.tree}
	if len(x.tree) > 0 { // an index of no data would be checked at once
		fsys.data = x.blocks.Open(r)
	}
	return fsys
}

const maxLinks, maxLinkBytes = 40, 8 << 10

var (
	errNotDirectory = errors.New("not a directory")
	errIsDirectory  = errors.New("is a directory")
	errLinkLoop     = errors.New("too many levels of symbolic links")
)

// Open opens a file or directory.
func (fsys *FS) Open(name string) (fs.File, error) {
	trail, err := fsys.lookup("open", name, true)
	if err != nil {
		return nil, err
	}
	info := fsys.infoOf(name, trail[len(trail)-1])
	if info.IsDir() {
		return &directory{handle: handle{path: name, info: info}, fsys: fsys, trail: trail, rest: trail[len(trail)-1].below()}, nil
	}
	return &file{handle{path: name, info: info}, fsys.content(info.number)}, nil
}

// ReadDir returns the entries of a directory, sorted by name.
func (fsys *FS) ReadDir(name string) ([]fs.DirEntry, error) {
	f, err := fsys.Open(name)
	if err != nil {
		return nil, err
	}
	if d, ok := f.(*directory); ok {
		return d.ReadDir(-1)
	}
	return nil, &fs.PathError{Op: "readdir", Path: name, Err: errNotDirectory}
}

// Stat describes a file or directory.
func (fsys *FS) Stat(name string) (fs.FileInfo, error) { return fsys.stat("stat", name, true) }

// Lstat is Stat, but describes a symbolic link itself.
func (fsys *FS) Lstat(name string) (fs.FileInfo, error) { return fsys.stat("lstat", name, false) }

func (fsys *FS) stat(op, name string, follow bool) (fs.FileInfo, error) {
	trail, err := fsys.lookup(op, name, follow)
	if err != nil {
		return nil, err
	}
	return fsys.infoOf(name, trail[len(trail)-1]), nil
}

// ReadLink returns the target of a symbolic link, as it is stored.
func (fsys *FS) ReadLink(name string) (string, error) {
	trail, err := fsys.lookup("readlink", name, false)
	if err != nil {
		return "", err
	}
	n := trail[len(trail)-1]
	if fsys.kindOf(n) != kindSymlink {
		return "", &fs.PathError{Op: "readlink", Path: name, Err: fs.ErrInvalid}
	}
	_, _, target := fsys.table.names(n.own().content)
	return target, nil
}

func (fsys *FS) kindOf(n node) kind {
	if e := n.own(); e != nil {
		return fsys.table.kind(e.content)
	}
	return kindDirectory
}

// lookup returns the nodes from the root to name.
func (fsys *FS) lookup(op, name string, follow bool) (trail []node, err error) {
	if err = fs.ErrInvalid; fs.ValidPath(name) {
		trail, err = fsys.walk([]node{{entries: fsys.tree}}, name, follow)
	}
	if err != nil {
		return nil, &fs.PathError{Op: op, Path: name, Err: err}
	}
	return trail, nil
}

// walk follows a path from the last node of trail, which it overwrites. It follows a
// link in the path's last element only if asked to.
func (fsys *FS) walk(trail []node, path string, follow bool) ([]node, error) {
	var links, linkBytes int
	for more := true; more; {
		var name string
		name, path, more = strings.Cut(path, "/")
		dir := trail[len(trail)-1]
		switch {
		case fsys.kindOf(dir) != kindDirectory, name == ".." && len(trail) == 1:
			return nil, fs.ErrNotExist
		case name == "..":
			trail = trail[:len(trail)-1]
			continue
		case name == "" || name == ".":
			continue
		}
		child, found := dir.child(name)
		if !found {
			return nil, fs.ErrNotExist
		}
		if fsys.kindOf(child) != kindSymlink || !more && !follow {
			trail = append(trail, child)
			continue
		}

		_, _, target := fsys.table.names(child.own().content)
		switch links, linkBytes = links+1, linkBytes+len(target); {
		case links > maxLinks || linkBytes > maxLinkBytes:
			return nil, errLinkLoop
		case target == "":
			return nil, fs.ErrNotExist
		case target[0] == '/':
			trail = trail[:1]
		}
		if more {
			target += "/" + path
		}
		path, more = target, true
	}
	return trail, nil
}

// content returns the data of a regular file.
func (fsys *FS) content(number int32) *io.SectionReader {
	m, offset := fsys.table.member(number, false), fsys.table.offsets[number]
	if m.fragments == nil {
		return io.NewSectionReader(fsys.data, offset, m.Size)
	}
	return io.NewSectionReader(&sparseFile{fsys.data, offset, m.fragments}, 0, m.Size)
}
