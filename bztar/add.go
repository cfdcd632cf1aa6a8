package bztar

import (
	"archive/tar"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"time"

	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// An AddConfig holds the settings of [Writer.AddDir]. The zero value is the default.
type AddConfig struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Prefix is the folder of all names, such as "app-1.2". It is the first member, with
	// the mode and time of dir. With "", dir itself is no member. It has slashes, is not
	// absolute, and has no ".." element.
	Prefix string

	// Filter, unless nil, is called before each file is opened, and may change h. If it
	// returns false the file is left out, a directory with its contents. h.Name starts with
	// Prefix, and ends in a slash for a directory. A file with several names is shown whole
	// under each; all but the first that is stored then become hard links.
	Filter func(h *tar.Header) bool
}

// AddDir adds all that is in dir, as "tar --sort=name" does: files, directories, links,
// pipes and devices, with their modes, owners, and times cut to the second. It follows no
// symbolic link below dir, and reads nothing outside dir, even if that changes meanwhile.
// If the Writer's destination is a file in dir, it is left out. An access control list is
// not stored, so on Linux a mode loses the rights that its list denies to anyone.
//
// These are named at the end in an [*IncompleteError], after which w goes on:
//
//   - sockets, and what vanishes or cannot be opened, which are left out;
//   - a file that changes or fails while it is read. It is cut, or padded with zeros, to
//     the size in its header.
//
// After any other error, Close fails and leaves the stream without its end, so that no
// reader takes the archive for whole.
func (w *Writer) AddDir(dir string, c AddConfig) error {
	return w.add(c.Filter, func(k *walker) error {
		prefix, err := cleanPrefix(c.Prefix)
		if err != nil {
			return err
		}
		top, info, err := openDiskDir(dir)
		if err != nil {
			return memberError(opAdd, dir, err)
		}
		defer top.close()
		return k.addTop(top, info, dir, prefix)
	})
}

// AddFS is AddDir for a file system, with the default settings. It cannot open names that
// are not UTF-8, and it is fsys that decides what a changing name may lead to.
func (w *Writer) AddFS(fsys fs.FS) error {
	return w.add(nil, func(k *walker) error { return k.addTop(&fsDir{fsys: fsys, path: "."}, nil, ".", "") })
}

func (w *Writer) add(filter func(*tar.Header) bool, walk func(*walker) error) error {
	if w.failure != nil {
		return w.failure
	}
	w.failure = errInterrupted // which stays if the walk panics
	k := &walker{archive: w.archive, filter: filter, stored: map[version]string{}, owners: map[[2]int]owner{}}
	if file, ok := w.dst.(interface{ Stat() (fs.FileInfo, error) }); ok {
		k.own, _ = file.Stat()
	}
	err := w.archive.Flush()
	if err == nil {
		err = walk(k)
	}
	w.failure = err
	if incomplete := k.incomplete; err == nil && incomplete.Count > 0 {
		return &incomplete
	}
	return err
}

// cleanPrefix returns "", or a path that ends in a slash.
func cleanPrefix(prefix string) (string, error) {
	switch {
	case prefix == "":
		return "", nil
	case tarheader.MayLeadOutside(prefix):
		return "", fmt.Errorf(`bztar: the Prefix %s is absolute or has a ".." element`, quote(prefix))
	}
	return path.Clean(prefix) + "/", nil
}

// A walker adds one tree to an archive.
type walker struct {
	archive *tar.Writer
	filter  func(*tar.Header) bool
	own     fs.FileInfo // of the archive; nil if that is no file

	stored     map[version]string // the member that has each file of several names
	owners     map[[2]int]owner   // by user and group
	buffer     []byte
	incomplete IncompleteError
}

// A version is a file in one state. Its number alone may pass to a new file during a walk.
type version struct {
	fileID
	size, modified int64
}

const opAdd = "add"

var (
	errInterrupted = errors.New("bztar: AddDir or AddFS was interrupted")
	errSocket      = errors.New("it is a socket")
	errIrregular   = errors.New("tar has no type for such a file")
	errReplaced    = errors.New("another file took its place")
	errGrew        = errors.New("it grew while it was read, and was cut to its earlier size")
	errShrank      = errors.New("it shrank while it was read, and was padded with zeros")
	errChanged     = errors.New("it changed while it was read")
)

