package xattr

import (
	"errors"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

const aclName = "system.posix_acl_access"

// ReadACL returns an empty list, which grants nothing, if it cannot read f's.
func ReadACL(f *os.File) ACL {
	list, err := get(f, aclName)
	switch {
	case isAbsent(err):
		return nil
	case err != nil:
		return ACL{}
	}
	return list
}

// SetACL gives f the list, and with nil removes the one that f has from its folder.
func SetACL(f *os.File, list ACL) error {
	switch {
	case len(list) > 0:
		return unix.Fsetxattr(int(f.Fd()), aclName, list, 0)
	case list != nil:
		return unix.EINVAL // the kernel would take it for nil
	}
	if err := unix.Fremovexattr(int(f.Fd()), aclName); !isAbsent(err) {
		return err
	}
	return nil
}

func isAbsent(err error) bool { return errors.Is(err, unix.ENODATA) || errors.Is(err, unix.ENOTSUP) }

// ReadUser returns those of f's "user." attributes that it can read.
func ReadUser(f *os.File) map[string][]byte {
	names, _ := readSized(func(p []byte) (int, error) { return unix.Flistxattr(int(f.Fd()), p) })
	values := map[string][]byte{}
	for name := range strings.SplitSeq(string(names), "\x00") {
		if !strings.HasPrefix(name, "user.") {
			continue
		}
		if value, err := get(f, name); err == nil {
			values[name] = value
		}
	}
	return values
}

// Set sets as many as the file system takes.
func Set(f *os.File, values map[string][]byte) {
	for name, value := range values {
		_ = unix.Fsetxattr(int(f.Fd()), name, value, 0)
	}
}

func get(f *os.File, name string) ([]byte, error) {
	return readSized(func(p []byte) (int, error) { return unix.Fgetxattr(int(f.Fd()), name, p) })
}

// readSized makes a call that, given no room, returns how much it needs.
func readSized(call func(p []byte) (int, error)) ([]byte, error) {
	size, err := call(nil)
	if err != nil || size == 0 {
		return nil, err
	}
	data := make([]byte, size)
	size, err = call(data)
	return data[:max(size, 0)], err
}
