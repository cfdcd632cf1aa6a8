//go:build unix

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
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func packed(t testing.TB, members string) []byte {
	return compress(t, tarOf(t, strings.Fields(members)...))
}

// wantSkipped requires an error with a line for each of names, and no other.
func wantSkipped(t *testing.T, err error, names string) {
	t.Helper()
	var got []string
	if err != nil {
		for line := range strings.Lines(err.Error()) {
			name, _, _ := strings.Cut(strings.TrimPrefix(line, `bztar: cannot extract "`), `"`)
			got = append(got, name)
		}
	}
	if !slices.Equal(got, strings.Fields(names)) {
		t.Errorf("got %v, want an error for %q", err, names)
	}
}

func wantListing(t *testing.T, dir, want string) {
	t.Helper()
	if got := diskListing(t, dir); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestExtract(t *testing.T) {
	for name, c := range map[string]struct {
		strip                 int
		members, want, failed string
	}{
		"empty":               {},
		"dot and slash":       {0, "./ ./a=1 /b=2 //c//d/./e=3 .=4", "a=1 b=2 c/ c/d/ c/d/e=3", "."},
		"replaced":            {0, "a=1 b=>a a=2 c/ c=3 d=4 d/ e->a e=5", "a=2 b=1 c=3 d/ e=5", ""},
		"full directory":      {0, "a/b=1 a=2 a->x c=3 c/d=4", "a/ a/b=1 c=3", "a a c/d"},
		"below a link":        {0, "d/x=0 a->d a/x=1 a/e/y=2 h=>a/x", "a->d d/ d/e/ d/e/y=2 d/x=1 h=1", ""},
		"link replaced below": {0, "a->. a/a=1 a/b=2", "a=1", "a/b"},
		"barred links":        {0, "d/ d/up->../d h=>d/up d/up/x=1 d/h=>d/up d/h/x=2 d/up->. d/up/y=3", "d/ d/h->../d d/up->. d/y=3 h->../d", "d/up/x d/h/x"},
		"bad links":           {0, "a->none b->b a/x=1 b/x=2", "a->none b->b", "a/x b/x"},
		"bad hard links":      {0, "a=1 a=>a a=>none d/ b=>d c=>../a", "a=1 d/", "a b c"},
		"pipe":                {0, "a| b=1", "b=1", "a"},
		"not UTF-8":           {0, "d/ d/caf\xe9=1", "d/ d/caf\xe9=1", ""},
		"stripped":            {1, "top/ top/a=1 /top//d/b=2 top/h=>top/a top/s->top/a file=3 ./c=4 top/bad=>file ../up=5", "a=1 c=4 d/ d/b=2 h=1 s->top/a", "top/bad ../up"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			if strings.Contains(c.members, "\xe9") && os.Remove(filepath.Join(dir, "\xe9")).(*fs.PathError).Err != syscall.ENOENT {
				t.Skip("the file system refuses such names")
			}
			wantSkipped(t, extract(t, bztar.ExtractConfig{StripComponents: c.strip}, dir, packed(t, c.members)), c.failed)
			wantListing(t, dir, c.want)
		})
	}
}

// withDecoys makes a destination, and beside it the files that an archive may aim at. The
// result checks that those are as they were.
func withDecoys(t testing.TB) (dst, outside string, checkDecoys func()) {
	base := tempDir(t)
	dst, outside = filepath.Join(base, "dst"), filepath.Join(base, "outside")
	decoy, past := filepath.Join(outside, "decoy"), time.Unix(1e9, 0)
	check(t, errors.Join(
		os.Mkdir(dst, 0o755), os.Mkdir(outside, 0o750), os.WriteFile(decoy, []byte("decoy"), 0o640),
		os.Link(decoy, filepath.Join(dst, "hard")), os.Symlink(decoy, filepath.Join(dst, "soft")),
		os.Symlink("../outside", filepath.Join(dst, "up")), os.Symlink(outside, filepath.Join(dst, "abs")),
		os.Chtimes(decoy, past, past), os.Chtimes(outside, past, past),
	))
	before := snapshot(t, outside)
	return dst, outside, func() {
		t.Helper()
		if diff := cmp.Diff(before, snapshot(t, outside)); diff != "" {
			t.Errorf("outside (-before +after):\n%s", diff)
		}
		if entries, err := os.ReadDir(base); len(entries) != 2 || err != nil {
			t.Errorf("beside the destination are %v; error %v", entries, err)
		}
	}
}

