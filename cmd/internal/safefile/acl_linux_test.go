package safefile

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/sys/unix"

	"github.com/bzip2/bzip2/internal/base/xattr"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// modelWith returns an open file that has the list, or without one the mode 0640.
func modelWith(t *testing.T, list xattr.ACL) *os.File {
	model := readOnlyModel(t)
	testenv.NoErr(t, model.Chmod(0o640))
	if list != nil {
		testenv.SetXattr(t, model.Name(), "system.posix_acl_access", list)
	}
	return model
}

// addReader makes user 1234 a reader of all new files beside path.
func addReader(t *testing.T, path string) {
	testenv.SetXattr(t, filepath.Dir(path), "system.posix_acl_default", testenv.ACL(4, 4, 4))
}

type access struct {
	Mode fs.FileMode
	ACL  xattr.ACL
}

func accessOf(t *testing.T, path string) access {
	t.Helper()
	f, err := os.Open(path)
	testenv.NoErr(t, err)
	defer f.Close()
	info, err := f.Stat()
	testenv.NoErr(t, err)
	return access{info.Mode(), xattr.ReadACL(f)}
}

func TestLikeTakesOnlyTheModelsACL(t *testing.T) {
	for _, want := range []access{{0o640, nil}, {0o660, testenv.ACL(6, 0, 0)}, {0o664, testenv.ACL(0, 4, 4)}} {
		bothWays(t, func(t *testing.T, path string) {
			addReader(t, path)
			testenv.NoErr(t, save(path, Options{Like: modelWith(t, want.ACL)}))
			if diff := cmp.Diff(want, accessOf(t, path)); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestNobodyGainsIfTheACLIsLost(t *testing.T) {
	for _, c := range []struct {
		refused string
		list    xattr.ACL
		want    fs.FileMode
	}{
		{"SetACL", nil, 0o600},
		{"SetACL", testenv.ACL(6, 0, 0), 0o600},
		{"SetACL", testenv.ACL(6, 4, 4), 0o604},
		{"SetACL", testenv.ACL(0, 4, 4), 0o600}, // user 1234 would be among the others
		{"Chown", testenv.ACL(6, 4, 0), 0o600},
		{"Chown", testenv.ACL(6, 0, 4), 0o600}, // and here the old group would
	} {
		bothWays(t, func(t *testing.T, path string) {
			addReader(t, path)
			refuse(t, c.refused)
			testenv.NoErr(t, save(path, Options{Like: modelWith(t, c.list)}))
			if got := accessOf(t, path).Mode; got != c.want {
				t.Errorf("without %s, %x gives %v, want %v", c.refused, c.list, got, c.want)
			}
		})
	}
}

func TestUnreadableACLGrantsNothing(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		model := modelWith(t, testenv.ACL(4, 4, 4))
		f := start(t, path, Options{Like: model})
		testenv.NoErr(t, model.Close())
		f.like.acl = xattr.ReadACL(model)
		testenv.NoErr(t, f.Commit())
		if got := accessOf(t, path).Mode; got != 0o600 {
			t.Errorf("got %v", got)
		}
	})
}

// The bits for the group are also the mask of a list from the folder.
func TestNoReaderThatASourceLacks(t *testing.T) {
	defer unix.Umask(unix.Umask(0o022))
	for _, c := range []struct {
		list     xattr.ACL
		inherits bool
		want     fs.FileMode
	}{
		{nil, false, 0o640},
		{nil, true, 0o600},
		{testenv.ACL(4, 0, 0), false, 0o600},
		{testenv.ACL(0, 4, 4), false, 0o600},
		{testenv.ACL(4, 4, 4), true, 0o644},
	} {
		bothWays(t, func(t *testing.T, path string) {
			if c.inherits {
				addReader(t, path)
			}
			source := modelWith(t, c.list)
			info, err := source.Stat()
			testenv.NoErr(t, err)
			testenv.NoErr(t, save(path, Options{Sources: []Source{NewSource(source, info)}}))
			if got := accessOf(t, path).Mode; got != c.want {
				t.Errorf("%+v: got %v", c, got)
			}
		})
	}
}

func TestLikeTakesUserAttributes(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		model, want := modelWith(t, nil), map[string][]byte{"user.origin": []byte("a\x00b"), "user.empty": nil}
		for name, value := range want {
			testenv.SetXattr(t, model.Name(), name, value)
		}
		_ = unix.Setxattr(model.Name(), "trusted.private", []byte("x"), 0) // only root can
		testenv.NoErr(t, model.Chmod(0o400))
		testenv.NoErr(t, save(path, Options{Like: model}))
		saved, err := os.Open(path)
		testenv.NoErr(t, err)
		defer saved.Close()
		if diff := cmp.Diff(want, xattr.ReadUser(saved)); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
		if _, err := unix.Getxattr(path, "trusted.private", nil); err == nil {
			t.Error("an attribute of another namespace was copied")
		}
	})
}
