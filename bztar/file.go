package bztar

import (
	"io"
	"io/fs"
	"path"
	"slices"
	"sync/atomic"
	"time"
)

// A fileInfo describes a node under the name by which it was reached.
type fileInfo struct {
	name   string
	kind   kind
	member *member // nil for a directory that is only implied
	number int32
	table  *table
}

func (fsys *FS) infoOf(name string, n node) *fileInfo {
	info := &fileInfo{name: path.Base(name), kind: fsys.kindOf(n), table: &fsys.table}
	if e := n.own(); e != nil {
		fields := fsys.table.fields(e.content)
		info.member, info.number = new(member), e.content
		info.member.readScalars(&fields)
	}
	return info
}

func (i *fileInfo) Name() string   { return i.name }
func (i *fileInfo) IsDir() bool    { return i.kind == kindDirectory }
func (i *fileInfo) String() string { return fs.FormatFileInfo(i) }

func (i *fileInfo) Size() int64 {
	switch i.kind {
	case kindFile:
		return i.member.Size
	case kindSymlink:
		return int64(len(i.member.Linkname))
	}
	return 0
}

func (i *fileInfo) Mode() fs.FileMode {
	if i.member == nil {
		return fs.ModeDir | 0o755
	}
	// The header's mode may have type bits that contradict its type flag.
	return i.member.FileInfo().Mode()&^fs.ModeType | i.kind.mode()
}

func (i *fileInfo) ModTime() time.Time {
	if i.member == nil {
		return time.Time{}
	}
	return i.member.ModTime
}

func (i *fileInfo) Sys() any {
	if i.member == nil {
		return nil
	}
	return &i.table.member(i.number, true).Header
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
	if h.closed.Swap(true) {
		return h.failure("close", fs.ErrClosed)
	}
	return nil
}

// A file is an open regular file.
type file struct {
	handle
	data *io.SectionReader
}

func (f *file) Read(p []byte) (int, error) {
	if err := f.checkOpen("read"); err != nil {
		return 0, err
	}
	n, err := f.data.Read(p)
	return n, f.failure("read", err)
}

func (f *file) ReadAt(p []byte, offset int64) (int, error) {
	if err := f.checkOpen("read"); err != nil {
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
	fsys  *FS
	trail []node  // from the root to the directory
	rest  []entry // below it, and not yet listed
}

func (d *directory) Read([]byte) (int, error) { return 0, d.failure("read", errIsDirectory) }

func (d *directory) ReadDir(count int) (list []fs.DirEntry, err error) {
	if err := d.checkOpen("readdir"); err != nil {
		return nil, err
	}
	for len(d.rest) > 0 && (count <= 0 || len(list) < count) {
		name, child := d.trail[len(d.trail)-1].firstChild(d.rest)
		d.rest = d.rest[len(child.entries):]
		if d.fsys.kindOf(child) == kindSymlink {
			if _, err := d.fsys.walk(slices.Clone(d.trail), name, true); err != nil {
				continue
			}
		}
		list = append(list, &dirEntry{d.fsys, name, child})
	}
	if len(list) == 0 && count > 0 {
		return nil, io.EOF
	}
	return list, nil
}

// A dirEntry decodes its member's record only when asked, as a directory may be huge.
type dirEntry struct {
	fsys *FS
	name string
	node node
}

func (e *dirEntry) Name() string               { return e.name }
func (e *dirEntry) IsDir() bool                { return e.Type().IsDir() }
func (e *dirEntry) Info() (fs.FileInfo, error) { return e.fsys.infoOf(e.name, e.node), nil }
func (e *dirEntry) String() string             { return fs.FormatDirEntry(e) }
func (e *dirEntry) Type() fs.FileMode          { return e.fsys.kindOf(e.node).mode() }

// mode returns the type bits of a kind that the FS shows.
func (k kind) mode() fs.FileMode {
	switch k {
	case kindDirectory:
		return fs.ModeDir
	case kindSymlink:
		return fs.ModeSymlink
	}
	return 0
}
