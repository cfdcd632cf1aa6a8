package safefile

import (
	"encoding/binary"
	"io/fs"
	"os"
)

// An acl is a file's POSIX access control list as Linux stores it, or nil. With one, the
// group's bits in the mode are only a mask: the most that any group or named user gets.
type acl []byte

// floor returns a mode with the rights that no entry denies. Without the list, any
// other right would reach someone who lacked it.
func (a acl) floor() fs.FileMode {
	if a == nil {
		return fs.ModePerm
	}
	const headerSize, entrySize, rightsOffset = 4, 8, 2
	if len(a) < headerSize+entrySize {
		return ownerOnly
	}
	common := fs.FileMode(0o7)
	for entry := a[headerSize:]; len(entry) >= entrySize; entry = entry[entrySize:] {
		common &= fs.FileMode(binary.LittleEndian.Uint16(entry[rightsOffset:]))
	}
	return ownerOnly | common<<3 | common
}

const ownerOnly fs.FileMode = 0o700

// A Source is a file that a File's data comes from, as far as it says who may read that.
type Source struct {
	info fs.FileInfo
	acl  acl
}

// NewSource describes f, whose Stat gave info. f may be closed afterwards.
func NewSource(f *os.File, info fs.FileInfo) Source { return Source{info, readACL(f)} }
