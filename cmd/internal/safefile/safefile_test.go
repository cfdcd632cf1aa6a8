package safefile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func noUnnamedFiles(string, fs.FileMode) (*os.File, error) { return nil, errors.ErrUnsupported }

// bothWays runs test with and without the system's unnamed files.
func bothWays(t *testing.T, test func(t *testing.T, path string)) {
	original := sys.OpenUnnamed
	defer func() { sys.OpenUnnamed = original }()
	run := func(t *testing.T) { test(t, filepath.Join(t.TempDir(), "out")) }
	t.Run("default", run)
	sys.OpenUnnamed = noUnnamedFiles
	t.Run("named", run)
}

func start(t *testing.T, path string, options Options) *File {
	t.Helper()
	f, err := Create(path, options)
	must(t, err)
	t.Cleanup(f.Discard)
	_, err = f.Write([]byte("new"))
	must(t, err)
	return f
}

// wantOnly checks that path's folder holds just that file, or nothing if contents is empty.
func wantOnly(t *testing.T, path, contents string) {
	t.Helper()
	want := map[string]string{}
	if contents != "" {
		want[filepath.Base(path)] = contents
	}
	wantFolder(t, filepath.Dir(path), want)
}

func wantFolder(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	entries, err := os.ReadDir(dir)
	must(t, err)
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		must(t, err)
		got[entry.Name()] = string(data)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestAppearsOnCommit(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		f := start(t, path, Options{})
		if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("before Commit, Lstat gives %v", err)
		}
		must(t, f.Commit())
		f.Discard()
		wantOnly(t, path, "new")
	})
}

func TestDiscard(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		f := start(t, path, Options{})
		f.Discard()
		if err := f.Commit(); !errors.Is(err, fs.ErrClosed) {
			t.Errorf("Commit after Discard gives %v", err)
		}
		wantOnly(t, path, "")
	})
}

func TestExistingFile(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		late := start(t, path, Options{})
		must(t, os.WriteFile(path, []byte("old"), 0o644))
		if err := late.Commit(); !errors.Is(err, fs.ErrExist) {
			t.Errorf("Commit gives %v", err)
		}
		if _, err := Create(path, Options{}); !errors.Is(err, fs.ErrExist) {
			t.Errorf("Create gives %v", err)
		}
		start(t, path, Options{Replace: true}).Discard()
		wantOnly(t, path, "old")
		must(t, start(t, path, Options{Replace: true}).Commit())
		wantOnly(t, path, "new")
	})
}

func TestFolderIsNeverReplaced(t *testing.T) {
	if _, err := Create(t.TempDir(), Options{Replace: true}); !errors.Is(err, errNotRegular) {
		t.Errorf("got %v", err)
	}
}

func TestFailedWriteFailsCommit(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		f := start(t, path, Options{})
		must(t, f.file.Close())
		_, err := f.Write([]byte("more"))
		commitErr := f.Commit()
		if pathErr := new(fs.PathError); !errors.As(err, &pathErr) || pathErr.Path != path || commitErr != err {
			t.Errorf("got %v, want one error from Write and Commit that names %s", err, path)
		}
		wantOnly(t, path, "")
	})
}

func TestLongestName(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		path += strings.Repeat("x", 255-len("out"))
		must(t, start(t, path, Options{NoSync: true}).Commit())
		wantOnly(t, path, "new")
	})
}

func wantLike(t *testing.T, path string, model *os.File) {
	t.Helper()
	want, err := model.Stat()
	must(t, err)
	got, err := os.Stat(path)
	must(t, err)
	hasModes := runtime.GOOS != "wasip1"
	if (hasModes && got.Mode() != want.Mode()) || !got.ModTime().Equal(want.ModTime()) {
		t.Errorf("got %v, want it like %v", fs.FormatFileInfo(got), fs.FormatFileInfo(want))
	}
}

// On Windows, this also checks that the read-only flag survives the rename.
func TestLike(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		model := readOnlyModel(t)
		must(t, save(path, Options{Like: model}))
		wantLike(t, path, model)
	})
}
