package bzip2_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// archiveTree has a file of several blocks at level 1, and the awkward small ones.
var archiveTree = sync.OnceValue(func() fstest.MapFS {
	return fstest.MapFS{
		"empty":             {Mode: 0o644},
		"one byte":          {Mode: 0o644, Data: []byte("x")},
		"docs/text.txt":     {Mode: 0o644, Data: testenv.Text(1, 250_000)},
		"docs/deep/noise":   {Mode: 0o644, Data: testenv.Random(2, 20_000)},
		"docs/deep/mixed":   {Mode: 0o644, Data: testenv.Mixed(3, 50_000)},
		"docs/deep/nothing": {Mode: 0o644, Data: make([]byte, 300_000)},
	}
})

// checkArchiveTree compares the files of fsys with archiveTree's.
func checkArchiveTree(t *testing.T, fsys fs.FS) {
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
	if diff := cmp.Diff(digests(archiveTree()), digests(fsys)); diff != "" {
		t.Errorf("files (-want +got):\n%s", diff)
	}
}

// An archiver is a peer's command line. The argument ARCHIVE stands for a file;
// without it, the archive goes through a pipe.
type archiver []string

// run runs a in dir, with input as the archive if there is any, and returns the
// archive that it leaves.
func (a archiver) run(t *testing.T, dir, suffix string, input []byte) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(testenv.Program(t, a[0]), a[1:]...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	cmd.Env = append(os.Environ(), "COPYFILE_DISABLE=1") // or macOS adds "._" files
	file := filepath.Join(t.TempDir(), "archive"+suffix)
	at := slices.Index(cmd.Args, "ARCHIVE")
	if at < 0 {
		cmd.Stdin = bytes.NewReader(input)
	} else if cmd.Args[at] = file; input != nil {
		if err := os.WriteFile(file, input, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	output, err := cmd.Output()
	if err != nil || stderr.Len() > 0 {
		t.Fatalf("%q: %v\n%s", a, err, &stderr)
	}
	if at >= 0 {
		if output, err = os.ReadFile(file); err != nil {
			t.Fatal(err)
		}
	}
	return output
}

func (a archiver) pack(t *testing.T, suffix string) []byte {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, archiveTree()); err != nil {
		t.Fatal(err)
	}
	return a.run(t, dir, suffix, nil)
}

func (a archiver) checkUnpacks(t *testing.T, suffix string, archive []byte) {
	t.Helper()
	dir := t.TempDir()
	a.run(t, dir, suffix, archive)
	checkArchiveTree(t, os.DirFS(dir))
}

func zipArchiveTree(compressor zip.Compressor) ([]byte, error) {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	w.RegisterCompressor(bzip2.ZipMethod, compressor)
	for _, name := range slices.Sorted(maps.Keys(archiveTree())) {
		header := &zip.FileHeader{Name: name, Method: bzip2.ZipMethod}
		header.SetMode(0o644)
		entry, err := w.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		if _, err := entry.Write(archiveTree()[name].Data); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return file.Bytes(), err
}

func ourZipArchive(t *testing.T) []byte {
	t.Helper()
	archive, err := zipArchiveTree(bzip2.WriterConfig{Level: 1}.ZipCompressor())
	if err != nil {
		t.Fatal(err)
	}
	return archive
}

// openZipArchive insists on an entry in bzip2, since peers may store files instead.
func openZipArchive(t *testing.T, archive []byte, config bzip2.ReaderConfig) *zip.Reader {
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

func TestArchiveZipReadByPeers(t *testing.T) {
	archive := ourZipArchive(t)
	for _, peer := range []archiver{
		{"python3", "-m", "zipfile", "-e", "ARCHIVE", "."},
		{"7z", "x", "ARCHIVE"},
		{"unzip", "ARCHIVE"},
		{"bsdtar", "-xf", "ARCHIVE"},
	} {
		t.Run(peer[0], func(t *testing.T) { peer.checkUnpacks(t, ".zip", archive) })
	}
}

func TestArchiveZipWrittenByPeers(t *testing.T) {
	const python = `
import pathlib, sys, zipfile
with zipfile.ZipFile(sys.argv[1] if sys.argv[1:] else sys.stdout.buffer, "w", zipfile.ZIP_BZIP2) as archive:
    for path in pathlib.Path().rglob("*"):
        archive.write(path)
`
	for name, peer := range map[string]archiver{
		"python to a file": {"python3", "-c", python, "ARCHIVE"},
		"python to a pipe": {"python3", "-c", python},
		"7z":               {"7z", "a", "-tzip", "-mm=BZip2", "-md=100k", "ARCHIVE", "."},
		"zip":              {"zip", "-q", "-r", "-Z", "bzip2", "ARCHIVE", "."},
	} {
		t.Run(name, func(t *testing.T) {
			checkArchiveTree(t, openZipArchive(t, peer.pack(t, ".zip"), bzip2.ReaderConfig{}))
		})
	}
}

func TestArchiveZipsOfOtherProjects(t *testing.T) {
	tested := 0
	for _, row := range testenv.Manifest(t, "wild") {
		name, size, sum := row[0], row[5], row[6]
		if !strings.HasSuffix(name, ".zip") {
			continue
		}
		r := openZipArchive(t, testenv.ReadShared(t, "wild/"+name), bzip2.ReaderConfig{})
		data, err := fs.ReadFile(r, r.File[0].Name)
		if got := fmt.Sprintf("%d %x", len(data), sha256.Sum256(data)); err != nil || got != size+" "+sum {
			t.Errorf("%s: got %s, error %v", name, got, err)
		}
		tested++
	}
	if tested == 0 {
		t.Error("the manifest lists no zip")
	}
}

func TestArchiveZipSharedByGoroutines(t *testing.T) {
	want := ourZipArchive(t)
	compressor := bzip2.WriterConfig{Level: 1, Concurrency: 2}.ZipCompressor()
	r := openZipArchive(t, want, bzip2.ReaderConfig{Concurrency: 2})
	for i := range 3 {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			got, err := zipArchiveTree(compressor)
			if err != nil {
				t.Fatal(err)
			}
			testenv.SameBytes(t, got, want)
			checkArchiveTree(t, r)
		})
	}
}

func TestArchiveZipLimitIsPerEntry(t *testing.T) {
	const limit = 250_000
	r := openZipArchive(t, ourZipArchive(t), bzip2.ReaderConfig{MaxOutput: limit})
	for name, file := range archiveTree() {
		var want error
		if len(file.Data) > limit {
			want = bzip2.ErrTooLarge
		}
		data, err := fs.ReadFile(r, name)
		if !errors.Is(err, want) {
			t.Errorf("%s: got error %v, want %v", name, err, want)
		}
		testenv.SameBytes(t, data, file.Data[:min(len(file.Data), limit)])
	}
}

func TestArchiveZipInvalidConfig(t *testing.T) {
	if _, err := zipArchiveTree(bzip2.WriterConfig{Level: 10}.ZipCompressor()); err == nil || !strings.Contains(err.Error(), "level 10") {
		t.Errorf("got error %v", err)
	}
}

// A closed entry's Reader or Writer may already serve the next entry.
func TestArchiveZipEntryAfterClose(t *testing.T) {
	compressor, decompressor := bzip2.WriterConfig{}.ZipCompressor(), bzip2.ReaderConfig{}.ZipDecompressor()
	var first, second bytes.Buffer
	staleWriter, _ := compressor(&first)
	staleWriter.Close()
	w, _ := compressor(&second)
	if _, err := staleWriter.Write([]byte("stale")); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Write after Close gives %v", err)
	}
	staleWriter.Close()
	if _, err := w.Write([]byte("fresh")); err != nil || w.Close() != nil {
		t.Fatalf("the next entry fails: %v", err)
	}

	staleReader := decompressor(&first)
	staleReader.Close()
	r := decompressor(&second)
	if _, err := staleReader.Read(make([]byte, 1)); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Read after Close gives %v", err)
	}
	staleReader.Close()
	if data, err := io.ReadAll(r); string(data) != "fresh" || err != nil {
		t.Errorf("the next entry gives %q, %v", data, err)
	}
}

