package docs

import (
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
)

func TestExamplesStandAlone(t *testing.T) {
	checked, faults, err := exampleFaults(repository)
	if err != nil || checked == 0 {
		t.Fatalf("checked %d examples; error %v", checked, err)
	}
	for _, fault := range faults {
		t.Error(fault)
	}
}

func TestExamplesCheckFindsFaults(t *testing.T) {
	source := func(lines ...string) *fstest.MapFile {
		return &fstest.MapFile{Data: []byte(strings.Join(lines, "\n"))}
	}
	_, got, err := exampleFaults(fstest.MapFS{
		"a/a_test.go": source("package a_test",
			`import "m/internal/x"`,
			"func shown() {}",
			"func Example_whole() { shown() }",
			"func Example_hidden() { elsewhere() }",
			"func Example_internal() { x.F() }"),
		"a/b_test.go":          source("package a", "func Example_inside() {}"),
		"internal/x/x_test.go": source("package x_test", "func Example() { elsewhere() }"),
	})
	want := []string{
		"a/a_test.go: Example_hidden uses names that its page does not show",
		"a/a_test.go: Example_internal imports \"m/internal/x\", which users cannot",
		"a/b_test.go: Example_inside uses names that its page does not show",
	}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Errorf("error %v; faults (-want +got):\n%s", err, diff)
	}
}

// exampleFaults lists the examples of public packages that a reader could not copy
// from the package's page and run. That page shows the program that go/doc makes of
// an example and the declarations in its own file.
func exampleFaults(fsys fs.FS) (checked int, faults []string, err error) {
	err = fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "internal", "testdata"}, path.Base(name)):
			return fs.SkipDir
		case !strings.HasSuffix(name, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(fsys, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ParseComments)
		if err != nil {
			return err
		}
		for _, example := range doc.Examples(file) {
			checked++
			if fault := programFault(example.Play); fault != "" {
				faults = append(faults, name+": Example"+example.Name+" "+fault)
			}
		}
		return nil
	})
	return checked, faults, err
}

func programFault(program *ast.File) (fault string) {
	if program == nil {
		return "uses names that its page does not show"
	}
	for _, decl := range program.Decls {
		ast.Inspect(decl, func(node ast.Node) bool {
			if spec, ok := node.(*ast.ImportSpec); ok && strings.Contains(spec.Path.Value, "/internal/") {
				fault = "imports " + spec.Path.Value + ", which users cannot"
			}
			return true
		})
	}
	return fault
}
