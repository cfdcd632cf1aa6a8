package main

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// A fileRun is the outcome of index, cat or recover.
type fileRun struct {
	status int
	out    []byte
	err    string
}

func runOnFile(stdin []byte, args ...string) fileRun {
	var out, stderr bytes.Buffer
	status := run(console{in: bytes.NewReader(stdin), out: &out, err: &stderr}, args)
	return fileRun{status, out.Bytes(), stderr.String()}
}

// expect checks the status and a part of the messages, and returns the output.
func (r fileRun) expect(t *testing.T, status int, message string) []byte {
	t.Helper()
	if r.status != status || !strings.Contains(r.err, message) || message == "" && r.err != "" {
		t.Fatalf("got status %d and %q, want %d and %q", r.status, r.err, status, message)
	}
	return r.out
}

// sixBlockFile returns text, and a stream of it in six blocks.
func sixBlockFile(t *testing.T) (data, file []byte) {
	t.Helper()
	data = testenv.Text(1, 550_000)
	var compressed bytes.Buffer
	z, err := bzip2.NewWriter(&compressed, 1)
	if err != nil {
		t.Fatal(err)
	}
	_, err = z.Write(data)
	if err := errors.Join(err, z.Close()); err != nil {
		t.Fatal(err)
	}
	return data, compressed.Bytes()
}

func storeSourceFile(t *testing.T, content []byte) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "in.bz2")
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func storedBytes(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestIndexCommand(t *testing.T) {
	_, file := sixBlockFile(t)
	path := storeSourceFile(t, file)
	runOnFile(nil, "index", path).expect(t, 0, "")
	saved := storedBytes(t, path+".bzi")

	runOnFile(nil, "index", path).expect(t, exitFailure, "--force replaces it")
	runOnFile(nil, "index", "-f", "-T3", path).expect(t, 0, "")
	testenv.SameBytes(t, storedBytes(t, path+".bzi"), saved)
	testenv.SameBytes(t, runOnFile(file, "index", "-o-", "-").expect(t, 0, ""), saved)
	testenv.SameBytes(t, runOnFile(slices.Concat(file, []byte("junk")), "index", "-o-", "-").expect(t, 0, "ignoring other data"), saved)

	runOnFile(nil, "index", "-f", "-o", path, path).expect(t, exitFailure, "is also the output")
	testenv.SameBytes(t, storedBytes(t, path), file)
	runOnFile(nil, "index").expect(t, exitUsage, "name one file")
	runOnFile(nil, "index", "-").expect(t, exitUsage, "--output is needed")
	runOnFile(nil, "index", "-j3", path).expect(t, exitUsage, "unknown shorthand flag")
}

func TestIndexOfDamagedFileIsNotSaved(t *testing.T) {
	_, file := sixBlockFile(t)
	path := storeSourceFile(t, file[:len(file)/2])
	runOnFile(nil, "index", path).expect(t, exitFailure, "in.bz2: cut off")
	if entries, err := os.ReadDir(filepath.Dir(path)); err != nil || len(entries) != 1 {
		t.Errorf("the folder holds %v; error %v", entries, err)
	}
}
