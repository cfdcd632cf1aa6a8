//go:build unix

package bztar_test

import (
	"bytes"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// sampleTree makes a folder, and returns the content of each file that an FS must have.
func sampleTree(t *testing.T) (dir string, want map[string][]byte) {
	dir = t.TempDir()
	long := strings.Repeat("long-", 30) + "/" + strings.Repeat("name-", 30)
	want = map[string][]byte{"a.txt": []byte("a\n"), "empty": {}, "sub/dir/text": testenv.Text(1, 3000), long: []byte("long"), "é 名": []byte("UTF-8")}
	for name, content := range want {
		check(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o755))
		check(t, os.WriteFile(filepath.Join(dir, name), content, 0o644))
	}
	_ = os.WriteFile(filepath.Join(dir, "caf\xe9"), nil, 0o644) // some file systems refuse it
	check(t, os.Link(filepath.Join(dir, long), filepath.Join(dir, "hard")))
	check(t, os.Symlink(long, filepath.Join(dir, "soft")))
	check(t, os.Symlink("/no/such/file", filepath.Join(dir, "dangling")))
	want["hard"], want["soft"] = want[long], want[long]
	return dir, want
}

// addSparse adds a file with enough fragments to need two more units in the old GNU
// format, and one that is all a hole.
func addSparse(t *testing.T, dir string, want map[string][]byte) {
	const stride = 16 << 10
	for name, fragments := range map[string]int{"sparse": 30, "hole": 0} {
		f, err := os.Create(filepath.Join(dir, name))
		check(t, err)
		want[name] = make([]byte, (fragments+2)*stride+5)
		for i := 1; i <= fragments; i++ {
			text := testenv.Text(uint64(i), 100)
			copy(want[name][i*stride:], text)
			_, err := f.WriteAt(text, int64(i*stride))
			check(t, err)
		}
		check(t, f.Truncate(int64(len(want[name]))))
		check(t, f.Close())
	}
}

func pythonTar(format string) []string {
	return []string{"python3", "-c", `import sys, tarfile
with tarfile.open(fileobj=sys.stdout.buffer, mode="w|bz2", format=tarfile.` + format + `, pax_headers={"comment": "global"}) as t: t.add(sys.argv[1], ".")`, "DIR"}
}

func TestArchivesOfOtherPrograms(t *testing.T) {
	dir, want := sampleTree(t)
	addSparse(t, dir, want)
	for name, command := range map[string][]string{
		"GNU":              strings.Fields("tar -cjSf - --format=gnu -C DIR ."),
		"GNU, old":         strings.Fields("tar -cjSf - --format=oldgnu -C DIR ."),
		"GNU, incremental": strings.Fields("tar -cjf - -G -V label -C DIR ."),
		"GNU, sparse 0.0":  strings.Fields("tar -cjSf - --format=posix --sparse-version=0.0 -C DIR ."),
		"GNU, sparse 0.1":  strings.Fields("tar -cjSf - --format=posix --sparse-version=0.1 -C DIR ."),
		"GNU, sparse 1.0":  strings.Fields("tar -cjSf - --format=posix --sparse-version=1.0 -C DIR ."),
		"GNU, twice":       strings.Fields("tar -cjf - -C DIR . a.txt sub"),
		"bsdtar":           strings.Fields("bsdtar -cjf - -C DIR ."),
		"bsdtar, pax":      strings.Fields("bsdtar -cjf - --format=pax -C DIR ."),
		"Python, pax":      pythonTar("PAX_FORMAT"),
		"Python, GNU":      pythonTar("GNU_FORMAT"),
	} {
		t.Run(name, func(t *testing.T) {
			if command[0] == "tar" && !bytes.Contains(testenv.Run(t, nil, "tar", "--version"), []byte("GNU tar")) {
				testenv.Missing(t, "GNU tar")
			}
			testenv.Program(t, "bzip2")
			command[slices.Index(command, "DIR")] = dir
			t.Setenv("LC_ALL", "C.UTF-8")
			file := testenv.Run(t, nil, command[0], command[1:]...)
			x := indexOf(t, file)
			checkAgainstTarReader(t, x, file)
			checkContents(t, x.Open(bytes.NewReader(file)), want)
		})
	}
}

func checkContents(t *testing.T, fsys *bztar.FS, want map[string][]byte) {
	t.Helper()
	r := testenv.Rand(1)
	for name, content := range want {
		got, err := fs.ReadFile(fsys, name)
		check(t, err)
		testenv.SameBytes(t, got, content)
		f, err := fsys.Open(name)
		check(t, err)
		for range 50 {
			offset := r.IntN(len(content) + 1)
			size := r.IntN(min(len(content)-offset, 40_000) + 1)
			testenv.WantRead(t, io.NewSectionReader(f.(io.ReaderAt), int64(offset), int64(size)), content[offset:][:size], nil)
		}
	}
	// TestFS reads each file many times in tiny pieces, so the sparse ones are kept from it.
	sub, err := fs.Sub(fsys, "sub")
	check(t, err)
	check(t, fstest.TestFS(sub, "dir/text"))
}

func TestFSOnArchivesOfOtherPrograms(t *testing.T) {
	dir, _ := sampleTree(t)
	for _, name := range []string{"caf\xe9", "dangling"} { // TestFS opens all that is listed
		_ = os.Remove(filepath.Join(dir, name))
	}
	for _, command := range [][]string{strings.Fields("tar -cjf - -C DIR ."), strings.Fields("bsdtar -cjf - -C DIR ."), pythonTar("PAX_FORMAT")} {
		t.Run(command[0], func(t *testing.T) {
			command[slices.Index(command, "DIR")] = dir
			file := testenv.Run(t, nil, command[0], command[1:]...)
			check(t, fstest.TestFS(indexOf(t, file).Open(bytes.NewReader(file)), "a.txt", "hard", "soft", "sub/dir/text"))
		})
	}
}

func TestAbsoluteNamesOfGNUTar(t *testing.T) {
	dir, want := sampleTree(t)
	file := compress(t, testenv.Run(t, nil, "tar", "-cPf", "-", dir))
	got, err := fs.ReadFile(indexOf(t, file).Open(bytes.NewReader(file)), dir[1:]+"/hard")
	check(t, err)
	testenv.SameBytes(t, got, want["hard"])
}

func TestOtherProgramsReadOurArchive(t *testing.T) {
	var file bytes.Buffer
	w, err := bztar.NewWriter(&file, bzip2.WriterConfig{})
	check(t, err)
	check(t, w.AddFS(fstest.MapFS{"dir/a.txt": {Data: []byte("content")}}))
	check(t, w.Close())
	for _, program := range []string{"tar", "bsdtar"} {
		testenv.SameBytes(t, testenv.Run(t, file.Bytes(), program, "-xjOf", "-", "dir/a.txt"), []byte("content"))
	}
}
