package bztar_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/bzip2/bzip2/bztar"
)

func TestExtractEndsOnAFullDisk(t *testing.T) {
	for name, c := range map[string]struct{ options, members, want string }{
		"no space":  {"size=64k", "a=1 big=" + strings.Repeat("x", 200_000) + " h=>a", "a=1"},
		"no inodes": {"nr_inodes=2", "a=1 b=2 c/ d=3", "a=1"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			if err := unix.Mount("tmpfs", dir, "tmpfs", 0, c.options); err != nil {
				t.Skipf("a small file system cannot be mounted: %v", err)
			}
			defer func() { check(t, unix.Unmount(dir, unix.MNT_DETACH)) }()
			err := extract(t, bztar.ExtractConfig{}, dir, packed(t, c.members))
			if !errors.Is(err, unix.ENOSPC) || strings.Contains(err.Error(), "\n") {
				t.Errorf("got %v", err)
			}
			wantListing(t, dir, c.want)
		})
	}
}

func TestExtractFillsDirectoriesThatBarTheirOwner(t *testing.T) {
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, h := range []tar.Header{{Name: "a/"}, {Name: "a/b/", Mode: 0o500}, {Name: "c"}, {Name: "a/b/file"}} {
		check(t, w.WriteHeader(&h))
	}
	dir := tempDir(t)
	check(t, os.Chmod(dir, 0o777))
	root, err := os.OpenRoot(dir)
	check(t, err)
	defer root.Close()

	// No mode bars root, so this thread accesses files as another user. For other users
	// the calls do nothing.
	const nobody = 65534
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	check(t, unix.Setfsuid(nobody))
	err = bztar.ExtractConfig{}.Extract(root, bytes.NewReader(compress(t, archive.Bytes())))
	check(t, errors.Join(err, unix.Setfsuid(os.Geteuid())))

	check(t, os.Chmod(filepath.Join(dir, "a"), 0o700))
	if info, err := root.Stat("a/b"); err != nil || info.Mode() != fs.ModeDir|0o500 {
		t.Errorf("got %v and %v", info, err)
	}
}
