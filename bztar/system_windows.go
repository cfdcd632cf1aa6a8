package bztar

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/sys/windows"
)

const openFlags = 0

// checkName refuses a path that Windows would split further, change, or take for a device.
func checkName(path string) error {
	for name := range strings.SplitSeq(path, "/") {
		switch {
		case name == "", name == ".", name == "..":
		case strings.ContainsAny(name, `\:*?"<>|`), strings.ContainsFunc(name, func(r rune) bool { return r < ' ' }):
			return errors.New(`a name on Windows may have no control character, and none of \ : * ? " < > |`)
		case !utf8.ValidString(name):
			return errors.New("the name is not Unicode, which Windows demands")
		case strings.HasSuffix(name, "."), strings.HasSuffix(name, " "):
			return errors.New("the name ends in a dot or a space, which Windows would drop")
		case !filepath.IsLocal(name):
			return errors.New("the name is one that Windows reserves for a device")
		}
	}
	return nil
}

// allowHoles marks a file as sparse. Where that fails, as on FAT, its holes become zeros.
func allowHoles(f *os.File) {
	var returned uint32
	_ = windows.DeviceIoControl(windows.Handle(f.Fd()), windows.FSCTL_SET_SPARSE, nil, 0, nil, 0, &returned, nil)
}

// symlinkAt makes a link through the root. A link to a directory is of another type than
// one to a file, and a Root chooses it only if it can reach the target.
func (t *tree) symlinkAt(_ *os.Root, at entry, target string) error {
	return t.root.handle.Symlink(filepath.FromSlash(target), filepath.FromSlash(at.pathFrom(t.root)))
}

// idOf returns what identifies a file, and the number of its names. f is nil unless the
// file is regular.
func idOf(_ fs.FileInfo, f fs.File) (id fileID, names uint64) {
	file, ok := f.(*os.File)
	if !ok {
		return fileID{}, 0
	}
	return idOfHandle(windows.Handle(file.Fd()))
}

func idOfHandle(h windows.Handle) (id fileID, names uint64) {
	var info windows.ByHandleFileInformation
	if err := windows.GetFileInformationByHandle(h, &info); err != nil {
		return fileID{}, 0
	}
	number := uint64(info.FileIndexHigh)<<32 | uint64(info.FileIndexLow)
	return fileID{uint64(info.VolumeSerialNumber), number}, uint64(info.NumberOfLinks)
}

func (t *tree) identify(at entry) fileID {
	h, err := t.openEntry(at, windows.FILE_READ_ATTRIBUTES)
	if err != nil {
		return fileID{}
	}
	defer windows.Close(h)
	id, _ := idOfHandle(h)
	return id
}

// setTime sets a modification time. Unlike os.Root.Chtimes it does not follow a link, and
// takes times after the year 2262.
func (t *tree) setTime(at entry, modified time.Time) error {
	const from1601To1970, ticksPerSecond = 11_644_473_600, 10_000_000
	seconds := modified.Unix()
	if seconds <= -from1601To1970 || seconds >= math.MaxInt64/ticksPerSecond-from1601To1970 {
		return errors.New("its time is out of this system's range")
	}
	h, err := t.openEntry(at, windows.FILE_WRITE_ATTRIBUTES)
	if err != nil {
		return err
	}
	defer windows.Close(h)
	ticks := (seconds+from1601To1970)*ticksPerSecond + int64(modified.Nanosecond()/100)
	return windows.SetFileTime(h, nil, nil, &windows.Filetime{LowDateTime: uint32(ticks), HighDateTime: uint32(ticks >> 32)})
}

func (t *tree) setLinkTime(at entry, modified time.Time) error { return t.setTime(at, modified) }

// openEntry opens a file, a directory or a link itself.
func (t *tree) openEntry(at entry, access uint32) (h windows.Handle, err error) {
	dir, err := t.openAsFile(at.dir)
	if err != nil {
		return h, err
	}
	name, err := windows.NewNTUnicodeString(at.name)
	if err != nil {
		return h, err
	}
	object := windows.OBJECT_ATTRIBUTES{RootDirectory: windows.Handle(dir.Fd()), ObjectName: name, Attributes: windows.OBJ_CASE_INSENSITIVE}
	object.Length = uint32(unsafe.Sizeof(object))
	const (
		share   = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
		options = windows.FILE_OPEN_REPARSE_POINT | windows.FILE_OPEN_FOR_BACKUP_INTENT | windows.FILE_SYNCHRONOUS_IO_NONALERT
	)
	err = windows.NtCreateFile(&h, access|windows.SYNCHRONIZE, &object, new(windows.IO_STATUS_BLOCK), nil, 0, share, windows.FILE_OPEN, options, 0, 0)
	if status, ok := err.(windows.NTStatus); ok {
		err = status.Errno()
	}
	return h, err
}
