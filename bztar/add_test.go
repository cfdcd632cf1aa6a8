//go:build unix || windows

package bztar_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// dirOf makes a directory of members in tarOf's notation.
func dirOf(t *testing.T, members string) string {
	t.Helper()
	if strings.Contains(members, "->") {
		needSymlinks(t)
	}
	dir := tempDir(t)
	testenv.NoErr(t, extract(t, bztar.ExtractConfig{OutsideLinks: true}, dir, packed(t, members)))
	return dir
}

// written returns the archive that add makes, which Close must accept, and add's error.
func written(t *testing.T, add func(*bztar.Writer) error) (file []byte, err error) {
	t.Helper()
	var out bytes.Buffer
	w, err := bztar.NewWriter(&out, bzip2.WriterConfig{Level: 1})
	testenv.NoErr(t, err)
	err = add(w)
	testenv.NoErr(t, w.Close())
	return out.Bytes(), err
}

func addedDir(t *testing.T, dir string, c bztar.AddConfig) (file []byte, err error) {
	t.Helper()
	return written(t, func(w *bztar.Writer) error { return w.AddDir(dir, c) })
}

func TestAddDir(t *testing.T) {
	long := strings.Repeat("n", 120)
	without := func(name string) func(*tar.Header) bool {
		return func(h *tar.Header) bool { return h.Name != name }
	}
	upper := func(h *tar.Header) bool {
		h.Name = strings.ToUpper(h.Name)
		return true
	}
	for name, c := range map[string]struct {
		prefix        string
		filter        func(*tar.Header) bool
		members, want string
	}{
		"empty":              {},
		"order":              {"", nil, "b=1 a.b=2 a/c=3 a-b=4 Z=5 e/", "Z=5 a/ a/c=3 a-b=4 a.b=2 b=1 e/"},
		"long names":         {"", nil, long + "/" + long + "=1", long + "/ " + long + "/" + long + "=1"},
		"prefix":             {"p//q/", nil, "a=1 b=>a", "p/q/ p/q/a=1 p/q/b=>p/q/a"},
		"dot":                {".", nil, "a=1", "./ ./a=1"},
		"symbolic links":     {"", nil, "d/a=1 l->d n->none o->../..", "d/ d/a=1 l->d n->none o->../.."},
		"hard links":         {"", nil, "c=1 a=>c d/b=>c", "a=1 c=>a d/ d/b=>a"},
		"first name dropped": {"", without("a"), "c=1 a=>c d/b=>c", "c=1 d/ d/b=>c"},
		"first name changed": {"", upper, "a=1 b=>a", "A=1 B=>A"},
		"directory dropped":  {"p", without("p/d/"), "d/a=1 e=>d/a", "p/ p/e=1"},
		"all dropped":        {"p", without("p/"), "a=1", ""},
	} {
		t.Run(name, func(t *testing.T) {
			file, err := addedDir(t, dirOf(t, c.members), bztar.AddConfig{Prefix: c.prefix, Filter: c.filter})
			testenv.NoErr(t, err)
			wantMembers(t, file, c.want)
		})
	}
}

// meanwhile returns settings that call change after a member has been described.
func meanwhile(t *testing.T, member string, change func() error) bztar.AddConfig {
	return bztar.AddConfig{Filter: func(h *tar.Header) bool {
		if h.Name == member {
			testenv.NoErr(t, change())
		}
		return true
	}}
}

