package bztar_test

import (
	"strings"
	"testing"

	"github.com/bzip2/bzip2/bztar"
)

func TestExtractSaysWhyWindowsRefusesAName(t *testing.T) {
	for name, cause := range map[string]string{
		"NUL": "for a device", "d/con/a": "for a device", "dot.": "ends in a dot", "space /a": "ends in a dot", ".. /a": "ends in a dot",
		`a\b`: "none of", "c:a": "none of", "a:stream": "none of", "a?": "none of", "a\x01": "control", "caf\xe9": "not Unicode",
	} {
		dir := t.TempDir()
		err := extract(t, bztar.ExtractConfig{}, dir, compress(t, tarOf(t, name+"=1", "z=2")))
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", name, err, cause)
		}
		wantListing(t, dir, "z=2")
	}
	// Windows 11 allows this name, and earlier versions do not.
	if err := extract(t, bztar.ExtractConfig{}, t.TempDir(), packed(t, "aux.c=1")); err != nil && !strings.Contains(err.Error(), "for a device") {
		t.Errorf("got %v", err)
	}
}

func TestExtractNamesWhatDiffersOnlyInCase(t *testing.T) {
	dir := t.TempDir()
	wantSkipped(t, extract(t, bztar.ExtractConfig{}, dir, packed(t, "README=1 readme=2 readme/ h=>readme README=3")), "readme readme/ h")
	wantListing(t, dir, "README=3")

	// A file of an earlier run is replaced, whatever its case.
	wantSkipped(t, extract(t, bztar.ExtractConfig{}, dir, packed(t, "readme=4")), "")
	wantListing(t, dir, "readme=4")
}

func TestExtractTakesNoTargetForHarmlessByItsBackslashes(t *testing.T) {
	dir := t.TempDir()
	wantSkipped(t, extract(t, bztar.ExtractConfig{}, dir, packed(t, `a->..\x b->C:/x a/f=1`)), "a b a/f")
	wantListing(t, dir, "")
}

func TestExtractMarksAFileAsSparse(t *testing.T) {
	needSparseFiles(t)
	dir := t.TempDir()
	_ = extract(t, bztar.ExtractConfig{}, dir, readFile(t, "testdata/golden.tar.bz2")) // it has a pipe
	if !snapshot(t, dir)["sparse"].HasHoles {
		t.Error("the holes are filled")
	}
}
