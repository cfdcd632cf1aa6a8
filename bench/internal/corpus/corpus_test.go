package corpus

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
)

// compress makes a block of each part.
func compress(t *testing.T, parts ...string) string {
	t.Helper()
	var out strings.Builder
	var z bzip2.Writer
	z.Reset(&out)
	for _, part := range parts {
		if _, err := z.Write([]byte(part)); err != nil || z.Flush() != nil {
			t.Fatal("cannot write", err)
		}
	}
	if err := z.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func folderOf(t *testing.T, files map[string]string) string {
	t.Helper()
	folder := t.TempDir()
	for name, data := range files {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(data), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestLoad(t *testing.T) {
	got, err := Load(folderOf(t, map[string]string{"b": "plain", "a.bz2": compress(t, "packed"), "empty": "", ".hidden": "x", "sub/c": "x"}))
	if diff := cmp.Diff([]File{{"a", []byte("packed")}, {"b", []byte("plain")}}, got); diff != "" || err != nil {
		t.Error(diff, err)
	}
	for want, files := range map[string]map[string]string{"no file with data": {"empty": ""}, "bad.bz2": {"bad.bz2": "text"}} {
		if _, err := Load(folderOf(t, files)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSample(t *testing.T) {
	const data = "a..b..c..d..e..f..g..h..i..j.."
	for size, want := range map[int]string{10: "abcdefghij", 29: "a.b.c.d.e.f.g.h.i.j.", 30: data} {
		if got := string(Sample([]byte(data), size)); got != want {
			t.Errorf("size %d: got %q, want %q", size, got, want)
		}
	}
}

func TestKinds(t *testing.T) {
	const size = 2000
	files := map[string]string{"bin/go": strings.Repeat("x", size)}
	for i, line := range strings.Split(string(Logs(10*size)), "\n") {
		files["src/"+strings.Repeat("a", i%50+1)+".go"] = line
	}
	goroot := folderOf(t, files)
	kinds, err := Kinds(goroot, size)
	again, _ := Kinds(goroot, size)
	if err != nil || len(kinds) != 6 || !cmp.Equal(kinds, again) {
		t.Fatalf("got %d kinds, %v; want the same six twice", len(kinds), err)
	}
	for _, kind := range kinds {
		if len(kind.Data) != size {
			t.Errorf("%s has %d bytes", kind.Name, len(kind.Data))
		}
	}
	if _, err := Kinds(goroot, 2*size); err == nil {
		t.Error("no error for too few files")
	}
}

func TestGeneratorsWriteTheirFormats(t *testing.T) {
	whole := func(data []byte) []byte { return data[:bytes.LastIndexByte(data, '\n')] }
	for _, line := range bytes.Split(whole(Logs(20_000)), []byte("\n")) {
		if !json.Valid(line) {
			t.Fatalf("not JSON: %s", line)
		}
	}
	if _, err := csv.NewReader(bytes.NewReader(whole(orders(20_000)))).ReadAll(); err != nil {
		t.Error(err)
	}
}

func TestCountBlocks(t *testing.T) {
	stream := []byte(compress(t, "one", "two", "three"))
	for shift := range 8 {
		shifted := make([]byte, len(stream)+1)
		for i, b := range stream {
			shifted[i] |= b >> shift
			shifted[i+1] |= b << (8 - shift)
		}
		if got := CountBlocks(shifted); got != 3 {
			t.Errorf("shifted by %d bits: got %d blocks, want 3", shift, got)
		}
	}
}
