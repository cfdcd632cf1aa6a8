//go:build unix

package bztar_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func setUmask(t testing.TB, mask int) {
	old := syscall.Umask(mask)
	t.Cleanup(func() { syscall.Umask(old) })
}

func storageOf(_ testing.TB, _ string, info fs.FileInfo) (inode uint64, hasHoles bool) {
	stat := info.Sys().(*syscall.Stat_t)
	return stat.Ino, 512*stat.Blocks < info.Size()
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

// diskTimeUnit returns the precision of files' times, which is a whole second on some
// file systems and under some emulators.
func diskTimeUnit(t testing.TB) time.Duration {
	dir, set := t.TempDir(), time.Unix(1e9, 1e9-1)
	check(t, os.Chtimes(dir, set, set))
	info, err := os.Stat(dir)
	check(t, err)
	return set.Sub(info.ModTime()) + time.Nanosecond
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

func modTimeOf(info fs.FileInfo) time.Time { return info.ModTime() }