func TestAddDirGoesOnAfterAChange(t *testing.T) {
	rewrite := func(data string) func(*os.Root) error {
		return func(dir *os.Root) error { return dir.WriteFile("b", []byte(data), 0o644) }
	}
	for name, c := range map[string]struct {
		change              func(*os.Root) error
		want, failed, cause string
	}{
		"grows":          {rewrite("23456"), "a=1 b=234 c=5", "b", "grew"},
		"shrinks":        {rewrite("2"), "a=1 b=2\x00\x00 c=5", "b", "shrank"},
		"is rewritten":   {rewrite("new"), "a=1 b=new c=5", "b", "changed"},
		"vanishes":       {func(dir *os.Root) error { return dir.Remove("b") }, "a=1 c=5", "b", ""},
		"later vanishes": {func(dir *os.Root) error { return dir.Remove("c") }, "a=1 b=234", "c", ""},
		"is replaced":    {func(dir *os.Root) error { return dir.Rename("a", "b") }, "a=1 c=5", "b", "took its place"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := dirOf(t, "a=1 b=234 c=5")
			root, err := os.OpenRoot(dir)
			testenv.NoErr(t, err)
			defer root.Close()
			file, err := addedDir(t, dir, meanwhile(t, "b", func() error { return c.change(root) }))
			wantSkipped(t, err, c.failed)
			if !strings.Contains(fmt.Sprint(err), c.cause) || c.cause == "" && !errors.Is(err, fs.ErrNotExist) {
				t.Errorf("got %v", err)
			}
			wantMembers(t, file, c.want)
		})
	}
}

func TestPaddingHasNoDataOfAnEarlierFile(t *testing.T) {
	dir := dirOf(t, "a=secret b=shrinks")
	file, err := addedDir(t, dir, meanwhile(t, "b", func() error { return os.Truncate(filepath.Join(dir, "b"), 0) }))
	wantSkipped(t, err, "b")
	wantMembers(t, file, "a=secret b="+strings.Repeat("\x00", 7))
}

func TestLaterNameOfAChangedFileGetsItsOwnData(t *testing.T) {
	dir := dirOf(t, "a=old b=2 c=>a")
	file, err := addedDir(t, dir, meanwhile(t, "b", func() error { return os.WriteFile(filepath.Join(dir, "c"), []byte("new"), 0o644) }))
	testenv.NoErr(t, err)
	wantMembers(t, file, "a=old b=2 c=new")
}

func TestAddDirFollowsNoLinkThatIsSwappedIn(t *testing.T) {
	for name, c := range map[string]struct{ at, swapped, target, want, failed string }{
		"directory":        {"d/", "d", "../private", "e/ e/a=3", "d"},
		"inside":           {"d/", "d", "e", "e/ e/a=3", "d"},
		"file":             {"d/a", "d/a", "../../private/a", "d/ d/b=2 e/ e/a=3", "d/a"},
		"file inside":      {"d/a", "d/a", "b", "d/ d/b=2 e/ e/a=3", "d/a"},
		"while it is read": {"d/a", "d", "../private", "d/ d/a=1 d/b=2 e/ e/a=3", ""},
	} {
		t.Run(name, func(t *testing.T) {
			needSymlinks(t)
			if c.failed == "" && runtime.GOOS == "windows" {
				t.Skip("an open directory may not be moved")
			}
			base := dirOf(t, "private/a=secret private/b=secret top/d/a=1 top/d/b=2 top/e/a=3")
			swapped := filepath.Join(base, "top", c.swapped)
			file, err := addedDir(t, filepath.Join(base, "top"), meanwhile(t, c.at, func() error {
				return errors.Join(os.Rename(swapped, filepath.Join(base, "moved")), os.Symlink(c.target, swapped))
			}))
			wantSkipped(t, err, c.failed)
			wantMembers(t, file, c.want)
		})
	}
}

func TestArchiveIsLeftOutOfItself(t *testing.T) {
	dir := dirOf(t, "a=1 z=2")
	for _, add := range []func(*bztar.Writer) error{
		func(w *bztar.Writer) error { return w.AddDir(dir, bztar.AddConfig{}) },
		func(w *bztar.Writer) error { return w.AddFS(os.DirFS(dir)) },
	} {
		f, err := os.Create(filepath.Join(dir, "own.tbz"))
		testenv.NoErr(t, err)
		w, err := bztar.NewWriter(f, bzip2.WriterConfig{})
		testenv.NoErr(t, err)
		testenv.NoErr(t, errors.Join(add(w), w.Close(), f.Close()))
		wantMembers(t, readFile(t, f.Name()), "a=1 z=2")
	}
}

