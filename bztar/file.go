package bztar

import (
	"archive/tar"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	tarheader "github.com/bzip2/bzip2/internal/tar/header"
	tarindex "github.com/bzip2/bzip2/internal/tar/index"
)

// A fileInfo describes a place under the name by which it was reached.
type fileInfo struct {
	name    string
	kind    tarheader.Kind
	header  *tar.Header // without pax records; nil for a directory that is only implied
	member  int32
	archive *tarindex.Archive
}

func (fsys *FS) infoOf(name string, place tarindex.Place) *fileInfo {
	info := &fileInfo{name: path.Base(name), kind: fsys.tree.Kind(place), archive: fsys.archive}
	if member, ok := fsys.tree.Member(place); ok {
		info.header, info.member = fsys.archive.Summary(member), member
	}
	return info
}

func (i *fileInfo) Name() string   { return i.name }
func (i *fileInfo) IsDir() bool    { return i.kind == tarheader.Directory }
func (i *fileInfo) String() string { return fs.FormatFileInfo(i) }

func (i *fileInfo) Size() int64 {
	switch i.kind {
	case tarheader.File:
		return i.header.Size
	case tarheader.Symlink:
		return int64(len(i.header.Linkname))
	}
	return 0
}

func (i *fileInfo) Mode() fs.FileMode {
	if i.header == nil {
		return fs.ModeDir | 0o755
	}
	// The header's mode may have type bits that contradict its type flag.
	return (i.header.FileInfo().Mode() &^ fs.ModeType) | typeBits(i.kind)
}

func (i *fileInfo) ModTime() time.Time {
	if i.header == nil {
		return time.Time{}
	}
	return i.header.ModTime
}

func (i *fileInfo) Sys() any {
	if i.header == nil {
		return nil
	}
	return i.archive.Header(i.member)
}

// typeBits is for the kinds that the FS shows.
func typeBits(kind tarheader.Kind) fs.FileMode {
	switch kind {
	case tarheader.Directory:
		return fs.ModeDir
	case tarheader.Symlink:
		return fs.ModeSymlink
	}
	return 0
}

// A handle is what open files and directories share.
type handle struct {
	path   string
	info   *fileInfo
	closed atomic.Bool
}

// failure names the file in err, unless that is nil or io.EOF.
func (h *handle) failure(op string, err error) error {
	if err == nil || err == io.EOF {
		return err
	}
	return &fs.PathError{Op: op, Path: h.path, Err: err}
}

func (h *handle) checkOpen(op string) error {
	if h.closed.Load() {
		return h.failure(op, fs.ErrClosed)
	}
	return nil
}

func (h *handle) Stat() (fs.FileInfo, error) {
	if err := h.checkOpen("stat"); err != nil {
		return nil, err
	}
	return h.info, nil
}

func (h *handle) Close() error {
	if wasClosed := h.closed.Swap(true); wasClosed {
		return h.failure("close", fs.ErrClosed)
	}
	return nil
}

// A file is an open regular file.
type file struct {
	handle
	data *io.SectionReader
}

// checkReadable also notices a stale index where a read would not touch the archive.
func (f *file) checkReadable() error {
	if err := f.checkOpen("read"); err != nil || f.data.Size() > 0 {
		return err
	}
	return f.failure("read", f.info.archive.Check())
}

func (f *file) Read(p []byte) (int, error) {
	if err := f.checkReadable(); err != nil {
		return 0, err
	}
	n, err := f.data.Read(p)
	return n, f.failure("read", err)
}

func (f *file) ReadAt(p []byte, offset int64) (int, error) {
	if err := f.checkReadable(); err != nil {
		return 0, err
	}
	if offset < 0 { // which a SectionReader would call the end
		return 0, f.failure("read", fs.ErrInvalid)
	}
	n, err := f.data.ReadAt(p, offset)
	return n, f.failure("read", err)
}

func (f *file) Seek(offset int64, whence int) (int64, error) {
	if err := f.checkOpen("seek"); err != nil {
		return 0, err
	}
	position, err := f.data.Seek(offset, whence)
	return position, f.failure("seek", err)
}

// A directory is an open directory.
type directory struct {
	handle
	fsys   *FS
	place  tarindex.Place
	listed bool
	rest   []fs.DirEntry // listed, and not yet returned
}

func (d *directory) Read([]byte) (int, error) { return 0, d.failure("read", errIsDirectory) }

func (d *directory) ReadDir(count int) ([]fs.DirEntry, error) {
	if err := d.checkOpen("readdir"); err != nil {
		return nil, err
	}
	if !d.listed {
		d.rest, d.listed = d.fsys.entriesOf(d.place), true
	}
	switch {
	case count > 0 && len(d.rest) == 0:
		return nil, io.EOF
	case count <= 0 || count > len(d.rest):
		count = len(d.rest)
	}
	list := slices.Clip(d.rest[:count])
	d.rest = d.rest[count:]
	return list, nil
}

// entriesOf lists a directory, sorted by name.
func (fsys *FS) entriesOf(dir tarindex.Place) (list []fs.DirEntry) {
	for name, place := range fsys.tree.Children(dir) {
		if fsys.tree.Kind(place) != tarheader.Special {
			list = append(list, &dirEntry{fsys, name, place})
		}
	}
	slices.SortFunc(list, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	return list
}

// A dirEntry decodes its member's record only when asked, as a directory may be huge.
type dirEntry struct {
	fsys  *FS
	name  string
	place tarindex.Place
}

func (e *dirEntry) Name() string               { return e.name }
func (e *dirEntry) IsDir() bool                { return e.Type().IsDir() }
func (e *dirEntry) Info() (fs.FileInfo, error) { return e.fsys.infoOf(e.name, e.place), nil }
func (e *dirEntry) String() string             { return fs.FormatDirEntry(e) }
func (e *dirEntry) Type() fs.FileMode          { return typeBits(e.fsys.tree.Kind(e.place)) }