// The tar tests run the functions that the examples and the manual show.

func ourTarArchive(t *testing.T) []byte {
	t.Helper()
	var archive bytes.Buffer
	if err := writeTarBz2(&archive, archiveTree()); err != nil {
		t.Fatal(err)
	}
	return archive.Bytes()
}

func untarArchive(archive []byte) (fstest.MapFS, error) {
	files := fstest.MapFS{}
	pipe := struct{ io.Reader }{bytes.NewReader(archive)}
	return files, readTarBz2(pipe, func(header *tar.Header, content io.Reader) error {
		data, err := io.ReadAll(content)
		if header.Typeflag == tar.TypeReg {
			files[path.Clean(header.Name)] = &fstest.MapFile{Data: data}
		}
		return err
	})
}

func TestArchiveTarWithPeers(t *testing.T) {
	ours := ourTarArchive(t)
	for _, program := range []string{"tar", "bsdtar"} {
		for way, file := range map[string]string{"file": "ARCHIVE", "pipe": "-"} {
			t.Run(program+" and a "+way, func(t *testing.T) {
				testenv.Program(t, "bzip2") // which GNU tar runs
				// -m, because the files have no valid times.
				archiver{program, "-xmjf", file}.checkUnpacks(t, ".tar.bz2", ours)

				files, err := untarArchive(archiver{program, "-cjf", file, "."}.pack(t, ".tar.bz2"))
				if err != nil {
					t.Fatal(err)
				}
				checkArchiveTree(t, files)
			})
		}
	}
}

