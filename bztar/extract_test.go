//go:build unix || windows

package bztar_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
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

// packedHeaders returns an archive of members that have no data.
func packedHeaders(t testing.TB, headers ...tar.Header) []byte {
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, h := range headers {
		testenv.NoErr(t, w.WriteHeader(&h))
	}
	return compress(t, archive.Bytes())
}

// takesAnyBytes reports whether the file system has names that are not UTF-8.
func takesAnyBytes(t testing.TB) bool {
	dir := t.TempDir()
	return os.WriteFile(filepath.Join(dir, "\xe9"), nil, 0o666) == nil && diskListing(t, dir) == "\xe9="
}

// wantSkipped requires an IncompleteError for just those names, or nil if there are none.
func wantSkipped(t *testing.T, err error, names string) {
	t.Helper()
	var got []string
	if incomplete := new(bztar.IncompleteError); errors.As(err, &incomplete) {
		for _, m := range incomplete.Members {
			got = append(got, m.Path)
		}
	}
	slices.Sort(got)
	if want := slices.Sorted(strings.FieldsSeq(names)); !slices.Equal(got, want) || err != nil && len(want) == 0 {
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
		"barred links":        {0, "d/ d/up->../d h=>d/up d/up/x=1 d/h=>d/up d/h/x=2 d/up->. d/up/y=3", "d/ d/h->../d d/up->. d/y=3", "d/up/x d/h/x h"},
		"links fill a folder": {0, "d/ d/l->x d=1 d->y", "d/ d/l->x", "d d"},
		"link over a folder":  {0, "d/ d->e e/ d/x=1 f/ f->e f/ f/y=2", "d->e e/ e/x=1 f/ f/y=2", ""},
		"below a failed link": {0, "a-> a/x=1 b->" + strings.Repeat("n", 9000) + " b/x=2", "", "a a/x b b/x"},
		"bad links":           {0, "a->none b->b a/x=1 b/x=2", "a->none b->b", "a/x b/x"},
		"bad hard links":      {0, "a=1 a=>a a=>none d/ b=>d c=>../a", "a=1 d/", "a b c"},
		"pipe":                {0, "a| b=1", "b=1", "a"},
		"not UTF-8":           {0, "d/ d/caf\xe9=1", "d/ d/caf\xe9=1", ""},
		"stripped":            {1, "top/ top/a=1 /top//d/b=2 top/h=>top/a top/s->top/a file=3 ./c=4 top/bad=>file ../up=5", "a=1 c=4 d/ d/b=2 h=1 s->top/a", "top/bad ../up"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			if strings.Contains(c.members, "\xe9") && !takesAnyBytes(t) {
				t.Skip("the file system refuses such names")
			}
			if strings.Contains(c.members, "->") {
				needSymlinks(t)
			}
			wantSkipped(t, extract(t, bztar.ExtractConfig{StripComponents: c.strip}, dir, packed(t, c.members)), c.failed)
			wantListing(t, dir, c.want)
		})
	}
}

// withDecoys makes a destination, and beside it the files that an archive may aim at. The
// result checks that those are as they were.
func withDecoys(t testing.TB) (dst, outside string, checkDecoys func()) {
	needSymlinks(t)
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
		"link to an existing one": {"h=>hard h=x", "h"},
		"existing links":          {"up/decoy=x abs/decoy=x up/new/ l->up l/decoy=x", "up/decoy abs/decoy up/new/ l/decoy"},
		"directories over them":   {"up/ abs/ soft/ up/decoy=x", ""},
	} {
		t.Run(name, func(t *testing.T) {
			dst, outside, checkDecoys := withDecoys(t)
			members := strings.Fields(c.members)
			for i := range members {
				members[i] = strings.ReplaceAll(members[i], "OUT", filepath.ToSlash(strings.TrimPrefix(outside, filepath.VolumeName(outside))))
			}
			err := extract(t, bztar.ExtractConfig{OutsideLinks: true}, dst, compress(t, tarOf(t, append(members, "last=1")...)))
			wantSkipped(t, err, c.failed)
			testenv.SameBytes(t, readFile(t, filepath.Join(dst, "last")), []byte("1"))
			checkDecoys()
		})
	}
}

