// Package testenv is what all tests share: seeded inputs, small checks, and access
// to test data and peer programs. It does not import the codec, whose own tests
// use it.
//
// Data that is not in the repository is looked for in the folder that
// BZIP2_TESTDATA names, or else in "shared" beside the checkout. A test that lacks
// data or a program is skipped, unless BZIP2_REQUIRE_ALL=true: then it fails.
package testenv

import (
	"bytes"
	"cmp"
	"compress/bzip2"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// Missing skips the test, or fails it where everything is required.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("BZIP2_REQUIRE_ALL") == "true" {
		t.Fatalf("%s is missing", what)
	}
	t.Skipf("%s is missing", what)
}

// Root returns the folder of the main module.
func Root() string { return root }

var root = func() string {
	if _, thisFile, _, _ := runtime.Caller(0); filepath.IsAbs(thisFile) {
		return filepath.Join(filepath.Dir(thisFile), "..", "..", "..")
	}
	// Built with -trimpath. A test starts in its package's folder.
	dir, _ := os.Getwd()
	for !exists(filepath.Join(dir, "bzip2.go")) && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
	}
	return dir
}()

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// Shared returns the path of a file or folder of test data: under "vectors",
// which is in the repository, or under "corpus" or "wild", which are not.
func Shared(t testing.TB, name string) string {
	t.Helper()
	if strings.HasPrefix(name, "vectors") {
		return filepath.Join(root, "testdata", name)
	}
	path := filepath.Join(cmp.Or(os.Getenv("BZIP2_TESTDATA"), filepath.Join(root, "..", "shared")), name)
	if !exists(path) {
		Missing(t, "test data "+name)
	}
	return path
}

// ReadShared returns the contents of a file of test data.
func ReadShared(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(Shared(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Manifest returns the rows of a folder's MANIFEST.tsv, without its heading.
func Manifest(t testing.TB, folder string) (rows [][]string) {
	t.Helper()
	lines := strings.Split(strings.TrimRight(string(ReadShared(t, folder+"/MANIFEST.tsv")), "\n"), "\n")
	for _, line := range lines[1:] {
		rows = append(rows, strings.Split(line, "\t"))
	}
	return rows
}

// CorpusNames lists the files of the corpus "silesia" or "canterbury", in the
// form that Corpus takes.
func CorpusNames(t testing.TB, corpus string) (names []string) {
	t.Helper()
	entries, err := os.ReadDir(Shared(t, "corpus/"+corpus))
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), ".bz2"); ok {
			names = append(names, corpus+"/"+name)
		}
	}
	return names
}

// Corpus returns a corpus file, such as "silesia/xml", and what bzip2 -9 makes of it.
func Corpus(t testing.TB, name string) (data, compressed []byte) {
	t.Helper()
	compressed = ReadShared(t, "corpus/"+name+".bz2")
	data, err := io.ReadAll(bzip2.NewReader(bytes.NewReader(compressed)))
	if err != nil {
		t.Fatal(err)
	}
	return data, compressed
}

// Program returns the path of a peer program.
func Program(t testing.TB, name string) string {
	t.Helper()
	if runtime.GOARCH == "wasm" {
		t.Skip("this platform cannot start programs")
	}
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "program "+name)
	}
	return path
}

// Child returns a command that runs t's test alone in a new process, with more NAME=value
// pairs in its environment.
func Child(t testing.TB, env ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(Program(t, os.Args[0]), "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), env...)
	return cmd
}

// Run returns what a peer program writes when given input. It must succeed.
func Run(t testing.TB, input []byte, name string, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(Program(t, name), args...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", name, strings.Join(args, " "), err, &stderr)
	}
	return output
}