func TestAddedTimesAreCutToTheSecond(t *testing.T) {
	dir, exact := dirOf(t, "a=1"), time.Unix(1e9, 7e8)
	testenv.NoErr(t, os.Chtimes(filepath.Join(dir, "a"), exact, exact))
	filtered := func(change func(*tar.Header)) func(*bztar.Writer) error {
		return func(w *bztar.Writer) error {
			return w.AddDir(dir, bztar.AddConfig{Filter: func(h *tar.Header) bool { change(h); return true }})
		}
	}
	for name, add := range map[string]func(*bztar.Writer) error{
		"AddFS":         func(w *bztar.Writer) error { return w.AddFS(fstest.MapFS{"a": {ModTime: exact}}) },
		"as pax":        filtered(func(h *tar.Header) { h.Format = tar.FormatPAX }),
		"from a Filter": filtered(func(h *tar.Header) { h.ModTime = exact }),
	} {
		file, err := written(t, add)
		testenv.NoErr(t, err)
		h, err := tar.NewReader(bzip2.NewReader(bytes.NewReader(file))).Next()
		testenv.NoErr(t, err)
		if !h.ModTime.Equal(time.Unix(1e9, 0)) || !h.AccessTime.IsZero() || !h.ChangeTime.IsZero() {
			t.Errorf("%s: got %+v", name, h)
		}
	}
}

func TestTwoCheckoutsGiveTheSameBytes(t *testing.T) {
	c := bztar.AddConfig{Prefix: "app", Filter: func(h *tar.Header) bool {
		h.Uid, h.Gid, h.Uname, h.Gname, h.ModTime = 0, 0, "", "", time.Unix(1e9, 0)
		return true
	}}
	one, other := dirOf(t, "a=1 b/c=2 b/é=3 h=>a"), dirOf(t, "h=1 b/é=3 b/c=2 a=>h")
	testenv.NoErr(t, os.Chtimes(filepath.Join(other, "a"), time.Now(), time.Now()))
	want, err := addedDir(t, one, c)
	testenv.NoErr(t, err)
	got, err := addedDir(t, other, c)
	testenv.NoErr(t, err)
	testenv.SameBytes(t, got, want)
}

// A faultyFS cannot open what is named "locked", and fails within a file named "torn".
type faultyFS struct{ fs.FS }

func (f faultyFS) Open(name string) (fs.File, error) {
	if strings.HasSuffix(name, "locked") {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrPermission}
	}
	file, err := f.FS.Open(name)
	if name == "torn" {
		return tornFile{file}, err
	}
	return file, err
}

type tornFile struct{ fs.File }

func (f tornFile) Read(p []byte) (int, error) {
	n, _ := f.File.Read(p[:1])
	return n, testenv.ErrBroken
}

func TestAddFSGoesOn(t *testing.T) {
	fsys := faultyFS{fstest.MapFS{
		"d/locked/a": {}, "link": {Mode: fs.ModeSymlink, Data: []byte("z")}, "locked": {}, "odd": {Mode: fs.ModeIrregular},
		"pipe": {Mode: fs.ModeNamedPipe}, "socket": {Mode: fs.ModeSocket}, "torn": {Data: []byte("123")}, "z": {Data: []byte("4")},
	}}
	link := fstest.MapFS{"l": {Mode: fs.ModeSymlink, Data: []byte("z")}}
	var failure error
	file, err := written(t, func(w *bztar.Writer) error {
		failure = w.AddFS(fsys)
		return w.AddFS(link)
	})
	testenv.NoErr(t, err)
	wantSkipped(t, failure, "d/locked link locked odd socket torn") // faultyFS cannot read links
	if !errors.Is(failure, fs.ErrPermission) || !errors.Is(failure, testenv.ErrBroken) {
		t.Errorf("got %v", failure)
	}
	wantMembers(t, file, "d/ pipe| torn=1\x00\x00 z=4 l->z")
}

