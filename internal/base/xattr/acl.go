// Package xattr reads and sets the extended attributes of open files, on Linux. Elsewhere a
// file has none.
package xattr

import (
	"encoding/binary"
	"io/fs"
)

// An ACL is a file's POSIX access control list as Linux stores it, or nil. With one, the
// group's bits in the mode are only a mask: the most that any group or named user gets.
type ACL []byte

// Floor returns a mode with the rights that no entry denies. Without the list, any
// other right would reach someone who lacked it.
func (a ACL) Floor() fs.FileMode {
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
