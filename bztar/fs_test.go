package bztar_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func canOpen(fsys fs.FS, name string) bool {
	_, err := fs.Stat(fsys, name)
	return err == nil
}

func TestTree(t *testing.T) {
	long := strings.Repeat("n", 300)
	for name, c := range map[string]struct{ members, want string }{
		"empty":                  {"", ""},
		"implied":                {"a/b/c=1 a/d=2", "a/ a/b/ a/b/c=1 a/d=2"},
		"dot and slash":          {"./ ./a=1 /b=2 //c//d/./e=3 / .=4", "a=1 b=2 c/ c/d/ c/d/e=3"},
		"order":                  {"a.b=1 a/b=2 a-b=3 a0=4 B=5", "B=5 a/ a/b=2 a-b=3 a.b=1 a0=4"},
		"long names":             {long + "/a=1 l->" + long + "/a", "l->" + long + "/a " + long + "/ " + long + "/a=1"},
		"last wins":              {"a=1 b=2 ./a=3", "a=3 b=2"},
		"directory again":        {"a/ a/b=1 a/", "a/ a/b=1"},
		"file over directory":    {"a/ a/b=1 a/c/d=2 a=3", "a=3"},
		"directory over file":    {"a/old=0 a=1 a/b=2 a/b/c=3", "a/ a/b/ a/b/c=3"},
		"directory over symlink": {"d/ a->d a/ a/x=1", "a/ a/x=1 d/"},
		"below a symlink":        {"d/x=0 a->d a/x=1 a/e/y=2", "a->d d/ d/e/ d/e/y=2 d/x=1"},
		"below a moved symlink":  {"d/ e/ a->d b->a b/x=1 a->e b/x=2", "a->e b->a d/ d/x=1 e/ e/x=2"},
		"below a mended symlink": {"a->d a/x=1 d/ a/y=2", "a->d d/ d/y=2"},
		"link into a split row":  {"d/e/f/x=0 a->d/e a/f/y=1 d/z=2 a/f/w=3", "a->d/e d/ d/e/ d/e/f/ d/e/f/w=3 d/e/f/x=0 d/e/f/y=1 d/z=2"},
		"link to a replaced one": {"d/e/ a->d/e a/x=1 d=2 a/y=3 d/e/ a/z=4", "a->d/e d/ d/e/ d/e/z=4"},
		"below barred symlinks":  {"d/x=0 a->/d d/up->../d f=1 g->f a/x=2 d/up/x=3 g/x=4", "a->/d d/ d/up->../d d/x=0 f=1 g->f"},
		"hard link via symlink":  {"d/x=1 a->d h=>a/x a/i=>h", "a->d d/ d/i=1 d/x=1 h=1"},
		"links to Latin-1":       {"d/caf\xe9=1 h=>d/caf\xe9 s->d/caf\xe9", "d/ d/caf\xe9? h=1 s->d/caf\xe9"},
		"failed hard link":       {"a=1 a=>none", "a=1"},
		"pipe over file":         {"a=1 a| b=2", "b=2"},
		"dot dot":                {"../a=1 b/../c=2 /../d=3 e/..=4 ..f=5", "..f=5"},
		"not UTF-8":              {"caf\xe9=1 \xff/a=2 café=3", "café=3 caf\xe9? \xff?"},
		"too deep":               {strings.Repeat("d/", 1024) + "a=1 b=2", "b=2"},
		"hard links":             {"./a=1 b=>a c=>./b a=2", "a=2 b=1 c=1"},
		"hard link to itself":    {"a=1 a=>a", "a=1"},
		"hard link to a symlink": {"a=1 s->a h=>s", "a=1 h->a s->a"},
		"bad hard links":         {"early=>a a=1 d/ dir=>d out=>../a none=>x", "a=1 d/"},
		"unresolved symlinks":    {"a=1 loop->loop out->../a none->x empty-> through->a/", "a=1 empty-> loop->loop none->x out->../a through->a/"},
	} {
		t.Run(name, func(t *testing.T) {
			members := strings.Fields(c.members)
			file := compress(t, tarOf(t, members...))
			x := indexOf(t, file)
			checkAgainstTarReader(t, x, file)
			fsys := x.Open(bytes.NewReader(file))
			got := listing(t, fsys)
			if diff := cmp.Diff(c.want, strings.Join(got, " ")); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
			var names []string
			for _, m := range got {
				names = append(names, strings.TrimSuffix(strings.Split(strings.Split(m, "=")[0], "->")[0], "/"))
			}
			if !slices.ContainsFunc(names, func(name string) bool { return !canOpen(fsys, name) }) { // as TestFS demands
				check(t, fstest.TestFS(fsys, names...))
			}
		})
	}
}

