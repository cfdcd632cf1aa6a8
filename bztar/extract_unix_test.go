//go:build unix

package bztar_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestExtractSetsModesAndTimes(t *testing.T) {
	setUmask(t, 0o027)
	stamp := time.Unix(1e9, 0)
	headers := []tar.Header{
		{Name: "./", Mode: 0o777}, {Name: "locked/", Mode: 0o555}, {Name: "locked/deeper/", Mode: 0o500}, {Name: "implied/secret", Mode: 0o600},
		{Name: "locked/deeper/setuid", Mode: 0o6777}, {Name: "implied/", Mode: 0o1777}, {Name: "only/link", Typeflag: tar.TypeSymlink, Linkname: "none"},
	}
	for i := range headers {
		headers[i].ModTime = stamp
	}
	dir := tempDir(t)
	testenv.NoErr(t, os.Chmod(dir, 0o700))
	for round := range 2 { // the second time, all exists and some is read-only
		check(t, extract(t, bztar.ExtractConfig{}, dir, packedHeaders(t, headers...)))
		got, made := snapshot(t, dir), []time.Time{stamp, {}}[round]
		want := map[string]diskEntry{
			".":                    {Mode: fs.ModeDir | 0o700},
			"locked":               {Mode: fs.ModeDir | 0o550, Modified: stamp},
			"locked/deeper":        {Mode: fs.ModeDir | 0o500, Modified: made},
			"locked/deeper/setuid": {Mode: 0o750, Modified: stamp},
			"implied":              {Mode: fs.ModeDir | 0o750, Modified: made},
			"implied/secret":       {Mode: 0o600, Modified: stamp},
			"only":                 {Mode: fs.ModeDir | 0o750},
			"only/link":            {Mode: fs.ModeSymlink | got["only/link"].Mode.Perm(), Modified: stamp, Content: "none"},
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}

func TestExtractLeavesExistingDirectoriesAsTheyAre(t *testing.T) {
	setUmask(t, 0o022)
	dir, past := tempDir(t), time.Unix(1e9, 0)
	private := filepath.Join(dir, "private")
	testenv.NoErr(t, errors.Join(os.Mkdir(private, 0o700), os.Chmod(dir, 0o700), os.Chtimes(private, past, past), os.Chtimes(dir, past, past)))
	before := snapshot(t, dir)
	testenv.NoErr(t, extract(t, bztar.ExtractConfig{}, dir, packed(t, "./ ./private/ private/")))
	if diff := cmp.Diff(before, snapshot(t, dir)); diff != "" {
		t.Errorf("(-before +after):\n%s", diff)
	}
}

func TestReplacedDirectoryPassesOnNoMode(t *testing.T) {
	dir := t.TempDir()
	file := packedHeaders(t, tar.Header{Name: "d/", Mode: 0o755}, tar.Header{Name: "d"}, tar.Header{Name: "d/", Mode: 0o700})
	testenv.NoErr(t, extract(t, bztar.ExtractConfig{}, dir, file))
	if got := snapshot(t, dir)["d"].Mode; got != fs.ModeDir|0o700 {
		t.Errorf("got %v", got)
	}
}

// The limit binds every file of a process, the log of "go test" too, so a child sets it.
func TestExtractEndsAtAFailedWrite(t *testing.T) {
	if os.Getenv("LIMIT_FILE_SIZE") == "" {
		cmd := testenv.Child(t, "LIMIT_FILE_SIZE=true")
		output, err := cmd.CombinedOutput()
		if cmd.Process == nil {
			t.Skip("the test cannot start itself, as under an emulator:", err)
		}
		if err != nil {
			t.Errorf("%v:\n%s", err, output)
		}
		return
	}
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
