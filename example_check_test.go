package bzip2_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// These tests run the functions that the examples and the manual show.

func ourTarArchive(t *testing.T) []byte {
	t.Helper()
	var archive bytes.Buffer
	if err := writeTarBz2(&archive, libtest.ArchiveTree()); err != nil {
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
				libtest.Archiver{program, "-xmjf", file}.CheckUnpacks(t, ".tar.bz2", ours)

				files, err := untarArchive(libtest.Archiver{program, "-cjf", file, "."}.Pack(t, ".tar.bz2"))
				if err != nil {
					t.Fatal(err)
				}
				libtest.CheckArchiveTree(t, files)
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
	if err := appendStream(file, io.MultiReader(overABlock, iotest.ErrReader(testenv.ErrBroken))); !errors.Is(err, testenv.ErrBroken) {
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

func TestArchiveZipFromAPipe(t *testing.T) {
	data := testenv.Text(1, 5000)
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for _, name := range []string{"a", "b"} {
		testenv.NoErr(t, addStreamableEntry(w, name, data))
	}
	testenv.NoErr(t, w.Close())
	testenv.SameBytes(t, testenv.Run(t, file.Bytes(), "bsdtar", "-xOf", "-"), bytes.Repeat(data, 2))
}
