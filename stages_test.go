package bzip2_test

import (
	"go/build"
	"slices"
	"strings"
	"testing"
)

// The compiler keeps a block out of the stages' internal packages, but for the one that
// holds bitio's fields.
func TestBlocksCallTheFiveStages(t *testing.T) {
	const module = "github.com/bzip2/bzip2/"
	stages := []string{"bwt", "mtf", "huffman", "bitio", "crc"}
	linked := map[string]bool{}
	var visit func(folder string)
	visit = func(folder string) {
		linked[folder] = true
		if slices.Contains(stages, folder) {
			return
		}
		p, err := build.ImportDir(folder, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range p.Imports {
			if imported, ok := strings.CutPrefix(path, module); ok && !linked[imported] {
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
