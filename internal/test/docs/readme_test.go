package docs

import (
	"bytes"
	"io"
	"io/fs"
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

// The README shows the lines from here to the end of decompress.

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
