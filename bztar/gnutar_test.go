//go:build unix

package bztar_test

import (
	"archive/tar"
	"bytes"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/sys/unix"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// compareWithTar requires Extract and the FS to agree with GNU tar, and reports whether
// that took all members. If not, Extract must fail too.
func compareWithTar(t *testing.T, archive, file []byte, strip int) (accepted bool) {
	t.Helper()
	setUmask(t, 0o022)
	theirs, ours := tempDir(t), tempDir(t)
	tarErr := extractWithTar(t, theirs, archive, "--strip-components="+strconv.Itoa(strip))
	err := extract(t, bztar.ExtractConfig{StripComponents: strip, OutsideLinks: true}, ours, file)
	if (err == nil) != (tarErr == nil) {
		t.Fatalf("Extract gave %v, and tar %v", err, tarErr)
	}
	if tarErr != nil {
		return false
	}
	want := snapshot(t, theirs)
	got := snapshot(t, ours)
	got["."] = want["."] // tar changes its destination
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("Extract (-tar +got):\n%s", diff)
	}
	if strip == 0 {
		checkFS(t, indexOf(t, file).Open(bytes.NewReader(file)), want)
	}
	return true
}

func TestOddArchivesAgreeWithTar(t *testing.T) {
	names, err := filepath.Glob("testdata/odd/*.tbz")
	if len(names) != 9 || err != nil {
		t.Fatalf("got %q and %v", names, err)
	}
	for _, name := range names {
		t.Run(filepath.Base(name), func(t *testing.T) {
			file := readFile(t, name)
			if len(file) > 10_000 && !testenv.Long() {
				t.Skip("it makes thousands of files or holes; TestOddArchives reads it")
			}
			archive, err := bzip2.ReaderConfig{}.AppendDecompressed(nil, file)
			check(t, err)
			if !compareWithTar(t, archive, file, 0) {
				t.Error("tar refuses it")
			}
		})
	}
}

func pick[T any](r *rand.Rand, items ...T) T { return items[r.IntN(len(items))] }

func someTime(r *rand.Rand) time.Time { return time.Unix(1e9+r.Int64N(1e8), r.Int64N(1e9)) }

// randomMembers draws from so few names that members replace, and pass through, each other.
//
// It avoids what tar gets wrong. A loop of links makes it remove one. It also sets a
// directory's mode, and makes a link that may lead outside, only at the end and by name.
// So those have one spelling, and never lie below a link, which may have changed by then.
func randomMembers(t *testing.T, r *rand.Rand) (archive []byte, description string) {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	dirs, links, others := []string{"."}, []string{"."}, []string{}
	prefix := pick(r, "", "", "./", "/")
	for i := range 2 + r.IntN(10) {
		h := tar.Header{
			Name:    path.Join(pick(r, pick(r, dirs...), links[len(links)-1]), pick(r, "f", "g", "f", "g", "l", "e/f")),
			Mode:    pick[int64](r, 0o700, 0o755, 0o555, 0o777, 0o6751, 0o1777),
			ModTime: someTime(r), Format: pick(r, tar.FormatPAX, tar.FormatGNU),
		}
		dir := pick(r, dirs...)
		switch choice := r.IntN(16); {
		case choice < 4 || i == 0:
			h.Typeflag, h.Name = tar.TypeDir, path.Join(pick(r, ".", dir), pick(r, "a", "b", "a/b"))
			dirs = append(dirs, h.Name)
		case choice == 10:
			h.Typeflag, h.Name = tar.TypeDir, pick(r, "l", "g")
		case choice < 8 && dir != ".":
			h.Typeflag, h.Name, h.Linkname = tar.TypeSymlink, path.Join(path.Dir(dir), "l"), pick(r, "", "./")+path.Base(dir)+pick(r, "", "/")
			links, others = append(links, h.Name), append(others, h.Name)
		case choice == 8 && links[len(links)-1] != ".":
			link := links[len(links)-1]
			h.Typeflag, h.Name, h.Linkname = tar.TypeSymlink, link+"m", path.Base(link)
			links = append(links, h.Name)
		case choice == 9:
			h.Typeflag, h.Name, h.Linkname = tar.TypeSymlink, "late"+strconv.Itoa(i), pick(r, "a/../a", "/no/such/file")
			links = append(links, pick(r, ".", ".", h.Name))
		case choice > 12 && len(others) > 0:
			h.Typeflag, h.Name, h.Linkname = tar.TypeLink, path.Join(path.Dir(h.Name), pick(r, "f", "h")), prefix+pick(r, others...)
		default:
			h.Typeflag, h.Size = tar.TypeReg, 1
			others = append(others, h.Name)
		}
		h.Name = prefix + h.Name
		check(t, w.WriteHeader(&h))
		testenv.WriteAll(t, w, []byte{'0' + byte(i)}[:h.Size])
		description += fmt.Sprintf("\n%c %s %s", h.Typeflag, h.Name, h.Linkname)
	}
	check(t, w.Close())
	return out.Bytes(), description
}

func TestRandomMembersAgreeWithTar(t *testing.T) {
	seeds, accepted := testenv.BySize(30, 80, 4000), 0
	for seed := range seeds {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			r := testenv.Rand(uint64(seed))
			archive, description := randomMembers(t, r)
			t.Log(description)
			if compareWithTar(t, archive, compress(t, archive), pick(r, 0, 0, 0, 0, 1)) {
				accepted++
			}
		})
	}
	if isGNUTar() && accepted < seeds/3 {
		t.Errorf("tar took only %d of %d archives", accepted, seeds)
	}
}