func TestExtractStaysInside(t *testing.T) {
	for name, c := range map[string]struct{ members, failed string }{
		"names":                   {"../outside/decoy=x a/../../outside/new=x ../new/ OUT/decoy=x", "../outside/decoy a/../../outside/new ../new/"},
		"relative link":           {"l->../outside l/decoy=x l/new/ l/s->x", "l/decoy l/new/ l/s"},
		"absolute link":           {"l->OUT l/decoy=x l/d/new=x", "l/decoy l/d/new"},
		"chain of links":          {"d/ d/l->.. m->d/l/.. n->m n/outside/decoy=x", "n/outside/decoy"},
		"file over a link":        {"l->OUT/decoy l=x m->../outside/new m=x", ""},
		"directory over a link":   {"l->OUT l/ l/decoy=x", ""},
		"link over a directory":   {"d/ d->OUT e/ e->../outside", ""},
		"hard links":              {"a=>../outside/decoy b=>OUT/decoy l->OUT c=>l/decoy d=>up/decoy", "a b c d"},
		"hard link to a link":     {"l->OUT/decoy h=>l h=x", ""},
		"existing files":          {"hard=x soft=x", ""},
		"link to an existing one": {"h=>hard h=x", ""},
		"existing links":          {"up/decoy=x abs/decoy=x up/new/ l->up l/decoy=x", "up/decoy abs/decoy up/new/ l/decoy"},
		"directories over them":   {"up/ abs/ soft/ up/decoy=x", ""},
	} {
		t.Run(name, func(t *testing.T) {
			dst, outside, checkDecoys := withDecoys(t)
			members := strings.Fields(c.members)
			for i := range members {
				members[i] = strings.ReplaceAll(members[i], "OUT", outside)
			}
			err := extract(t, bztar.ExtractConfig{}, dst, compress(t, tarOf(t, append(members, "last=1")...)))
			wantSkipped(t, err, c.failed)
			testenv.SameBytes(t, readFile(t, filepath.Join(dst, "last")), []byte("1"))
			checkDecoys()
		})
	}
}

func TestExtractFollowsExistingLinksWithin(t *testing.T) {
	dir := t.TempDir()
	check(t, extract(t, bztar.ExtractConfig{}, dir, packed(t, "lib/ usr/lib->../lib")))
	check(t, extract(t, bztar.ExtractConfig{}, dir, packed(t, "usr/lib/a=1 usr/b=2")))
	wantListing(t, dir, "lib/ lib/a=1 usr/ usr/b=2 usr/lib->../lib")
}

