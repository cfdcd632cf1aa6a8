package bztar_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/sys/unix"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// describe gives a line for each member, with all but the format of its header.
func describe(t *testing.T, archive io.Reader) (lines []string) {
	for r := tar.NewReader(archive); ; {
		h, err := r.Next()
		if err == io.EOF {
			return lines
		}
		testenv.NoErr(t, err)
		data, err := io.ReadAll(r)
		testenv.NoErr(t, err)
		lines = append(lines, fmt.Sprintf("%c %q %q %o %d:%d %s:%s %d,%d %d %q", h.Typeflag, h.Name, h.Linkname, h.Mode,
			h.Uid, h.Gid, h.Uname, h.Gname, h.Devmajor, h.Devminor, h.ModTime.UnixNano(), summarize(data)))
	}
}

// addOddities adds what is not a file or a link, what is not UTF-8, and what only root can read.
func (g *randomTree) addOddities() {
	at := func(name string) string { return filepath.Join(g.root, pick(g.Rand, g.dirs...), name) }
	latin, locked, blind := at("caf\xe9"+strings.Repeat("-long", g.IntN(2)*30)), at("locked"), at("blind")
	testenv.NoErr(g.t, errors.Join(
		unix.Mkfifo(at("pipe"), 0o640), unix.Mknod(at("socket"), unix.S_IFSOCK|0o600, 0),
		os.WriteFile(latin, []byte("latin"), 0o644), os.Chmod(latin, fs.ModeSetuid|0o755), os.Link(latin, at("hard")),
		os.Symlink("caf\xe9", filepath.Join(g.root, "soft")), os.Link(filepath.Join(g.root, "soft"), at("hard-soft")),
		os.WriteFile(at("secret"), []byte("secret"), 0), os.Mkdir(locked, 0o700), os.Mkdir(blind, 0o700),
		os.WriteFile(locked+"/a", nil, 0o644), os.WriteFile(blind+"/a", nil, 0o644),
	))
	_ = unix.Mknod(at("device"), unix.S_IFCHR|0o600, int(unix.Mkdev(240, 300))) // only root can
	_ = os.Lchown(latin, 54_321, 3_000_000)
	g.stamp()
	testenv.NoErr(g.t, errors.Join(os.Chmod(locked, 0), os.Chmod(blind, 0o311)))
}

func TestAddDirAgreesWithTar(t *testing.T) {
	if !isGNUTar() {
		testenv.Missing(t, "GNU tar")
	}
	for seed := range testenv.BySize(4, 10, 400) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			g := &randomTree{Rand: testenv.Rand(uint64(seed)), t: t, root: tempDir(t), dirs: []string{"."}, long: true}
			g.grow()
			g.grow()
			g.addOddities()
			testenv.NoErr(t, errors.Join(os.Chmod(g.root, 0o755), os.Chmod(filepath.Dir(g.root), 0o755)))

			var file []byte
			var err error
			add := func() { file, err = addedDir(t, g.root, bztar.AddConfig{Prefix: "."}) }
			var complaints bytes.Buffer
			cmd := exec.Command("tar", "--sort=name", "-cf", "-", "-C", g.root, ".")
			cmd.Stderr = &complaints
			if seed%2 == 0 || os.Geteuid() != 0 {
				add()
			} else {
				asOrdinaryUser(t, add)
				cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: uint32(os.Getegid())}}
			}
			theirs, _ := cmd.Output() // its complaints are counted below
			if diff := cmp.Diff(describe(t, bytes.NewReader(theirs)), describe(t, bzip2.NewReader(bytes.NewReader(file)))); diff != "" {
				t.Errorf("(-tar +got):\n%s%s", diff, &complaints)
			}
			incomplete := new(bztar.IncompleteError)
			if !errors.As(err, &incomplete) || incomplete.Count != strings.Count(complaints.String(), "tar: ./") {
				t.Errorf("got %v, and tar says:\n%s", err, &complaints)
			}
		})
	}
}

func TestBsdtarReadsNamesThatAreNotUTF8(t *testing.T) {
	t.Setenv("LC_ALL", "C.UTF-8")
	file, err := addedDir(t, dirOf(t, "caf\xe9=1 l->caf\xe9"), bztar.AddConfig{})
	testenv.NoErr(t, err)
	dir := t.TempDir()
	testenv.Run(t, file, "bsdtar", "-xf", "-", "-C", dir)
	wantListing(t, dir, "caf\xe9=1 l->caf\xe9")
}

func TestAddDirWaitsForNoPipe(t *testing.T) {
	for _, member := range []string{"a", "d/"} {
		dir := dirOf(t, "a=1 d/")
		swapped := filepath.Join(dir, member)
		_, err := addedDir(t, dir, meanwhile(t, member, func() error { return errors.Join(os.Remove(swapped), unix.Mkfifo(swapped, 0o600)) }))
		wantSkipped(t, err, filepath.Base(swapped))
	}
}

func TestFilterCanLeaveOutASocket(t *testing.T) {
	dir := dirOf(t, "a=1")
	testenv.NoErr(t, unix.Mknod(filepath.Join(dir, "socket"), unix.S_IFSOCK|0o600, 0))
	file, err := addedDir(t, dir, bztar.AddConfig{Filter: func(h *tar.Header) bool { return h.Name != "socket" }})
	testenv.NoErr(t, err)
	wantMembers(t, file, "a=1")
}

func TestAddDirGivesNobodyWhatAnACLDenies(t *testing.T) {
	dir := dirOf(t, "d/ f=1")
	for _, name := range []string{".", "d", "f"} {
		testenv.SetXattr(t, filepath.Join(dir, name), "system.posix_acl_access", testenv.ACL(6, 0, 0))
		testenv.NoErr(t, os.Chmod(filepath.Join(dir, name), 0o760))
	}
	file, err := addedDir(t, dir, bztar.AddConfig{Prefix: "p"})
	testenv.NoErr(t, err)
	for _, line := range describe(t, bzip2.NewReader(bytes.NewReader(file))) {
		if mode := strings.Fields(line)[3]; mode != "700" {
			t.Errorf("got %s", line)
		}
	}
}

func TestAddDirStoresALongOwnerBesideALatinName(t *testing.T) {
	file, err := addedDir(t, dirOf(t, "caf\xe9=1"), bztar.AddConfig{Filter: func(h *tar.Header) bool {
		h.Uname = strings.Repeat("u", 33)
		return true
	}})
	testenv.NoErr(t, err)
	wantMembers(t, file, "caf\xe9=1")
}
