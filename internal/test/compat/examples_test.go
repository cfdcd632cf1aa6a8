package compat

import (
	"bytes"
	"fmt"
	"go/doc"
	"go/format"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// brokenExamples maps each example of the last release that no longer works to the
// name under which the changelog has its upgrade step.
var brokenExamples = map[string]string{
	"bzfile.ExampleMap_filter":            "MapConfig.Start",
	"bzfile.ExampleBuildIndex":            "Index.Open",
	"bzfile.ExampleIndex_UnmarshalBinary": "Index.Open",
	"bzfile.ExampleDamageError":           "NewSplitReader",
	"bzfile.ExampleNewSplitReader":        "NewSplitReader",
}

func inChangelog(t *testing.T, name string) bool {
	changelog, err := os.ReadFile(filepath.Join(testenv.Root(), "CHANGELOG.md"))
	testenv.NoErr(t, err)
	return bytes.Contains(changelog, []byte(name+"`"))
}

// Each example becomes the program that its page shows, in a module that imports this tree.
func TestExamplesOfRelease(t *testing.T) {
	needRelease(t)
	module := newUserModule(t)
	files, _ := filepath.Glob(filepath.Join(*releaseTree, "example*_test.go"))
	nested, _ := filepath.Glob(filepath.Join(*releaseTree, "*", "example*_test.go"))
	if len(files) == 0 || len(nested) == 0 {
		t.Fatal("found no examples in the release")
	}
	for _, name := range append(files, nested...) {
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, name, nil, parser.ParseComments)
		testenv.NoErr(t, err)
		owner := strings.TrimSuffix(file.Name.Name, "_test")
		if owner == "bzbeam" { // a module of its own
			continue
		}
		for _, example := range doc.Examples(file) {
			t.Run(owner+".Example"+example.Name, func(t *testing.T) {
				var source bytes.Buffer
				testenv.NoErr(t, format.Node(&source, positions, example.Play))
				testenv.NoErr(t, os.WriteFile(filepath.Join(module, "main.go"), source.Bytes(), 0o644))
				judgeExample(t, runExample(module, filepath.Dir(name), example))
			})
		}
	}
}

func newUserModule(t *testing.T) string {
	folder, library := t.TempDir(), reflect.TypeFor[bzip2.Writer]().PkgPath()
	testenv.Run(t, nil, "go", "mod", "init", "-C", folder, "user")
	testenv.Run(t, nil, "go", "mod", "edit", "-C", folder, "-require", library+"@v0.0.0", "-replace", library+"="+testenv.Root())
	return folder
}

// runExample builds the module's program and, if the example has an output, runs it in folder.
func runExample(module, folder string, example *doc.Example) error {
	program := filepath.Join(module, "example")
	if output, err := exec.Command("go", "build", "-C", module, "-mod=mod", "-o", program).CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, output)
	}
	if example.Output == "" {
		return nil
	}
	cmd := exec.Command(program)
	cmd.Dir = folder
	output, err := cmd.Output()
	if err != nil || strings.TrimSpace(string(output)) != strings.TrimSpace(example.Output) {
		return fmt.Errorf("error %v; printed\n%swant\n%s", err, output, example.Output)
	}
	return nil
}

func judgeExample(t *testing.T, err error) {
	_, example, _ := strings.Cut(t.Name(), "/")
	upgrade, listed := brokenExamples[example]
	switch {
	case !listed && err != nil:
		t.Error(err)
	case listed && err == nil:
		t.Error("it works, but is listed as broken")
	case listed && !inChangelog(t, upgrade):
		t.Errorf("the changelog has no step for %s", upgrade)
	}
}
