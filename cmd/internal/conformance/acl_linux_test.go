package conformance

import (
	"testing"

	"golang.org/x/sys/unix"
)

// sharedWithOne is the ACL "u::rw,u:1234:r,g::-,m::r,o::-", which shows as mode 0640.
const sharedWithOne = "\x02\x00\x00\x00" + "\x01\x00\x06\x00\xff\xff\xff\xff" + "\x02\x00\x04\x00\xd2\x04\x00\x00" +
	"\x04\x00\x00\x00\xff\xff\xff\xff" + "\x10\x00\x04\x00\xff\xff\xff\xff" + "\x20\x00\x00\x00\xff\xff\xff\xff"

func (f folder) acl(name string) string {
	list := make([]byte, 100)
	n, _ := unix.Getxattr(f.path(name), "system.posix_acl_access", list)
	return string(list[:max(n, 0)])
}

// An output has its input's ACL, or else gives nothing to the group and to named users.
func TestACLsAddNoReader(t *testing.T) {
	for _, u := range uses {
		if u.makes == "" {
			continue
		}
		for _, kind := range []string{"access", "default"} {
			t.Run(u.line+"/"+kind, func(t *testing.T) {
				f := newFolder(t, u)
				holder := map[string]string{"access": f.input, "default": "."}[kind]
				if err := unix.Setxattr(f.path(holder), "system.posix_acl_"+kind, []byte(sharedWithOne), 0); err != nil {
					t.Skipf("cannot set an ACL here: %v", err)
				}
				f.succeed("chmod 640 IN; " + f.line)
				if mode := f.stat(f.makes).Mode(); mode != 0o600 && f.acl(f.makes) != f.acl(f.input) {
					t.Errorf("the output has mode %v and the ACL %x", mode, f.acl(f.makes))
				}
			})
		}
	}
}