// The model extracts files one by one into a map.
func TestTreeMatchesExtraction(t *testing.T) {
	for seed := range uint64(testenv.BySize(40, 300, 5000)) {
		r := testenv.Rand(seed)
		var members []string
		model := map[string]string{}
		for i := range r.IntN(12) {
			var name string
			for range 1 + r.IntN(3) {
				name = path.Join(name, []string{"a", "a.", "b"}[r.IntN(3)])
			}
			members = append(members, fmt.Sprint(name, "=", i))
			maps.DeleteFunc(model, func(other, _ string) bool { return strings.HasPrefix(other, name+"/") })
			model[name] = members[i]
			for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
				model[dir] = dir + "/"
			}
		}
		if got, want := slices.Sorted(slices.Values(listing(t, open(t, members...)))), slices.Sorted(maps.Values(model)); !slices.Equal(got, want) {
			t.Fatalf("%q: got %q, want %q", members, got, want)
		}
	}
}

func TestSymlinksStayInside(t *testing.T) {
	members := []string{
		"etc/passwd=inside", "usr/lib/x=x", "lib->usr/lib", "usr/lib/up->../../etc", "abs->/etc/passwd", "usr/root->/",
		"physical->lib/../lib/x", "escape->../etc/passwd", "absescape->/../etc/passwd", "host->/etc/hostname",
		"ping->pong", "pong->ping", "wide->" + strings.Repeat("./", 5000) + "abs", "chain0->abs",
	}
	for i := range 40 {
		members = append(members, fmt.Sprint("chain", i+1, "->chain", i))
	}
	fsys := open(t, members...)
	for name, want := range map[string]string{
		"lib/x": "x", "lib/up/passwd": "inside", "abs": "inside", "usr/root/usr/root/lib/x": "x", "physical": "x", "chain38": "inside",
	} {
		if got, err := fs.ReadFile(fsys, name); string(got) != want || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	for name, want := range map[string]string{
		"escape": "does not exist", "absescape": "does not exist", "host": "does not exist",
		"ping": "too many levels", "chain39": "too many levels", "wide": "too many levels",
	} {
		if _, err := fsys.Open(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", name, err)
		}
		if info, err := fsys.Lstat(name); err != nil || info.Mode().Type() != fs.ModeSymlink {
			t.Errorf("Lstat of %s: got %v, %v", name, info, err)
		}
	}
	if target, err := fsys.ReadLink("lib/up"); target != "../../etc" || err != nil {
		t.Errorf("got %q, %v", target, err)
	}
	if info, err := fsys.Stat("abs"); err != nil || info.Name() != "abs" || info.Size() != 6 || info.Sys().(*tar.Header).Name != "etc/passwd" {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestErrorsNameThePath(t *testing.T) {
	fsys := open(t, "dir/file=1")
	closed, err := fsys.Open("dir/file")
	check(t, err)
	check(t, closed.Close())
	_, readClosed := closed.Read(make([]byte, 1))
	_, missing := fsys.Open("dir/none")
	_, belowFile := fsys.Stat("dir/file/x")
	_, invalid := fsys.Open("dir/../dir")
	_, notLink := fsys.ReadLink("dir/file")
	_, notDir := fsys.ReadDir("dir/file")
	_, isDir := fs.ReadFile(fsys, "dir")
	for err, want := range map[error]error{
		readClosed: fs.ErrClosed, missing: fs.ErrNotExist, belowFile: fs.ErrNotExist, invalid: fs.ErrInvalid, notLink: fs.ErrInvalid, notDir: nil, isDir: nil,
	} {
		if pathErr := new(fs.PathError); !errors.As(err, &pathErr) || !strings.HasPrefix(pathErr.Path, "dir") || want != nil && !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestInvalidNamesAreRefused(t *testing.T) {
	fsys := open(t, "a/b/c=1", "l->a", "a/\xe9=2")
	for _, name := range []string{"", "/", "/a", "./a", "a/", "a/.", "a//b", "a/./b", "a/b/", "a/b/..", "l/", "l/.", "l//b", "..", "a/\xe9"} {
		if _, err := fsys.Lstat(name); !errors.Is(err, fs.ErrInvalid) {
			t.Errorf("%q: got %v", name, err)
		}
	}
}

// bulky returns an archive of ten blocks, with a small member in the middle.
func bulky(t testing.TB, seed uint64) []byte {
	noise := func(seed uint64) string { return fmt.Sprintf("%x", testenv.Random(seed, 240_000)) }
	return compress(t, tarOf(t, "first="+noise(seed), "dir/small=wanted", "last="+noise(2), "link->first"))
}

func TestOnlyAMembersBlocksAreRead(t *testing.T) {
	source := &countingFile{data: bulky(t, 1)}
	fsys := indexOf(t, source.data).Open(source)
	check(t, fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		_, infoErr := entry.Info()
		_, statErr := fsys.Stat(name)
		f, openErr := fsys.Open(name)
		return errors.Join(err, infoErr, statErr, openErr, f.Close())
	}))
	if n := source.bytes.Load(); n > 0 {
		t.Fatalf("listing read %d bytes", n)
	}
	got, err := fs.ReadFile(fsys, "dir/small")
	if n := source.bytes.Load(); string(got) != "wanted" || err != nil || n > int64(len(source.data))/9 {
		t.Errorf("got %q and %v, after reading %d of %d bytes", got, err, n, len(source.data))
	}
}

func TestConfigSetsTheCacheAndTheLimit(t *testing.T) {
	file := bulky(t, 1)
	x := indexOf(t, file)
	readsAgain := func(c bztar.Config) int64 {
		source := &countingFile{data: file}
		fsys := c.Open(x, source)
		var before int64
		for range 3 { // a cache takes the first pass for one in sequence, and keeps little of it
			before = source.bytes.Load()
			for _, name := range []string{"last", "first"} {
				got, err := fs.ReadFile(fsys, name)
				if len(got) != 480_000 || err != nil {
					t.Fatalf("got %d bytes and %v", len(got), err)
				}
			}
		}
		return source.bytes.Load() - before
	}
	if large, small := readsAgain(bztar.Config{}), readsAgain(bztar.Config{CacheSize: 1, Reader: bzip2.ReaderConfig{Concurrency: 2}}); large > 0 || small == 0 {
		t.Errorf("read %d bytes again with a large cache, and %d with a small one", large, small)
	}
	limited := bztar.Config{Reader: bzip2.ReaderConfig{MaxOutput: 1000}}.Open(x, bytes.NewReader(file))
	if _, err := fs.ReadFile(limited, "dir/small"); !errors.Is(err, bzip2.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestStaleIndexGivesAnError(t *testing.T) {
	file := bulky(t, 1)
	x := indexOf(t, file)
	for name, other := range map[string][]byte{"other": bulky(t, 3), "cut off": file[:len(file)-20], "grown": slices.Concat(file, file), "empty": nil} {
		if got, err := fs.ReadFile(x.Open(bytes.NewReader(other)), "dir/small"); len(got) > 0 || !errors.Is(err, bzfile.ErrIndexMismatch) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestDamageSparesOtherMembers(t *testing.T) {
	file := bulky(t, 1)
	fsys := indexOf(t, file).Open(bytes.NewReader(file))
	clear(file[1000:2000])
	_, damage := fs.ReadFile(fsys, "first")
	if got, err := fs.ReadFile(fsys, "dir/small"); string(got) != "wanted" || err != nil || !errors.As(damage, new(*bzfile.DamageError)) {
		t.Errorf("got %q, %v and %v", got, err, damage)
	}
}

func TestFileServer(t *testing.T) {
	server := http.FileServerFS(open(t, "site/index.html=<p>home", "site/a b.txt=0123456789", "latest->site"))
	var group sync.WaitGroup
	for _, c := range []struct {
		url, ranges, want string
		status            int
	}{
		{"/site/", "", "<p>home", 200}, {"/latest/a%20b.txt", "bytes=3-5", "345", 206},
		{"/", "", `<a href="site/">`, 200}, {"/none", "", "not found", 404}, {"/site/index.html/x", "", "not found", 404},
	} {
		group.Add(1)
		go func() {
			defer group.Done()
			request, response := httptest.NewRequest(http.MethodGet, c.url, nil), httptest.NewRecorder()
			request.Header.Set("Range", c.ranges)
			server.ServeHTTP(response, request)
			if response.Code != c.status || !strings.Contains(response.Body.String(), c.want) {
				t.Errorf("%s: got %d and %q", c.url, response.Code, response.Body)
			}
		}()
	}
	group.Wait()
}

func TestCopyFS(t *testing.T) {
	dir := t.TempDir()
	check(t, os.CopyFS(dir, open(t, "./", "a/b=1", "c=>a/b", "empty/", "pipe|", "../out=2")))
	got := os.DirFS(dir)
	names, err := fs.Glob(got, "*")
	check(t, err)
	if content, err := fs.ReadFile(got, "c"); string(content) != "1" || err != nil || !slices.Equal(names, []string{"a", "c", "empty"}) {
		t.Errorf("got %q, and %q, %v", names, content, err)
	}
}

func TestCopyGetsEveryEntryOrFails(t *testing.T) {
	for _, odd := range []string{"caf\xe9=2", "caf\xe9/b=2"} {
		if err := os.CopyFS(t.TempDir(), open(t, "a=1", odd)); err == nil {
			t.Errorf("%q was passed over", odd)
		}
	}
	needSymlinks(t)
	dir := t.TempDir()
	testenv.NoErr(t, os.CopyFS(dir, open(t, "a=1", "dangling->none", "loop->loop")))
	if got, err := fs.Glob(os.DirFS(dir), "*"); err != nil || !slices.Equal(got, []string{"a", "dangling", "loop"}) {
		t.Errorf("got %q and %v", got, err)
	}
}

func TestEmptyMemberOfAStaleIndex(t *testing.T) {
	file := compress(t, tarOf(t, "a="))
	x := indexOf(t, file)
	for _, c := range []struct {
		file []byte
		want error
	}{{file, io.EOF}, {compress(t, tarOf(t, "a=1")), bzfile.ErrIndexMismatch}} {
		f, err := x.Open(bytes.NewReader(c.file)).Open("a")
		testenv.NoErr(t, err)
		_, readErr := f.Read(make([]byte, 1))
		_, readAtErr := f.(io.ReaderAt).ReadAt(make([]byte, 1), 0)
		if !errors.Is(readErr, c.want) || !errors.Is(readAtErr, c.want) {
			t.Errorf("got %v and %v, want %v", readErr, readAtErr, c.want)
		}
	}
}

func TestZeroIndexIsEmpty(t *testing.T) {
	var x bztar.Index
	check(t, x.UnmarshalBinary(saved(t, &x)))
	check(t, fstest.TestFS(x.Open(struct{ io.ReaderAt }{})))
}
