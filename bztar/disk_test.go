//go:build unix

package bztar_test

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// tempDir is t.TempDir for a tree that may have read-only directories.
func tempDir(t testing.TB) string {
	dir := t.TempDir()
	t.Cleanup(func() { unlock(t, dir) })
	return dir
}

func unlock(t testing.TB, dir string) {
	check(t, filepath.WalkDir(dir, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			err = os.Chmod(name, 0o700)
		}
		return err
	}))
}

func setUmask(t testing.TB, mask int) {
	old := syscall.Umask(mask)
	t.Cleanup(func() { syscall.Umask(old) })
}

func extract(t testing.TB, c bztar.ExtractConfig, dir string, file []byte) error {
	t.Helper()
	root, err := os.OpenRoot(dir)
	check(t, err)
	defer root.Close()
	return c.Extract(root, bytes.NewReader(file))
}

var isGNUTar = sync.OnceValue(func() bool {
	version, _ := exec.Command("tar", "--version").Output()
	return bytes.Contains(version, []byte("GNU tar"))
})

// extractWithTar runs GNU tar as it runs for an ordinary user.
func extractWithTar(t testing.TB, dir string, archive []byte, options ...string) error {
	if !isGNUTar() {
		testenv.Missing(t, "GNU tar")
	}
	cmd := exec.Command("tar", "-xf", "-", "-C", dir, "--no-same-owner", "--no-same-permissions", "--delay-directory-restore")
	cmd.Args, cmd.Stdin = append(cmd.Args, options...), bytes.NewReader(archive)
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return nil
}

// A diskEntry is all that is compared of a file.
type diskEntry struct {
	Mode     fs.FileMode
	Modified time.Time // zero if it is that of the test
	Content  string    // a link's target, a short file's data, or a long one's size and checksum
	SameAs   string    // an earlier name of the same file
	HasHoles bool
}

func summarize(data []byte) string {
	if len(data) < 40 {
		return string(data)
	}
	return fmt.Sprintf("%d bytes, CRC %08x", len(data), crc32.ChecksumIEEE(data))
}

func storedTime(t time.Time) time.Time {
	if t.IsZero() || time.Since(t).Abs() < time.Hour {
		return time.Time{}
	}
	return t
}

// diskTimeUnit returns the precision of files' times, which is a whole second on some
// file systems and under some emulators.
func diskTimeUnit(t testing.TB) time.Duration {
	dir, set := t.TempDir(), time.Unix(1e9, 1e9-1)
	check(t, os.Chtimes(dir, set, set))
	info, err := os.Stat(dir)
	check(t, err)
	return set.Sub(info.ModTime()) + time.Nanosecond
}

// snapshot describes dir and all that is in it.
func snapshot(t testing.TB, dir string) map[string]diskEntry {
	t.Helper()
	all, firstNames := map[string]diskEntry{}, map[uint64]string{}
	check(t, filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		check(t, err)
		name, err := filepath.Rel(dir, path)
		check(t, err)
		stat := info.Sys().(*syscall.Stat_t)
		e := diskEntry{Mode: info.Mode(), Modified: storedTime(info.ModTime()), SameAs: firstNames[stat.Ino]}
		if e.SameAs == "" {
			firstNames[stat.Ino] = name
		}
		switch info.Mode().Type() {
		case 0:
			e.Content, e.HasHoles = summarize(readFile(t, path)), 512*stat.Blocks < info.Size()
		case fs.ModeSymlink:
			e.Content, err = os.Readlink(path)
		}
		all[name] = e
		return err
	}))
	return all
}

// diskListing describes dir as listing does an FS.
func diskListing(t testing.TB, dir string) string {
	t.Helper()
	var all []string
	check(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		switch name := strings.TrimPrefix(path, dir+"/"); {
		case err != nil || path == dir:
		case entry.IsDir():
			all = append(all, name+"/")
		case entry.Type() == fs.ModeSymlink:
			var target string
			target, err = os.Readlink(path)
			all = append(all, name+"->"+target)
		default:
			all = append(all, name+"="+string(readFile(t, path)))
		}
		return err
	}))
	return strings.Join(all, " ")
}

// checkFS compares fsys with what tar left under a umask of 022.
func checkFS(t *testing.T, fsys *bztar.FS, disk map[string]diskEntry) {
	t.Helper()
	listed := map[string]bool{}
	check(t, fs.WalkDir(fsys, ".", func(name string, _ fs.DirEntry, err error) error {
		if _, ok := disk[name]; !ok {
			t.Errorf("only the FS has %q", name)
		}
		listed[name] = true
		if !fs.ValidPath(name) {
			return nil
		}
		return err
	}))
	timeUnit := diskTimeUnit(t)
	for name, want := range disk {
		if !utf8.ValidString(name) || name == "." {
			continue
		}
		info, err := fsys.Lstat(name)
		check(t, err)
		got := want
		got.Mode = info.Mode() & (fs.ModeType | 0o755)
		got.Modified = storedTime(info.ModTime().Truncate(timeUnit))
		switch info.Mode().Type() {
		case 0:
			data, err := fs.ReadFile(fsys, name)
			check(t, err)
			got.Content = summarize(data)
		case fs.ModeSymlink: // whose mode is the system's choice
			got.Mode = fs.ModeSymlink | want.Mode.Perm()
			got.Content, err = fsys.ReadLink(name)
			check(t, err)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%q in the FS (-tar +got):\n%s", name, diff)
		}
		if !listed[name] {
			t.Errorf("%q is not listed", name)
		}
	}
}
