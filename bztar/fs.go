package bztar

import (
	"errors"
	"io"
	"io/fs"
	"unicode/utf8"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
	tarindex "github.com/bzip2/bzip2/internal/tar/index"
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
// A member whose name runs through an earlier symbolic link lies where that leads. As in
// GNU tar, the link must lead to a directory, and be relative with no ".." element.
//
// As with [os.DirFS], a directory also lists what cannot be opened: symbolic links that do
// not resolve, and names that are not UTF-8. Some members are only in [Index.Members]:
// devices and pipes, hard links with no earlier target, those below any other link, and
// names with a ".." element or more than 1,024 elements.
//
// To unpack an archive, use [ExtractConfig.Extract]: [os.CopyFS] has no limits, and makes
// links wherever they lead.
//
// To read many members, take them in the order of [Index.Members]. In any other, such as
// that of [fs.WalkDir], an archive that outgrows the cache is decoded many times over.
type FS struct {
	_ [0]func() // forbids ==, so that any field can be added

	archive *tarindex.Archive
	tree    *tarindex.Tree
}

// A Config holds the settings of an [FS]. The zero value is the default.
type Config struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Reader.Concurrency is the number of blocks decoded ahead of sequential reads.
	// Reader.MaxOutput bounds the offsets in the tar data that are served.
	Reader bzip2.ReaderConfig

	// CacheSize is the most bytes of decoded blocks that are kept, as in
	// [bzfile.Config]. 0 means 128 MiB.
	CacheSize int64
}

// Open is [Config.Open] with the default settings.
func (x *Index) Open(r io.ReaderAt) *FS { return Config{}.Open(x, r) }

// Open returns the file system of r, which must be the archive that x was built from.
// Only reading a member, even an empty one, reads r: another archive then gives an error that
// wraps [bzfile.ErrIndexMismatch], and damage one that wraps a [*bzfile.DamageError]. If
// CacheSize or Reader.MaxOutput is negative, every read of stored data fails. x must not be nil.
func (c Config) Open(x *Index, r io.ReaderAt) *FS {
	archive := x.index.Open(r, bzfile.Config{Reader: c.Reader, CacheSize: c.CacheSize})
	return &FS{archive: archive, tree: archive.Tree()}
}

var (
	errNotDirectory = errors.New("not a directory")
	errIsDirectory  = errors.New("is a directory")
)

// Open opens a file or directory.
func (fsys *FS) Open(name string) (fs.File, error) {
	place, err := fsys.lookup("open", name, true)
	if err != nil {
		return nil, err
	}
	info := fsys.infoOf(name, place)
	if info.IsDir() {
		return &directory{handle: handle{path: name, info: info}, fsys: fsys, place: place}, nil
	}
	return &file{handle{path: name, info: info}, fsys.archive.Content(info.member)}, nil
}

// ReadDir returns the entries of a directory, sorted by name.
func (fsys *FS) ReadDir(name string) ([]fs.DirEntry, error) {
	place, err := fsys.lookup("open", name, true)
	if err != nil {
		return nil, err
	}
	if fsys.tree.Kind(place) != tarheader.Directory {
		return nil, &fs.PathError{Op: "readdir", Path: name, Err: errNotDirectory}
	}
	return fsys.entriesOf(place), nil
}

// Stat describes a file or directory.
func (fsys *FS) Stat(name string) (fs.FileInfo, error) { return fsys.stat("stat", name, true) }

// Lstat is Stat, but describes a symbolic link itself.
func (fsys *FS) Lstat(name string) (fs.FileInfo, error) { return fsys.stat("lstat", name, false) }

func (fsys *FS) stat(op, name string, followLast bool) (fs.FileInfo, error) {
	place, err := fsys.lookup(op, name, followLast)
	if err != nil {
		return nil, err
	}
	return fsys.infoOf(name, place), nil
}

// ReadLink returns the target of a symbolic link, as it is stored.
func (fsys *FS) ReadLink(name string) (string, error) {
	place, err := fsys.lookup("readlink", name, false)
	if err != nil {
		return "", err
	}
	if fsys.tree.Kind(place) != tarheader.Symlink {
		return "", &fs.PathError{Op: "readlink", Path: name, Err: fs.ErrInvalid}
	}
	return fsys.infoOf(name, place).header.Linkname, nil
}

func (fsys *FS) lookup(op, name string, followLast bool) (tarindex.Place, error) {
	if name == "." {
		return tarindex.Place{}, nil
	}
	// A name that is found is clean. That spares a deep one the slow pass of ValidPath.
	place, err := fsys.tree.Find(name, followLast)
	switch {
	case name == "", !utf8.ValidString(name), err != nil && !fs.ValidPath(name):
		err = fs.ErrInvalid
	case err == nil && fsys.tree.Kind(place) == tarheader.Special:
		err = fs.ErrNotExist
	}
	if err != nil {
		return place, &fs.PathError{Op: op, Path: name, Err: err}
	}
	return place, nil
}
