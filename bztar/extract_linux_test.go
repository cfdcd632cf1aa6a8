package bztar_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/bzip2/bzip2/bztar"
)

const nobody = 65534

// asOrdinaryUser makes work access files as another user, since no mode bars root. For
// other users it changes nothing.
func asOrdinaryUser(t *testing.T, work func()) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	check(t, unix.Setfsuid(nobody))
	defer func() { check(t, unix.Setfsuid(os.Geteuid())) }()
	work()
}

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
	file := packedHeaders(t, []tar.Header{{Name: "a/"}, {Name: "a/b/", Mode: 0o500}, {Name: "c"}, {Name: "a/b/file"}}...)
	dir := tempDir(t)
	check(t, os.Chmod(dir, 0o777))
	root, err := os.OpenRoot(dir)
	check(t, err)
	defer root.Close()

	for range 2 { // the second time, the directories are there
		asOrdinaryUser(t, func() { err = bztar.ExtractConfig{}.Extract(root, bytes.NewReader(file)) })
		check(t, err)
	}
	if info, err := root.Lstat("a"); err != nil || info.Mode() != fs.ModeDir {
		t.Errorf("got %v and %v", info, err)
	}

	check(t, os.Chmod(filepath.Join(dir, "a"), 0o700))
	if info, err := root.Stat("a/b"); err != nil || info.Mode() != fs.ModeDir|0o500 {
		t.Errorf("got %v and %v", info, err)
	}
}

func TestExtractSaysThatADirectoryCannotBeListed(t *testing.T) {
	dir := tempDir(t)
	root, err := os.OpenRoot(dir)
	check(t, err)
	defer root.Close()
	check(t, errors.Join(root.Mkdir("drop", 0o700), root.Chmod("drop", 0o333), os.Chmod(dir, 0o777)))
	file := packed(t, "drop/ drop/a=1 b=2")
	asOrdinaryUser(t, func() { err = bztar.ExtractConfig{}.Extract(root, bytes.NewReader(file)) })
	wantSkipped(t, err, "drop/a")
	if !errors.Is(err, fs.ErrPermission) || !strings.Contains(err.Error(), "may not be listed") {
		t.Errorf("got %v", err)
	}
}

func TestExtractRespectsADirectoryThatWasMadeReadOnly(t *testing.T) {
	dir := tempDir(t)
	root, err := os.OpenRoot(dir)
	check(t, err)
	defer root.Close()
	check(t, os.Chmod(dir, 0o777))
	file := packed(t, "d/ d/a=1")
	asOrdinaryUser(t, func() {
		check(t, root.Mkdir("d", 0o500))
		err = bztar.ExtractConfig{}.Extract(root, bytes.NewReader(file))
	})
	wantSkipped(t, err, "d/a")
}

func TestFewFilesAreOpen(t *testing.T) {
	countOpen := func() int {
		open, err := os.ReadDir("/proc/self/fd")
		check(t, err)
		return len(open)
	}
	var members string
	for i := range 100 {
		members += fmt.Sprint(i, "/a=1 ", i, "/l->a ")
	}
	dir, before, most := t.TempDir(), countOpen(), 0
	watch := func(*tar.Header) bool {
		most = max(most, countOpen()-before)
		return true
	}
	check(t, extract(t, bztar.ExtractConfig{Filter: watch}, dir, packed(t, members)))
	_, err := addedDir(t, dir, bztar.AddConfig{Filter: watch})
	check(t, err)
	if left := countOpen() - before; most > 40 || left > 0 {
		t.Errorf("up to %d files were open, and %d still are", most, left)
	}
}