func TestArchiveTarsOfOtherProjects(t *testing.T) {
	for name, want := range map[string]error{"libarchive-compat-1.tbz": nil, "libarchive-compat-2.tbz": bzip2.ErrTrailingData} {
		files, err := untarArchive(testenv.ReadShared(t, "wild/"+name))
		if err != want {
			t.Errorf("%s: got error %v, want %v", name, err, want)
		}
		if diff := cmp.Diff([]string{"d1/f1", "d1/f2", "d1/f3", "f1", "f2", "f3"}, slices.Sorted(maps.Keys(files))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestArchiveTarDamage(t *testing.T) {
	archive := ourTarArchive(t)
	if _, err := untarArchive(archive[:len(archive)-1]); err != io.ErrUnexpectedEOF {
		t.Errorf("without its last byte, got error %v", err)
	}
	archive[10] ^= 1 // in the first block's checksum
	var structural bzip2.StructuralError
	if files, err := untarArchive(archive); len(files) > 0 || !errors.As(err, &structural) {
		t.Errorf("with a wrong checksum, got %d files and error %v", len(files), err)
	}
}

func TestArchiveSurvivesAFailedAppend(t *testing.T) {
	file := filepath.Join(t.TempDir(), "log.bz2")
	overABlock := strings.NewReader(strings.Repeat("ab", 500_000))
	if err := appendStream(file, strings.NewReader("first ")); err != nil {
		t.Fatal(err)
	}
	if err := appendStream(file, io.MultiReader(overABlock, iotest.ErrReader(errBroken))); !errors.Is(err, errBroken) {
		t.Fatalf("got error %v", err)
	}
	if err := appendStream(file, strings.NewReader("second")); err != nil {
		t.Fatal(err)
	}
	saved, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	if data, err := io.ReadAll(bzip2.NewReader(bytes.NewReader(saved))); string(data) != "first second" || err != nil {
		t.Errorf("got %.40q, %v", data, err)
	}
}