func TestNoSoundArchiveAfterAFailure(t *testing.T) {
	dir := dirOf(t, "a=1 b=2")
	spoil := bztar.AddConfig{Filter: func(h *tar.Header) bool {
		h.Linkname += strings.Repeat("\x00", strings.Count(h.Name, "b"))
		return true
	}}
	for want, add := range map[string]func(*bztar.Writer) error{
		"none":            func(w *bztar.Writer) error { return w.AddDir(filepath.Join(dir, "none"), bztar.AddConfig{}) },
		`add ""`:          func(w *bztar.Writer) error { return w.AddDir("", bztar.AddConfig{}) },
		`add "."`:         func(w *bztar.Writer) error { return w.AddFS(os.DirFS(filepath.Join(dir, "none"))) },
		"not a directory": func(w *bztar.Writer) error { return w.AddDir(filepath.Join(dir, "a"), bztar.AddConfig{}) },
		`Prefix "/p"`:     func(w *bztar.Writer) error { return w.AddDir(dir, bztar.AddConfig{Prefix: "/p"}) },
		`Prefix "p/.."`:   func(w *bztar.Writer) error { return w.AddDir(dir, bztar.AddConfig{Prefix: "p/.."}) },
		`add "b"`:         func(w *bztar.Writer) error { return w.AddDir(dir, spoil) },
		"panicked": func(w *bztar.Writer) (err error) {
			defer func() { err = fmt.Errorf("%v", recover()) }()
			return w.AddDir(dir, meanwhile(t, "b", func() error { panic("panicked") }))
		},
	} {
		var out bytes.Buffer
		w, err := bztar.NewWriter(&out, bzip2.WriterConfig{Level: 1})
		testenv.NoErr(t, err)
		testenv.NoErr(t, w.AddFS(fstest.MapFS{"blocks": {Data: testenv.Text(1, 150_000)}}))
		if err := add(w); err == nil || !strings.Contains(err.Error(), want) || errors.As(err, new(*bztar.IncompleteError)) {
			t.Errorf("got %v, want %q", err, want)
		}
		if w.WriteHeader(&tar.Header{Name: "more"}) == nil || w.AddDir(dir, bztar.AddConfig{}) == nil || w.Close() == nil || w.Index() != nil {
			t.Errorf("%s: the Writer went on", want)
		}
		_, err = io.Copy(io.Discard, bzip2.NewReader(&out))
		testenv.WantErr(t, err, io.ErrUnexpectedEOF)
	}
}

func TestAddDirEndsWhenTheDestinationFails(t *testing.T) {
	dir := dirOf(t, fmt.Sprintf("d/a=%x z=1", testenv.Random(1, 150_000)))
	w, err := bztar.NewWriter(testenv.FailingAt(t, 0, 0, testenv.ErrBroken), bzip2.WriterConfig{Level: 1})
	testenv.NoErr(t, err)
	err = w.AddDir(dir, bztar.AddConfig{})
	if !errors.Is(err, testenv.ErrBroken) || errors.As(err, new(*bztar.IncompleteError)) || !errors.Is(w.Close(), testenv.ErrBroken) {
		t.Errorf("got %v", err)
	}
}

func TestAddDirStreamsAFile(t *testing.T) {
	dir := dirOf(t, "large=")
	size := int64(testenv.BySize(32, 32, 9000)) << 20 // the last is too large for a ustar header
	testenv.NoErr(t, os.Truncate(filepath.Join(dir, "large"), size))
	w, err := bztar.NewWriter(io.Discard, bzip2.WriterConfig{Level: 1})
	testenv.NoErr(t, err)
	testenv.CountMemory(t)
	testenv.WantAllocation(t, 4*testenv.MB, func() { testenv.NoErr(t, w.AddDir(dir, bztar.AddConfig{})) })
	testenv.NoErr(t, w.Close())
	if info, err := w.Index().Open(nil).Stat("large"); err != nil || info.Size() != size {
		t.Errorf("got %v and %v", info, err)
	}
}