func TestExtractSetsModesAndTimes(t *testing.T) {
	setUmask(t, 0o027)
	stamp := time.Unix(1e9, 0)
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, h := range []tar.Header{
		{Name: "./", Mode: 0o777}, {Name: "locked/", Mode: 0o555}, {Name: "locked/deeper/", Mode: 0o500}, {Name: "implied/secret", Mode: 0o600},
		{Name: "locked/deeper/setuid", Mode: 0o6777}, {Name: "implied/", Mode: 0o1777}, {Name: "only/link", Typeflag: tar.TypeSymlink, Linkname: "none"},
	} {
		h.ModTime = stamp
		check(t, w.WriteHeader(&h))
	}
	dir := tempDir(t)
	for range 2 { // the second time, all exists and some is read-only
		check(t, extract(t, bztar.ExtractConfig{}, dir, compress(t, archive.Bytes())))
		got := snapshot(t, dir)
		want := map[string]diskEntry{
			".":                    {Mode: fs.ModeDir | 0o750, Modified: stamp},
			"locked":               {Mode: fs.ModeDir | 0o550, Modified: stamp},
			"locked/deeper":        {Mode: fs.ModeDir | 0o500, Modified: stamp},
			"locked/deeper/setuid": {Mode: 0o750, Modified: stamp},
			"implied":              {Mode: fs.ModeDir | 0o750, Modified: stamp},
			"implied/secret":       {Mode: 0o600, Modified: stamp},
			"only":                 {Mode: fs.ModeDir | 0o750},
			"only/link":            {Mode: fs.ModeSymlink | got["only/link"].Mode.Perm(), Modified: stamp, Content: "none"},
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}

func TestExtractKeepsAFinalHole(t *testing.T) {
	dir := t.TempDir()
	err := extract(t, bztar.ExtractConfig{}, dir, readFile(t, "testdata/golden.tar.bz2"))
	if err == nil || !strings.Contains(err.Error(), `"./pipe"`) {
		t.Errorf("got %v", err)
	}
	want := slices.Concat(make([]byte, 8192), []byte("middle"), make([]byte, 11_802))
	testenv.SameBytes(t, readFile(t, filepath.Join(dir, "sparse")), want)
}

func TestExtractLimits(t *testing.T) {
	for _, c := range []struct {
		config        bztar.ExtractConfig
		members, want string
		tooLarge      bool
	}{
		{bztar.ExtractConfig{MaxSize: 5}, "a=123 h=>a b=45", "a=123 b=45 h=123", false},
		{bztar.ExtractConfig{MaxSize: 5}, "a=123 d/b=456 c=", "a=123", true},
		{bztar.ExtractConfig{MaxMembers: 4}, "a/b/c=1 a/ a/b/ a/d=2", "a/ a/b/ a/b/c=1 a/d=2", false},
		{bztar.ExtractConfig{MaxMembers: 4}, "a=1 b/c/d/e=2", "a=1", true},
		{bztar.ExtractConfig{MaxMembers: 3}, "a/b=1 a/ a/ a/", "a/ a/b=1", true},
		{bztar.ExtractConfig{MaxMembers: 2}, "a| ../b=1 c=2", "", true},
		{bztar.ExtractConfig{Reader: bzip2.ReaderConfig{MaxOutput: 1537}}, "a=1 b=22", "a=1", true},
	} {
		dir := t.TempDir()
		if err := extract(t, c.config, dir, packed(t, c.members)); errors.Is(err, bzip2.ErrTooLarge) != c.tooLarge || !c.tooLarge && err != nil {
			t.Errorf("%s: got %v", c.members, err)
		}
		wantListing(t, dir, c.want)
	}

	dir := t.TempDir()
	if err := extract(t, bztar.ExtractConfig{MaxSize: 1 << 30}, dir, compress(t, oldSparseArchive(t, 5))); !errors.Is(err, bzip2.ErrTooLarge) {
		t.Errorf("a terabyte of holes gave %v", err)
	}
	for _, c := range []bztar.ExtractConfig{{MaxSize: -1}, {MaxMembers: -1}, {StripComponents: -1}, {Reader: bzip2.ReaderConfig{MaxOutput: -1}}} {
		if err := extract(t, c, dir, packed(t, "a=1")); err == nil || !strings.Contains(err.Error(), "negative") {
			t.Errorf("got %v", err)
		}
	}
	wantListing(t, dir, "")
}

func TestExtractLeavesNoPartialFile(t *testing.T) {
	archive := tarOf(t, "first=1", fmt.Sprintf("big=%x", testenv.Random(1, 120_000)), "last=2")
	file := compress(t, archive)
	damaged := slices.Clone(file)
	damaged[len(file)/2] ^= 1
	for name, c := range map[string]struct {
		file []byte
		is   func(error) bool
	}{
		"cut off":     {file[:len(file)/2], func(err error) bool { return err == io.ErrUnexpectedEOF }},
		"tar cut off": {compress(t, archive[:len(archive)/2]), func(err error) bool { return errors.Is(err, io.ErrUnexpectedEOF) }},
		"damaged":     {damaged, func(err error) bool { return errors.As(err, new(bzip2.StructuralError)) }},
	} {
		for existing, want := range map[string]string{"": "first=1", "big=old": "big=old first=1"} {
			dir := t.TempDir()
			check(t, extract(t, bztar.ExtractConfig{}, dir, packed(t, existing)))
			if err := extract(t, bztar.ExtractConfig{Reader: bzip2.ReaderConfig{Concurrency: 2}}, dir, c.file); !c.is(err) {
				t.Errorf("%s: got %v", name, err)
			}
			wantListing(t, dir, want)
		}
	}
}

func TestExtractEndsAtAFailedWrite(t *testing.T) {
	file, dir := packed(t, "a=1 big="+strings.Repeat("x", 2<<20)+" c=2"), t.TempDir()
	var old syscall.Rlimit
	check(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &old))
	check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: old.Max}))
	err := extract(t, bztar.ExtractConfig{}, dir, file)
	check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &old))
	if !errors.Is(err, syscall.EFBIG) {
		t.Errorf("got %v", err)
	}
	wantListing(t, dir, "a=1")
}

func TestExtractHidesNoSkippedMemberBehindTrailingData(t *testing.T) {
	dir := t.TempDir()
	err := extract(t, bztar.ExtractConfig{}, dir, append(packed(t, "../a=1 b=2"), "junk"...))
	if err == nil || errors.Is(err, bzip2.ErrTrailingData) || !strings.Contains(err.Error(), bzip2.ErrTrailingData.Error()) {
		t.Errorf("got %v", err)
	}
	wantListing(t, dir, "b=2")
}

