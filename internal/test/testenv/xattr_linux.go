package testenv

import (
	"encoding/binary"
	"errors"
	"math"
	"testing"

	"golang.org/x/sys/unix"
)

// ACL returns the ACL of an owner who may read and write, and these rights for
// user 1234, the group and others. Its mask is 6.
func ACL(user, group, others uint16) []byte {
	const version, nobody = 2, math.MaxUint32
	type entry struct {
		Tag, Rights uint16
		ID          uint32
	}
	entries := []entry{{0x01, 6, nobody}, {0x02, user, 1234}, {0x04, group, nobody}, {0x10, 6, nobody}, {0x20, others, nobody}}
	list, _ := binary.Append([]byte{version, 0, 0, 0}, binary.LittleEndian, entries)
	return list
}

// SetXattr skips the test where the attribute cannot be set.
func SetXattr(t *testing.T, path, name string, value []byte) {
	t.Helper()
	err := unix.Setxattr(path, name, value, 0)
	if errors.Is(err, unix.ENOTSUP) || errors.Is(err, unix.EINVAL) { // the second, where user 1234 is not mapped
		t.Skipf("cannot set %s here", name)
	}
	NoErr(t, err)
}