// A randomTree is a folder that grows in steps.
type randomTree struct {
	*rand.Rand
	t           *testing.T
	root        string
	long        bool     // names may be long or not ASCII
	dirs, files []string // by any of their names, through links too
	count       int
}

// grow adds or rewrites some entries, and returns their names.
func (g *randomTree) grow() (names []string) {
	for range 4 + g.IntN(12) {
		g.count++
		base := "n" + strconv.Itoa(g.count)
		if g.long {
			base += pick(g.Rand, "", " é名", strings.Repeat("-long", 21))
		}
		parent := pick(g.Rand, g.dirs...)
		name := parent + "/" + base
		if len(name) > 600 || !g.long && len(name) > 80 {
			continue
		}
		names = append(names, g.add(parent, name))
	}
	return names
}

func (g *randomTree) add(parent, name string) (changed string) {
	t, full := g.t, filepath.Join(g.root, name)
	switch choice := g.IntN(8); {
	case choice < 2:
		check(t, os.Mkdir(full, pick[fs.FileMode](g.Rand, 0o700, 0o755, 0o750)))
		g.dirs = append(g.dirs, name)
	case choice == 2 && parent == ".":
		check(t, os.Symlink(pick(g.Rand, g.dirs...), full))
		g.dirs = append(g.dirs, name)
	case choice == 3 && parent == ".": // tar makes these last, which can spoil a directory's time
		check(t, os.Symlink(pick(g.Rand, "../n1", "/no/such/file"), full))
	case choice == 3:
		check(t, os.Symlink("n1", full))
	case choice == 4 && len(g.files) > 0:
		check(t, os.Link(filepath.Join(g.root, pick(g.Rand, g.files...)), full))
	case choice == 5 && len(g.files) > 0:
		name = pick(g.Rand, g.files...)
		check(t, os.Remove(filepath.Join(g.root, name)))
		g.write(filepath.Join(g.root, name))
	default:
		g.write(full)
		g.files = append(g.files, name)
	}
	return name
}

// write makes a file, which is sparse one time in four.
func (g *randomTree) write(full string) {
	const stride = 16 << 10
	f, err := os.OpenFile(full, os.O_CREATE|os.O_WRONLY, pick[fs.FileMode](g.Rand, 0o600, 0o644, 0o755, 0o444))
	check(g.t, err)
	testenv.WriteAll(g.t, f, testenv.Text(g.Uint64(), pick(g.Rand, 0, 1, 511, 512, 3000)))
	if g.IntN(4) == 0 {
		fragments := pick(g.Rand, 0, 3, 30)
		for i := range fragments {
			_, err := f.WriteAt([]byte("fragment"), int64((i+1)*stride))
			check(g.t, err)
		}
		check(g.t, f.Truncate(int64((fragments+1)*stride+g.IntN(stride))))
	}
	check(g.t, f.Close())
}

// stamp gives all entries a time in the past.
func (g *randomTree) stamp() {
	check(g.t, filepath.WalkDir(g.root, func(name string, _ fs.DirEntry, err error) error {
		check(g.t, err)
		stamp := unix.NsecToTimespec(someTime(g.Rand).UnixNano())
		return unix.UtimesNanoAt(unix.AT_FDCWD, name, []unix.Timespec{stamp, stamp}, unix.AT_SYMLINK_NOFOLLOW)
	}))
}

const pythonAppend = `import os, sys, tarfile
with tarfile.open(sys.argv[2], "a", format=getattr(tarfile, sys.argv[1])) as t:
    os.chdir(sys.argv[4])
    for name in sys.argv[5:]: t.add(name, recursive=False)`

// Each command adds to "ARCHIVE -C DIR NAMES...".
func archivers() map[string][]string {
	all := map[string][]string{}
	for _, format := range []string{"gnu -S", "oldgnu -S", "ustar", "v7", "posix -S --sparse-version=0.0", "posix -S --sparse-version=0.1", "posix -S --sparse-version=1.0"} {
		all["tar "+format] = strings.Fields("tar --no-recursion --format=" + format + " -rf")
	}
	for _, format := range []string{"pax", "paxr", "gnutar", "ustar", "v7"} {
		all["bsdtar "+format] = strings.Fields("bsdtar -n --format=" + format + " -rf")
	}
	for _, format := range []string{"PAX_FORMAT", "GNU_FORMAT", "USTAR_FORMAT"} {
		all["Python "+format] = []string{"python3", "-c", pythonAppend, format}
	}
	return all
}

func TestRandomTreesAgreeWithTar(t *testing.T) {
	t.Setenv("LC_ALL", "C.UTF-8")
	for name, command := range archivers() {
		for seed := range testenv.BySize(1, 1, 40) {
			t.Run(fmt.Sprint(name, " ", seed), func(t *testing.T) {
				if !isGNUTar() {
					testenv.Missing(t, "GNU tar")
				}
				g := &randomTree{Rand: testenv.Rand(uint64(100*seed + len(name))), t: t, root: t.TempDir(), dirs: []string{"."}}
				g.long = !strings.Contains(strings.ToLower(name), "ustar") && !strings.HasSuffix(name, "v7")
				archivePath := filepath.Join(t.TempDir(), "a.tar")
				for range 2 {
					names := g.grow()
					g.stamp()
					testenv.Run(t, nil, command[0], slices.Concat(command[1:], []string{archivePath, "-C", g.root}, names)...)
				}
				archive := readFile(t, archivePath)
				if !compareWithTar(t, archive, compress(t, archive), 0) {
					t.Error("tar refuses it")
				}
			})
		}
	}
}
