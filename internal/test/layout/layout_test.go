// Package layout holds the direction of imports, which docs/architecture.md describes.
package layout

import (
	"go/build"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

const module = "github.com/bzip2/bzip2"

var stages = []string{"bwt", "mtf", "huffman", "bitio", "crc"}

// floors lists folders from the bottom up. A package imports from its own floor and those below.
var floors = [][]string{
	{"internal/base"},
	stages,
	{"internal/codec"},
	{"."},
	{"internal/seek"},
	{"bzfile", "bzhttp", "wzip"},
	{"internal/tar"},
	{"bztar"},
	{"cmd"},
}

// floorOf returns -1 for a folder on no floor.
func floorOf(folder string) int {
	return slices.IndexFunc(floors, func(floor []string) bool {
		return slices.ContainsFunc(floor, func(top string) bool { return strings.HasPrefix(folder+"/", top+"/") })
	})
}

// importsOf returns the folders of this module that a folder's source imports, on any system.
func importsOf(folder string) (imported []string) {
	anySystem := build.Default
	anySystem.UseAllFiles = true
	p, _ := anySystem.ImportDir(filepath.Join(testenv.Root(), folder), 0) // a folder may have no source
	for _, path := range p.Imports {
		if rest, ok := strings.CutPrefix(path+"/", module+"/"); ok {
			imported = append(imported, filepath.ToSlash(filepath.Clean(rest)))
		}
	}
	return imported
}

func TestImportsGoDownwards(t *testing.T) {
	imports := 0
	testenv.NoErr(t, fs.WalkDir(os.DirFS(testenv.Root()), ".", func(folder string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if slices.Contains([]string{".git", "bench", "bzbeam", "scripts", "internal/test"}, folder) {
			return fs.SkipDir
		}
		for _, imported := range importsOf(folder) {
			imports++
			if below := floorOf(imported); below < 0 || below > floorOf(folder) {
				t.Errorf("%s imports %s", folder, imported)
			}
		}
		return nil
	}))
	if imports == 0 {
		t.Error("found no imports")
	}
}

// The compiler keeps a block out of the stages' internal packages, but for the one that
// holds bitio's fields.
func TestBlocksCallTheFiveStages(t *testing.T) {
	linked := map[string]bool{}
	var visit func(folder string)
	visit = func(folder string) {
		linked[folder] = true
		for _, imported := range importsOf(folder) {
			if !linked[imported] && !slices.Contains(stages, folder) {
				visit(imported)
			}
		}
	}
	visit(".")
	for _, stage := range stages {
		if !linked[stage] {
			t.Errorf("the codec does not call %s", stage)
		}
	}
	if linked["internal/base/bitstate"] {
		t.Error("the codec goes around bitio")
	}
}