// addTop adds the directory that the caller named. info is needed only with a prefix.
func (k *walker) addTop(dir sourceDir, info fs.FileInfo, path, prefix string) error {
	names, err := dir.list()
	if err != nil {
		return memberError(opAdd, path, err)
	}
	if prefix != "" {
		h, err := k.headerOf(info, prefix, "")
		if h == nil {
			return err
		}
		if fatal, ok := k.writeDirectoryHeader(h, dir, info).(fatalError); ok {
			return fatal.error
		}
	}
	return k.addEntries(dir, names, prefix)
}

// addEntries returns only an error that ends the walk.
func (k *walker) addEntries(dir sourceDir, names []string, prefix string) error {
	for _, name := range names {
		err := k.addEntry(dir, name, prefix+name)
		if fatal, ok := err.(fatalError); ok {
			return fatal.error
		}
		if err != nil {
			k.incomplete.add(opAdd, prefix+name, err)
		}
	}
	return nil
}

func (k *walker) addEntry(dir sourceDir, name, member string) error {
	info, err := dir.lstat(name)
	if err != nil {
		return err
	}
	var target string
	switch {
	case info.Mode().IsRegular() && os.SameFile(info, k.own):
		return nil
	case info.IsDir():
		member += "/"
	case info.Mode()&fs.ModeSymlink != 0:
		target, err = dir.readLink(name)
		if err != nil {
			return err
		}
	}
	h, err := k.headerOf(info, member, filepath.ToSlash(target))
	switch {
	case h == nil:
		return err
	case info.IsDir():
		return k.addDirectory(dir, name, info, h, member)
	case !info.Mode().IsRegular():
		return k.addFile(h, info, nil)
	}
	f, err := dir.open(name, info)
	if err != nil {
		return err
	}
	defer f.Close()
	narrowMode(h, info, f)
	return k.addFile(h, info, f)
}

func (k *walker) addDirectory(parent sourceDir, name string, info fs.FileInfo, h *tar.Header, prefix string) error {
	dir, err := parent.enter(name, info)
	if err != nil {
		return err
	}
	defer dir.close()
	names, listErr := dir.list()
	if listErr != nil && len(names) == 0 {
		return listErr
	}
	if err := k.writeDirectoryHeader(h, dir, info); err != nil {
		return err
	}
	if err := k.addEntries(dir, names, prefix); err != nil {
		return fatalError{err}
	}
	return listErr
}

// addFile adds anything but a directory. f is nil unless it is a regular file.
func (k *walker) addFile(h *tar.Header, info fs.FileInfo, f fs.File) error {
	id, names := idOf(info, f)
	key := version{id, info.Size(), info.ModTime().UnixNano()}
	if first, ok := k.stored[key]; ok {
		h.Typeflag, h.Linkname, h.Size = tar.TypeLink, first, 0
		return k.writeHeader(h)
	}
	if err := k.writeHeader(h); err != nil {
		return err
	}
	if f != nil && tarheader.HasData(h.Typeflag) {
		if err := cmp.Or(k.copyData(h, f), checkUnchanged(f, info)); err != nil {
			return err
		}
	}
	if names > 1 && id.number != 0 {
		k.stored[key] = h.Name
	}
	return nil
}

// copyData writes exactly h.Size bytes, whatever f has.
func (k *walker) copyData(h *tar.Header, f fs.File) error {
	if k.buffer == nil {
		k.buffer = make([]byte, bufferSize)
	}
	var fault error
	for left := h.Size; left > 0; {
		piece := k.buffer[:min(left, bufferSize)]
		var n int
		if fault == nil {
			n, fault = io.ReadFull(f, piece)
		}
		clear(piece[n:])
		if _, err := k.archive.Write(piece); err != nil {
			return fatalError{memberError(opAdd, h.Name, err)}
		}
		left -= int64(len(piece))
	}
	switch {
	case fault == io.EOF, fault == io.ErrUnexpectedEOF:
		return errShrank
	case fault != nil:
		return fmt.Errorf("it was padded with zeros after an error: %w", causeOf(fault))
	}
	// Some file systems verify a file only when its end is read.
	switch _, err := io.ReadFull(f, k.buffer[:1]); err {
	case nil:
		return errGrew
	case io.EOF:
		return nil
	default:
		return err
	}
}

// checkUnchanged notices a file on disk that was written to after it was described.
func checkUnchanged(f fs.File, before fs.FileInfo) error {
	if _, onDisk := f.(*os.File); !onDisk {
		return nil
	}
	after, err := f.Stat()
	if err != nil {
		return err
	}
	was, is := before.ModTime(), after.ModTime()
	if is.Nanosecond() == 0 { // under QEMU for s390x, fstat drops the fraction that lstat gives
		was = was.Truncate(time.Second)
	}
	if !is.Equal(was) {
		return errChanged
	}
	return nil
}
