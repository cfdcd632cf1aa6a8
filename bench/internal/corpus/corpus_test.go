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
	"github.com/klauspost/compress/zstd"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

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
	packed, err := bzip2.WriterConfig{}.AppendCompressed(nil, []byte("packed"))
	testenv.NoErr(t, err)
	got, err := Load(folderOf(t, map[string]string{"b": "plain", "a.log.bz2": string(packed), "empty": "", ".hidden": "x", "sub/c": "x"}))
	if diff := cmp.Diff([]File{{"a.log", Records, []byte("packed")}, {"b", Others, []byte("plain")}}, got); diff != "" || err != nil {
		t.Error(diff, err)
	}
	for want, files := range map[string]map[string]string{"no file with data": {"empty": ""}, "bad.bz2": {"bad.bz2": "text"}} {
		if _, err := Load(folderOf(t, files)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestGoRecords(t *testing.T) {
	encoder, err := zstd.NewWriter(nil)
	testenv.NoErr(t, err)
	packed := string(encoder.EncodeAll([]byte("{}"), nil))
	downloaded := folderOf(t, map[string]string{"src/encoding/json/a/synthea_fhir.json.zst": packed, "src/encoding/json/a/other.json.zst": packed})
	installed := folderOf(t, map[string]string{"bin/go": "", "api/go1.1.txt": "a", "api/go1.txt": "b", "api/README": "c"})
	got, err := GoRecords(downloaded, []string{t.TempDir(), filepath.Join(installed, "bin")})
	want := []File{{"Go's API", Records, []byte("ab")}, {"synthea_fhir", Records, []byte("{}")}}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Error(diff, err)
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
