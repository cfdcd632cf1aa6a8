package bztar_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// needSymlinks skips a test where the user may not make symbolic links, as on Windows.
func needSymlinks(t testing.TB) {
	t.Helper()
	link := filepath.Join(t.TempDir(), "link")
	_ = os.Symlink("none", link) // Wine makes none, and says that it did
	if _, err := os.Lstat(link); err != nil {
		t.Skip("symbolic links cannot be made here")
	}
}

func compress(t testing.TB, data []byte) []byte {
	t.Helper()
	file, err := bzip2.WriterConfig{Level: 1}.AppendCompressed(nil, data)
	check(t, err)
	return file
}

// tarOf returns an archive with a member for each of "name=content", "name/",
// "name->symlink target", "name=>hard link target" and "name|" (a pipe).
func tarOf(t testing.TB, members ...string) []byte {
	t.Helper()
	archive, err := tryTarOf(members...)
	check(t, err)
	return archive
}

func tryTarOf(members ...string) ([]byte, error) {
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, m := range members {
		h, content := tar.Header{Name: m, Typeflag: tar.TypeDir, Mode: 0o755, Format: tar.FormatGNU}, ""
		if name, target, ok := strings.Cut(m, "->"); ok {
			h.Name, h.Linkname, h.Typeflag = name, target, tar.TypeSymlink
		} else if name, target, ok := strings.Cut(m, "=>"); ok {
			h.Name, h.Linkname, h.Typeflag = name, target, tar.TypeLink
		} else if name, text, ok := strings.Cut(m, "="); ok {
			h.Name, h.Size, h.Typeflag, content = name, int64(len(text)), tar.TypeReg, text
		} else if name, ok := strings.CutSuffix(m, "|"); ok {
			h.Name, h.Typeflag = name, tar.TypeFifo
		}
		if err := w.WriteHeader(&h); err != nil {
			return nil, err
		}
		if _, err := io.WriteString(w, content); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return archive.Bytes(), err
}

func saved(t testing.TB, x *bztar.Index) []byte {
	t.Helper()
	b, err := x.MarshalBinary()
	check(t, err)
	return b
}

// indexOf returns the index of file, after it has been saved and loaded.
func indexOf(t testing.TB, file []byte) *bztar.Index {
	t.Helper()
	built, err := bztar.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{})
	check(t, err)
	x := new(bztar.Index)
	check(t, x.UnmarshalBinary(saved(t, built)))
	return x
}

func open(t testing.TB, members ...string) *bztar.FS {
	t.Helper()
	file := compress(t, tarOf(t, members...))
	return indexOf(t, file).Open(bytes.NewReader(file))
}

// listing describes a tree as tarOf does, in the order of a walk. A name that io/fs cannot
// open gets a question mark.
func listing(t testing.TB, fsys *bztar.FS) (all []string) {
	t.Helper()
	check(t, fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case !fs.ValidPath(name):
			if err == nil {
				all = append(all, name+"?")
			}
			return nil
		case err != nil || name == ".":
		case entry.IsDir():
			all = append(all, name+"/")
		case entry.Type() == fs.ModeSymlink:
			var target string
			target, err = fsys.ReadLink(name)
			all = append(all, name+"->"+target)
		default:
			var content []byte
			content, err = fs.ReadFile(fsys, name)
			all = append(all, name+"="+string(content))
		}
		return err
	}))
	return all
}

// checkAgainstTarReader requires the headers that archive/tar reads. A file whose name
// is plain and is not used again must have the same content too, if it is shown.
func checkAgainstTarReader(t testing.TB, x *bztar.Index, file []byte) {
	t.Helper()
	var want []*tar.Header
	contents := map[string][]byte{}
	for r := tar.NewReader(bzip2.NewReader(bytes.NewReader(file))); ; {
		h, err := r.Next()
		if err == io.EOF {
			break
		}
		check(t, err)
		want = append(want, h)
		content, err := io.ReadAll(io.LimitReader(r, 8<<20))
		check(t, err)
		if h.Typeflag == tar.TypeReg || h.Typeflag == tar.TypeGNUSparse {
			contents[h.Name] = content
		}
	}
	if diff := cmp.Diff(want, slices.Collect(x.Members()), cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("members (-want +got):\n%s", diff)
	}
	fsys := x.Open(bytes.NewReader(file))
	for name, content := range contents {
		info, err := fsys.Lstat(path.Clean(name))
		if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrInvalid) {
			continue
		}
		check(t, err)
		if info.Mode().IsRegular() && info.Sys().(*tar.Header).Name == name && countOf(want, name) == 1 {
			f, err := fsys.Open(path.Clean(name))
			check(t, err)
			testenv.WantRead(t, io.LimitReader(f, 8<<20), content, nil)
		}
	}
}

func countOf(headers []*tar.Header, name string) (n int) {
	for _, h := range headers {
		if h.Name == name {
			n++
		}
	}
	return n
}

// A countingFile notes how many bytes are read from it.
type countingFile struct {
	data  []byte
	bytes atomic.Int64
}

func (f *countingFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := bytes.NewReader(f.data).ReadAt(p, offset)
	f.bytes.Add(int64(n))
	return n, err
}

// wantMembers compares an archive with a list in tarOf's notation.
func wantMembers(t *testing.T, file []byte, want string) {
	t.Helper()
	var got []string
	for r := tar.NewReader(bzip2.NewReader(bytes.NewReader(file))); ; {
		h, err := r.Next()
		if err == io.EOF {
			break
		}
		testenv.NoErr(t, err)
		data, err := io.ReadAll(r)
		testenv.NoErr(t, err)
		mark := map[byte]string{tar.TypeReg: "=", tar.TypeSymlink: "->", tar.TypeLink: "=>", tar.TypeFifo: "|"}[h.Typeflag]
		got = append(got, h.Name+mark+h.Linkname+string(data))
	}
	if diff := cmp.Diff(want, strings.Join(got, " ")); diff != "" {
		t.Errorf("members (-want +got):\n%s", diff)
	}
}