func TestExtractFollowsExistingLinksWithin(t *testing.T) {
	needSymlinks(t)
	dir := t.TempDir()
	check(t, extract(t, bztar.ExtractConfig{}, dir, packed(t, "lib/ usr/lib->../lib")))
	check(t, extract(t, bztar.ExtractConfig{}, dir, packed(t, "usr/lib/a=1 usr/b=2")))
	wantListing(t, dir, "lib/ lib/a=1 usr/ usr/b=2 usr/lib->../lib")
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

func TestDefaultLimitOnSize(t *testing.T) {
	const free = 1 << 20
	extractWith := func(c bztar.ExtractConfig, file []byte) (dir string, err error) {
		dir = t.TempDir()
		root, err := os.OpenRoot(dir)
		testenv.NoErr(t, err)
		defer root.Close()
		return dir, bztar.ExtractWithFreeOutput(c, root, bytes.NewReader(file), free)
	}
	bomb := packed(t, "a=1 b="+strings.Repeat("x", free)+" c="+strings.Repeat("x", free))
	dir, err := extractWith(bztar.ExtractConfig{}, bomb)
	if !errors.Is(err, bzip2.ErrTooLarge) || !strings.Contains(err.Error(), "16 GiB plus 1032 times") {
		t.Errorf("got %v", err)
	}
	if got := snapshot(t, dir); len(got) != 3 {
		t.Errorf("got %v, want a and b", got)
	}
	_, err = extractWith(bztar.ExtractConfig{MaxSize: 3 * free}, bomb)
	testenv.NoErr(t, err)

	// The allowance grows while a member is read.
	_, err = extractWith(bztar.ExtractConfig{}, packed(t, "a="+strings.Repeat(fmt.Sprintf("%x", testenv.Random(1, 500)), 2*free/1000)))
	testenv.NoErr(t, err)

	sparse := oldSparseArchive(t, 5)
	copy(sparse[386:], fmt.Sprintf("%011o\x00", 0))
	copy(sparse[483:], fmt.Sprintf("%011o\x00", 4*free))
	testenv.SetTarChecksum(sparse)
	_, err = extractWith(bztar.ExtractConfig{}, compress(t, sparse))
	testenv.NoErr(t, err)
}

func TestDefaultLimitOnMembers(t *testing.T) {
	if !testenv.Long() {
		t.Skip("it reads two gigabytes of headers")
	}
	root, err := os.OpenRoot(t.TempDir())
	testenv.NoErr(t, err)
	defer root.Close()
	endless := testenv.Repeating(compress(t, bytes.Repeat(tarOf(t, "a|")[:512], 2000)), 1<<40)
	if err := (bztar.ExtractConfig{}).Extract(root, endless); !errors.Is(err, bzip2.ErrTooLarge) || !strings.Contains(err.Error(), "4194304") {
		t.Errorf("got %.200v", err)
	}
}

func TestExtractFilter(t *testing.T) {
	var seen []string
	c := bztar.ExtractConfig{StripComponents: 1, MaxSize: 2, MaxMembers: 3, Filter: func(h *tar.Header) bool {
		seen = append(seen, h.Name)
		wanted := !strings.Contains(h.Name, "no")
		h.Name, h.Size = "changed", 0
		return wanted
	}}
	const members = "top/a=1 top/no=large top/no| ../no=1 top/no/ top/d/b=2"
	dir := t.TempDir()
	testenv.NoErr(t, extract(t, c, dir, packed(t, members)))
	wantListing(t, dir, "a=1 d/ d/b=2")
	if diff := cmp.Diff("top/a top/no top/no ../no top/no/ top/d/b", strings.Join(seen, " ")); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// Each name must end with its own data, or be named in the error.
func TestExtractReplacesNoMemberByAnotherName(t *testing.T) {
	dir := t.TempDir()
	const members = "README=1 readme=2 Dir/a=3 dir/a=4 Empty/ empty=5 caf\u00e9=6 cafe\u0301=7 dot=8 dot.=9 h=>readme"
	for range 2 { // the second time, all is there
		skipped := map[string]bool{}
		if incomplete := new(bztar.IncompleteError); errors.As(extract(t, bztar.ExtractConfig{}, dir, packed(t, members)), &incomplete) {
			for _, m := range incomplete.Members {
				skipped[m.Path] = true
			}
		}
		for _, first := range []string{"README", "Dir/a", "caf\u00e9", "dot"} {
			if skipped[first] {
				t.Errorf("%s was skipped", first)
			}
		}
		for member := range strings.FieldsSeq(strings.Replace(members, ">readme", "2", 1)) {
			if name, content, isFile := strings.Cut(member, "="); isFile && !skipped[name] {
				testenv.SameBytes(t, readFile(t, filepath.Join(dir, name)), []byte(content))
			}
		}
	}
}

func TestExtractSetsLateTimes(t *testing.T) {
	late := time.Date(2286, 1, 2, 3, 4, 5, 0, time.UTC)
	dir := t.TempDir()
	err := extract(t, bztar.ExtractConfig{}, dir, packedHeaders(t, tar.Header{Name: "a", Mode: 0o644, ModTime: late}))
	if err != nil && strconv.IntSize == 32 {
		t.Skipf("times have 32 bits: %v", err)
	}
	testenv.NoErr(t, err)
	info, err := os.Stat(filepath.Join(dir, "a"))
	testenv.NoErr(t, err)
	if got := modTimeOf(info); got.Year() < 2038 || got.After(late) { // a file system may have an earlier end
		t.Errorf("got %v", got)
	}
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

func TestExtractHidesNoSkippedMemberBehindTrailingData(t *testing.T) {
	dir := t.TempDir()
	err := extract(t, bztar.ExtractConfig{}, dir, append(packed(t, "../a=1 b=2"), "junk"...))
	if err == nil || errors.Is(err, bzip2.ErrTrailingData) || !strings.Contains(err.Error(), bzip2.ErrTrailingData.Error()) {
		t.Errorf("got %v", err)
	}
	wantSkipped(t, err, "../a")
	wantListing(t, dir, "b=2")
}

func TestUnfinishedExtractionIsNoIncompleteError(t *testing.T) {
	file := packed(t, "../a=1 b=2")
	err := extract(t, bztar.ExtractConfig{}, t.TempDir(), file[:len(file)-1])
	if !errors.Is(err, io.ErrUnexpectedEOF) || errors.As(err, new(*bztar.IncompleteError)) || !strings.Contains(err.Error(), `"../a"`) {
		t.Errorf("got %v", err)
	}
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
