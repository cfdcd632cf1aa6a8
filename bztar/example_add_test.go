package bztar_test

import (
	"archive/tar"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"log"
	"os"
	"path"
	"path/filepath"
	"testing/fstest"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
)

// writeRelease gives the same bytes for any checkout of the same files. The archive
// appears whole, or not at all.
func writeRelease(name, dir, prefix string, released time.Time) error {
	f, err := os.CreateTemp(filepath.Dir(name), ".release-*")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	defer f.Close()

	w, err := bztar.NewWriter(f, bzip2.WriterConfig{Concurrency: 4})
	if err != nil {
		return err
	}
	err = w.AddDir(dir, bztar.AddConfig{Prefix: prefix, Filter: func(h *tar.Header) bool {
		h.Uid, h.Gid, h.Uname, h.Gname = 0, 0, "", ""
		h.ModTime = released
		executable := h.Mode&0o100 != 0
		h.Mode = 0o644 // whatever the checkout's umask was
		if executable {
			h.Mode = 0o755
		}
		return path.Base(h.Name) != ".git"
	}})
	// A release must lack no file, so an IncompleteError ends it too.
	if err := cmp.Or(err, w.Close(), f.Chmod(0o644), f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), name)
}

// This writes a reproducible archive of a release.
func ExampleWriter_AddDir_release() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	checkout, name := filepath.Join(dir, "checkout"), filepath.Join(dir, "app-1.2.tar.bz2")
	if err := os.CopyFS(checkout, fstest.MapFS{".git/HEAD": {}, "cmd/main.go": {}, "README": {}}); err != nil {
		log.Fatal(err)
	}

	if err := writeRelease(name, checkout, "app-1.2", time.Unix(1_700_000_000, 0)); err != nil {
		log.Fatal(err)
	}

	file, err := os.ReadFile(name)
	if err != nil {
		log.Fatal(err)
	}
	index, err := bztar.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{})
	if err != nil {
		log.Fatal(err)
	}
	for h := range index.Members() {
		fmt.Println(h.ModTime.UTC().Format(time.DateOnly), h.Name)
	}
	// Output:
	// 2023-11-14 app-1.2/
	// 2023-11-14 app-1.2/README
	// 2023-11-14 app-1.2/cmd/
	// 2023-11-14 app-1.2/cmd/main.go
}

// A backup keeps what it could read, and says what it could not.
func ExampleIncompleteError() {
	var file bytes.Buffer
	w, err := bztar.NewWriter(&file, bzip2.WriterConfig{})
	if err != nil {
		log.Fatal(err)
	}
	err = w.AddFS(fstest.MapFS{"app.sock": {Mode: os.ModeSocket}, "data": {}}) // or AddDir
	var incomplete *bztar.IncompleteError
	if errors.As(err, &incomplete) {
		fmt.Println(incomplete)
	} else if err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	// Output: bztar: cannot add "app.sock": it is a socket
}
