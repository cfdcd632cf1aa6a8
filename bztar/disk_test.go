//go:build unix || windows

package bztar_test

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bzip2/bzip2/bztar"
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

func extract(t testing.TB, c bztar.ExtractConfig, dir string, file []byte) error {
	t.Helper()
	root, err := os.OpenRoot(dir)
	check(t, err)
	defer root.Close()
	return c.Extract(root, bytes.NewReader(file))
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

// snapshot describes dir and all that is in it.
func snapshot(t testing.TB, dir string) map[string]diskEntry {
	t.Helper()
	all, firstNames := map[string]diskEntry{}, map[uint64]string{}
	check(t, filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		check(t, err)
		name, err := filepath.Rel(dir, path)
		check(t, err)
		name = filepath.ToSlash(name)
		inode, hasHoles := storageOf(t, path, info)
		e := diskEntry{Mode: info.Mode(), Modified: storedTime(info.ModTime()), SameAs: firstNames[inode]}
		if e.SameAs == "" {
			firstNames[inode] = name
		}
		switch info.Mode().Type() {
		case 0:
			e.Content, e.HasHoles = summarize(readFile(t, path)), hasHoles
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
		switch name := strings.TrimPrefix(filepath.ToSlash(path), filepath.ToSlash(dir)+"/"); {
		case err != nil || path == dir:
		case entry.IsDir():
			all = append(all, name+"/")
		case entry.Type() == fs.ModeSymlink:
			var target string
			target, err = os.Readlink(path)
			all = append(all, name+"->"+filepath.ToSlash(target))
		default:
			all = append(all, name+"="+string(readFile(t, path)))
		}
		return err
	}))
	return strings.Join(all, " ")
}
