package libtest

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// ArchiveTree has a file of several blocks at level 1, and the awkward small ones.
var ArchiveTree = sync.OnceValue(func() fstest.MapFS {
	return fstest.MapFS{
		"empty":             {Mode: 0o644},
		"one byte":          {Mode: 0o644, Data: []byte("x")},
		"docs/text.txt":     {Mode: 0o644, Data: testenv.Text(1, 250_000)},
		"docs/deep/noise":   {Mode: 0o644, Data: testenv.Random(2, 20_000)},
		"docs/deep/mixed":   {Mode: 0o644, Data: testenv.Mixed(3, 50_000)},
		"docs/deep/nothing": {Mode: 0o644, Data: make([]byte, 300_000)},
	}
})

// CheckArchiveTree compares the files of fsys with ArchiveTree's.
func CheckArchiveTree(t *testing.T, fsys fs.FS) {
	t.Helper()
	digests := func(fsys fs.FS) map[string]string {
		found := map[string]string{}
		err := fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			data, err := fs.ReadFile(fsys, name)
			found[name] = fmt.Sprintf("%d bytes, %x", len(data), sha256.Sum256(data))
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
		return found
	}
	if diff := cmp.Diff(digests(ArchiveTree()), digests(fsys)); diff != "" {
		t.Errorf("files (-want +got):\n%s", diff)
	}
}

// An Archiver is a peer's command line. The argument ARCHIVE stands for a file;
// without it, the archive goes through a pipe.
type Archiver []string

// run runs a in dir, with input as the archive if there is any, and returns the
// archive that it leaves.
func (a Archiver) run(t *testing.T, dir, suffix string, input []byte) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(testenv.Program(t, a[0]), a[1:]...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	cmd.Env = append(os.Environ(), "COPYFILE_DISABLE=1") // or macOS adds "._" files
	file := filepath.Join(t.TempDir(), "archive"+suffix)
	at := slices.Index(cmd.Args, "ARCHIVE")
	if at < 0 {
		cmd.Stdin = bytes.NewReader(input)
	} else {
		cmd.Args[at] = file
	}
	if at >= 0 && input != nil {
		if err := os.WriteFile(file, input, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	output, err := cmd.Output()
	if err != nil || stderr.Len() > 0 {
		t.Fatalf("%q: %v\n%s", a, err, &stderr)
	}
	if at >= 0 {
		output, err = os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
	}
	return output
}

// Pack returns the archive that a makes of ArchiveTree.
func (a Archiver) Pack(t *testing.T, suffix string) []byte {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, ArchiveTree()); err != nil {
		t.Fatal(err)
	}
	return a.run(t, dir, suffix, nil)
}

// CheckUnpacks checks that a gets ArchiveTree out of archive.
func (a Archiver) CheckUnpacks(t *testing.T, suffix string, archive []byte) {
	t.Helper()
	dir := t.TempDir()
	a.run(t, dir, suffix, archive)
	CheckArchiveTree(t, os.DirFS(dir))
}

// ZipArchiveTree returns a zip of ArchiveTree.
func ZipArchiveTree(compressor zip.Compressor) ([]byte, error) {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	w.RegisterCompressor(bzip2.ZipMethod, compressor)
	for _, name := range slices.Sorted(maps.Keys(ArchiveTree())) {
		header := &zip.FileHeader{Name: name, Method: bzip2.ZipMethod}
		header.SetMode(0o644)
		entry, err := w.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		if _, err := entry.Write(ArchiveTree()[name].Data); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return file.Bytes(), err
}

// OurZipArchive returns ZipArchiveTree at level 1.
func OurZipArchive(t *testing.T) []byte {
	t.Helper()
	archive, err := ZipArchiveTree(bzip2.WriterConfig{Level: 1}.ZipCompressor())
	if err != nil {
		t.Fatal(err)
	}
	return archive
}

// OpenZipArchive insists on an entry in bzip2, since peers may store files instead.
func OpenZipArchive(t *testing.T, archive []byte, config bzip2.ReaderConfig) *zip.Reader {
	t.Helper()
	r, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		t.Fatal(err)
	}
	if !slices.ContainsFunc(r.File, func(f *zip.File) bool { return f.Method == bzip2.ZipMethod }) {
		t.Fatal("no entry is compressed with bzip2")
	}
	r.RegisterDecompressor(bzip2.ZipMethod, config.ZipDecompressor())
	return r
}
