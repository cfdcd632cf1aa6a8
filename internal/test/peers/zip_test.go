package peers

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestArchiveZipReadByPeers(t *testing.T) {
	archive := libtest.OurZipArchive(t)
	for _, peer := range []libtest.Archiver{
		{"python3", "-m", "zipfile", "-e", "ARCHIVE", "."},
		{"7z", "x", "ARCHIVE"},
		{"unzip", "ARCHIVE"},
		{"bsdtar", "-xf", "ARCHIVE"},
	} {
		t.Run(peer[0], func(t *testing.T) { peer.CheckUnpacks(t, ".zip", archive) })
	}
}

func TestArchiveZipWrittenByPeers(t *testing.T) {
	const python = `
import pathlib, sys, zipfile
with zipfile.ZipFile(sys.argv[1] if sys.argv[1:] else sys.stdout.buffer, "w", zipfile.ZIP_BZIP2) as archive:
    for path in pathlib.Path().rglob("*"):
        archive.write(path)
`
	for name, peer := range map[string]libtest.Archiver{
		"python to a file": {"python3", "-c", python, "ARCHIVE"},
		"python to a pipe": {"python3", "-c", python},
		"7z":               {"7z", "a", "-tzip", "-mm=BZip2", "-md=100k", "ARCHIVE", "."},
		"zip":              {"zip", "-q", "-r", "-Z", "bzip2", "ARCHIVE", "."},
	} {
		t.Run(name, func(t *testing.T) {
			libtest.CheckArchiveTree(t, libtest.OpenZipArchive(t, peer.Pack(t, ".zip"), bzip2.ReaderConfig{}))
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
		r := libtest.OpenZipArchive(t, testenv.ReadShared(t, "wild/"+name), bzip2.ReaderConfig{})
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
