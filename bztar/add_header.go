package bztar

import (
	"archive/tar"
	"io/fs"
	"os"
	"time"
	"unicode/utf8"

	"github.com/bzip2/bzip2/internal/base/xattr"
)

// headerOf returns nil for a file that is left out, with an error unless that was asked for.
func (k *walker) headerOf(info fs.FileInfo, member, target string) (*tar.Header, error) {
	var unfit error
	switch {
	case info.Mode()&fs.ModeSocket != 0:
		info, unfit = regularInfo{info}, errSocket
	case info.Mode().Type() == fs.ModeIrregular:
		info, unfit = regularInfo{info}, errIrregular
	}
	h, err := k.plainHeader(info, target)
	if err != nil {
		return nil, err
	}
	h.Name, h.ModTime = member, h.ModTime.Truncate(time.Second)
	h.AccessTime, h.ChangeTime = time.Time{}, time.Time{}
	if k.filter != nil && !k.filter(h) {
		return nil, nil
	}
	if unfit != nil {
		return nil, unfit
	}
	return h, nil
}

// A regularInfo lets a Filter see, and leave out, a file that no header can describe.
type regularInfo struct{ fs.FileInfo }

func (i regularInfo) Mode() fs.FileMode { return i.FileInfo.Mode() &^ fs.ModeType }

// plainHeader is tar.FileInfoHeader. That would search the system's lists again for each
// file of an owner who has no name, as is common in a container.
func (k *walker) plainHeader(info fs.FileInfo, target string) (*tar.Header, error) {
	if id, _ := idOf(info, nil); id.number == 0 {
		return tar.FileInfoHeader(info, target)
	}
	h, err := tar.FileInfoHeader(namelessInfo{info}, target)
	if err != nil {
		return nil, err
	}
	key := [2]int{h.Uid, h.Gid}
	known, ok := k.owners[key]
	if !ok {
		named, err := tar.FileInfoHeader(info, target)
		if err != nil {
			return nil, err
		}
		known = owner{named.Uname, named.Gname}
		k.owners[key] = known
	}
	h.Uname, h.Gname = known.user, known.group
	return h, nil
}

type owner struct{ user, group string }

// A namelessInfo is a tar.FileInfoNames, for which no name is looked up.
type namelessInfo struct{ fs.FileInfo }

func (namelessInfo) Uname() (string, error) { return "", nil }
func (namelessInfo) Gname() (string, error) { return "", nil }

// narrowMode keeps an access control list's mask from becoming the group's rights. A mode
// that the Filter has changed stays.
func narrowMode(h *tar.Header, info fs.FileInfo, f fs.File) {
	if file, onDisk := f.(*os.File); onDisk && fs.FileMode(h.Mode).Perm() == info.Mode().Perm() {
		h.Mode &^= int64(fs.ModePerm &^ xattr.ReadACL(file).Floor())
	}
}

func (k *walker) writeDirectoryHeader(h *tar.Header, dir sourceDir, info fs.FileInfo) error {
	if f, err := dir.open(".", info); err == nil { // list has reported any error
		narrowMode(h, info, f)
		f.Close()
	}
	return k.writeHeader(h)
}

func (k *walker) writeHeader(h *tar.Header) error {
	if h.Format == tar.FormatUnknown {
		h.ModTime = h.ModTime.Truncate(time.Second) // which archive/tar would round
		// The pax format promises UTF-8, and bsdtar holds it to that.
		const maxOwnerSize = 32 // in GNU's format
		needsPAX := len(h.PAXRecords) > 0 || max(len(h.Uname), len(h.Gname)) > maxOwnerSize
		if !utf8.ValidString(h.Name+" "+h.Linkname) && !needsPAX {
			h.Format = tar.FormatGNU
		}
	}
	if err := k.archive.WriteHeader(h); err != nil {
		return fatalError{memberError(opAdd, h.Name, err)}
	}
	return nil
}