func TestExtractVerifiesTheStreamsEnd(t *testing.T) {
	file := packed(t, "a=1")
	wrongSum := slices.Clone(file)
	wrongSum[len(file)-2] ^= 1
	for want, file := range map[string][]byte{"unexpected EOF": file[:len(file)-1], "checksum": wrongSum, "": append(slices.Clone(file), "junk"...)} {
		dir := t.TempDir()
		err := extract(t, bztar.ExtractConfig{}, dir, file)
		if err == nil || !strings.Contains(err.Error(), want) || (err == bzip2.ErrTrailingData) != (want == "") {
			t.Errorf("got %v, want %q", err, want)
		}
		wantListing(t, dir, "a=1")
	}
}

func TestExtractReportsHiddenMembers(t *testing.T) {
	for want, file := range withHiddenMembers(t) {
		dir := t.TempDir()
		err := extract(t, bztar.ExtractConfig{}, dir, file)
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, bzip2.ErrTrailingData) {
			t.Errorf("got %v, want %q", err, want)
		}
		wantListing(t, dir, "a=1")
	}
	if err := extract(t, bztar.ExtractConfig{}, t.TempDir(), withDamagedStream(t)); !isDamage(err) {
		t.Errorf("a damaged stream after the archive gave %v", err)
	}
}

func TestListOfSkippedMembersIsBounded(t *testing.T) {
	members := slices.Repeat([]string{"\x1b" + strings.Repeat("n", 10_000) + "=1"}, 250)
	err := extract(t, bztar.ExtractConfig{}, t.TempDir(), compress(t, tarOf(t, members...)))
	if text := fmt.Sprint(err); len(text) > 50_000 || strings.Contains(text, "\x1b") || !strings.HasSuffix(text, "150 more members") {
		t.Errorf("got %d bytes: %.1000q", len(text), text)
	}
}

func TestExtractStreamsAMember(t *testing.T) {
	const piece = 1 << 20
	size := testenv.BySize(32, 32, 5000) * piece
	var header bytes.Buffer
	check(t, tar.NewWriter(&header).WriteHeader(&tar.Header{Name: "large", Size: int64(size), Mode: 0o600}))
	file := append(compress(t, header.Bytes()), bytes.Repeat(compress(t, bytes.Repeat([]byte("x"), piece)), size/piece)...)
	dir := t.TempDir()
	testenv.CountMemory(t)
	testenv.WantAllocation(t, 4*testenv.MB, func() { check(t, extract(t, bztar.ExtractConfig{}, dir, file)) })
	if info, err := os.Stat(filepath.Join(dir, "large")); err != nil || info.Size() != int64(size) {
		t.Errorf("got %v and %v", info, err)
	}
}

// FuzzExtract takes a list of members in tarOf's notation. Slashes that start a name or
// a target, and all steps upwards, are made to end among the decoys.
func FuzzExtract(f *testing.F) {
	for _, seed := range []string{
		"a/ a/b=1 l->a l/c=2 h=>l/c a=3 p|", "l->../outside l/decoy=x m->/decoy m=x", "hard=1 soft/ up/decoy=2 abs/x/ h=>up/decoy", "a->. a/a/ a/a/b->a",
	} {
		f.Add(seed, byte(0))
	}
	f.Fuzz(func(t *testing.T, list string, strip byte) {
		if strings.Count(list, "..") > strings.Count(list, "../outside") || len(list) > 300 || strings.Contains(list, "\x00") {
			t.Skip()
		}
		dst, outside, checkDecoys := withDecoys(t)
		var members []string
		for _, m := range strings.Fields(list) {
			if m[0] == '/' {
				m = outside + m
			}
			// archive/tar writes no file whose name ends in a slash.
			m = strings.NewReplacer(">/", ">"+outside+"/", "/=", "=", "/|", "|").Replace(m)
			members = append(members, m)
		}
		archive, err := tryTarOf(members...)
		if err != nil {
			t.Skip()
		}
		file := compress(t, archive)
		const most = 30
		err = extract(t, bztar.ExtractConfig{MaxMembers: most, StripComponents: int(strip % 3)}, dst, file)
		checkDecoys()
		if got := snapshot(t, dst); len(got) > most+5 {
			t.Errorf("there are %d entries", len(got))
		}

		// In an empty directory, the FS is the tree that Extract leaves.
		dir := filepath.Join(dst, "fresh")
		if err != nil || strip%3 != 0 || os.Mkdir(dir, 0o755) != nil {
			return
		}
		setUmask(t, 0o022)
		if extract(t, bztar.ExtractConfig{}, dir, file) == nil {
			checkFS(t, indexOf(t, file).Open(bytes.NewReader(file)), snapshot(t, dir))
		}
	})
}
