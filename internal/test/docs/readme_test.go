package docs

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// The README shows the imports and the functions from here to the first test.

import (
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/bzhttp"
	"github.com/bzip2/bzip2/bztar"
)

import "github.com/bzip2/bzip2"

func compress(dst io.Writer, src io.Reader) error {
	w, err := bzip2.NewWriter(dst, bzip2.DefaultCompression)
	if err != nil {
		return err
	}
	if _, err := io.Copy(w, src); err != nil {
		return err
	}
	return w.Close()
}

func decompress(dst io.Writer, src io.Reader) error {
	_, err := io.Copy(dst, bzip2.NewReader(src))
	return err
}

func upload(url string, body io.Reader) (*http.Response, error) {
	client := &http.Client{Transport: &bzhttp.Transport{CompressRequests: true}}
	return client.Post(url, "text/csv", body)
}

func archive(file io.Writer, dir string) error {
	w, err := bztar.NewWriter(file, bzip2.WriterConfig{Concurrency: 4})
	if err != nil {
		return err
	}
	return errors.Join(w.AddDir(dir, bztar.AddConfig{Prefix: "app"}), w.Close())
}

func extract(dir string, file io.Reader) error {
	dst, err := os.OpenRoot(dir) // which must exist
	if err != nil {
		return err
	}
	defer dst.Close()
	return bztar.ExtractConfig{Reader: bzip2.ReaderConfig{Concurrency: 4}}.Extract(dst, file)
}

func countLines(ctx context.Context, pipe io.Reader) (total int, err error) {
	count := func(records io.Reader) (n int, err error) {
		lines := bufio.NewScanner(records)
		lines.Buffer(nil, math.MaxInt) // or a line of over 64 KiB is an error
		for lines.Scan() {
			n++
		}
		return n, lines.Err()
	}
	for part, err := range bzfile.MapReader(ctx, pipe, bzfile.MapConfig{}, count) {
		if err != nil {
			return 0, err
		}
		total += part.Value
	}
	return total, nil
}

func TestReadmeUpload(t *testing.T) {
	data := testenv.Text(1, 5000)
	echo := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength >= 0 {
			t.Error("the upload was not compressed")
		}
		body, _ := io.ReadAll(r.Body) // the answer shows a failure
		_, _ = w.Write(body)
	})
	server := httptest.NewServer(&bzhttp.Handler{Next: echo, MaxRequestSize: 1 << 20})
	defer server.Close()
	response, err := upload(server.URL, bytes.NewReader(data))
	testenv.NoErr(t, err)
	defer response.Body.Close()
	back, err := io.ReadAll(response.Body)
	testenv.NoErr(t, err)
	testenv.SameBytes(t, back, data)
}

func TestReadmeArchive(t *testing.T) {
	data, from, to := testenv.Text(1, 5000), t.TempDir(), t.TempDir()
	testenv.NoErr(t, os.WriteFile(filepath.Join(from, "data"), data, 0o666))
	var file bytes.Buffer
	testenv.NoErr(t, archive(&file, from))
	testenv.NoErr(t, extract(to, &file))
	back, err := os.ReadFile(filepath.Join(to, "app", "data"))
	testenv.NoErr(t, err)
	testenv.SameBytes(t, back, data)
}

func TestReadmeCountLines(t *testing.T) {
	var pipe bytes.Buffer
	testenv.NoErr(t, compress(&pipe, strings.NewReader("one\n"+strings.Repeat("long", 20_000)+"\nthree")))
	got, err := countLines(t.Context(), &pipe)
	testenv.NoErr(t, err)
	if got != 3 {
		t.Errorf("counted %d lines, want 3", got)
	}
}

func TestReadmeExample(t *testing.T) {
	data := testenv.Text(1, 5000)
	var file, back bytes.Buffer
	testenv.NoErr(t, compress(&file, bytes.NewReader(data)))
	testenv.NoErr(t, decompress(&back, &file))
	testenv.SameBytes(t, back.Bytes(), data)
}

func TestReadmeCommands(t *testing.T) {
	if testing.Short() || testenv.Race || runtime.GOOS == "windows" {
		t.Skip("this builds gbzip2 anew, in a POSIX shell")
	}
	readme, err := fs.ReadFile(repository, "README.md")
	testenv.NoErr(t, err)
	blocks := regexp.MustCompile("(?s)```sh\n(.*?)\n```").FindAllSubmatch(readme, -1)
	if len(blocks) != 2 {
		t.Fatalf("the README has %d blocks of commands, and this test knows two", len(blocks))
	}
	if got, want := string(blocks[0][1]), "go get "+reflect.TypeFor[bzip2.Writer]().PkgPath(); got != want {
		t.Errorf("the README installs with %q, want %q", got, want)
	}
	roundTrip, tests, _ := strings.Cut(string(blocks[1][1]), "\n")

	// The second command would run this test again, so CI runs it instead.
	if ci, err := fs.ReadFile(repository, ".ci/run"); err != nil || !bytes.Contains(ci, []byte("step_test() { "+tests+"; }")) {
		t.Errorf(".ci/run does not run %q (error: %v)", tests, err)
	}

	cmd := exec.Command(testenv.Program(t, "sh"), "-c", roundTrip)
	cmd.Dir = copyOfSources(t)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", roundTrip, err, output)
	}
	file, err := os.ReadFile(filepath.Join(cmd.Dir, "README.md.bz2"))
	testenv.NoErr(t, err)
	testenv.SameBytes(t, testenv.Run(t, file, "bzip2", "-dc"), readme)
}

// copyOfSources returns a folder with the README and all that a build reads.
func copyOfSources(t *testing.T) string {
	folder := t.TempDir()
	isSource := regexp.MustCompile(`\.(go|s|mod|sum)$|^README\.md$`)
	testenv.NoErr(t, fs.WalkDir(repository, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !isSource.MatchString(path) {
			return err
		}
		data, err := fs.ReadFile(repository, path)
		if err != nil {
			return err
		}
		if err := os.MkdirAll(filepath.Join(folder, filepath.Dir(path)), 0o777); err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(folder, path), data, 0o666)
	}))

	return folder
}
