//go:build unix

package conformance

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
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
	"github.com/bzip2/bzip2/wzip"
)

// A kind is a kind of input.
type kind struct {
	suffix string
	sample func() []byte

	// These are for compressed input.
	format       string
	remedy       string     // for damage
	lastChecksum func() int // the offset of a byte in the last block's checksum
}

var (
	plain = kind{sample: func() []byte { return testenv.Text(1, 800) }}

	// tarFile is an archive with the members a.txt and b.txt.
	tarFile = kind{sample: sync.OnceValue(func() []byte {
		var archive bytes.Buffer
		w := tar.NewWriter(&archive)
		for _, name := range []string{"a.txt", "b.txt"} {
			text := testenv.Text(1, 3000)
			check(w.WriteHeader(&tar.Header{Name: name, Size: int64(len(text)), Mode: 0o644}))
			fill(w, text)
		}
		check(w.Close())
		return archive.Bytes()
	})}

	// bzip2File is tarFile in two streams, of which the second starts within a.txt.
	bzip2File = kind{
		suffix: ".bz2", format: "bzip2", remedy: "'bztool recover'",
		sample: func() []byte {
			return append(asBzip2(tarFile.sample()[:1024]), asBzip2(tarFile.sample()[1024:])...)
		},
		lastChecksum: func() int { return len(asBzip2(tarFile.sample()[:1024])) + len("BZh91AY&SY") },
	}

	wzipFile = kind{
		suffix: ".wz", format: "wzip", remedy: "restore it", sample: wzipSample,
		lastChecksum: func() int { return len(wzipSample()) - 6 }, // before the end mark and its checksum
	}
)

func asBzip2(data []byte) []byte {
	var out bytes.Buffer
	z, err := bzip2.NewWriter(&out, bzip2.BestSpeed)
	check(err)
	fill(z, data)
	check(z.Close())
	return out.Bytes()
}

func wzipSample() []byte {
	var out bytes.Buffer
	z, err := wzip.WriterConfig{}.NewWriter(&out)
	check(err)
	fill(z, tarFile.sample())
	check(z.Close())
	return out.Bytes()
}

func fill(w io.Writer, data []byte) {
	_, err := w.Write(data)
	check(err)
}

// check is for making samples, which fails only if the test is wrong.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

var programs string // the folder of the built commands

func TestMain(m *testing.M) {
	var err error
	programs, err = os.MkdirTemp("", "conformance")
	check(err)
	defer os.RemoveAll(programs)
	m.Run()
}

var build = sync.OnceValue(func() error {
	// "go test" sees which folders a test lists, but not what its programs read.
	// The walk keeps it from reusing a result after the commands have changed.
	if err := filepath.WalkDir("../..", func(_ string, _ fs.DirEntry, err error) error { return err }); err != nil {
		return err
	}
	output, err := exec.Command("go", "build", "-buildvcs=false", "-o", programs, "../../gbzip2", "../../bztool").CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w\n%s", err, output)
	}
	return nil
})

// A folder is where a use is tried. At first it holds only a sound input.
type folder struct {
	use
	t          *testing.T
	dir, input string
}

func newFolder(t *testing.T, u use) folder {
	if testenv.Race || testing.Short() {
		t.Skip("builds the commands")
	}
	testenv.Program(t, "go")
	if err := build(); err != nil {
		t.Fatal(err)
	}
	f := folder{u, t, t.TempDir(), "in" + u.reads.suffix}
	if u.reads.sample != nil {
		f.write(f.input, u.reads.sample())
	}
	return f
}

func (f folder) onStdin() string { return strings.ReplaceAll(f.line, "IN", "-") + " < IN" }

// run runs a shell line. The limit on file size stops a command that feeds on its output.
func (f folder) run(line string) (stdout, stderr string, err error) {
	var out, messages strings.Builder
	cmd := exec.Command("sh", "-c", "ulimit -f 20000; "+strings.ReplaceAll(line, "IN", `"$0"`), f.input)
	cmd.Dir, cmd.Stdout, cmd.Stderr = f.dir, &out, &messages
	cmd.Env = append(os.Environ(), "PATH="+programs+":"+os.Getenv("PATH"), "BZIP2=", "BZIP=")
	err = cmd.Run()
	return out.String(), messages.String(), err
}

func (f folder) succeed(line string) (stdout string) {
	f.t.Helper()
	stdout, stderr, err := f.run(line)
	if err != nil {
		f.t.Fatalf("%s: %v\n%s", line, err, stderr)
	}
	return stdout
}

// fail runs a line that must fail, with messages that match all patterns.
func (f folder) fail(line string, patterns ...string) {
	f.t.Helper()
	_, stderr, err := f.run(line)
	for _, pattern := range patterns {
		if !errors.As(err, new(*exec.ExitError)) || !regexp.MustCompile(pattern).MatchString(stderr) {
			f.t.Errorf("%s: got %v and %q, want a failure and a match for %s", line, err, stderr, pattern)
		}
	}
}

func (f folder) path(name string) string { return filepath.Join(f.dir, name) }

func (f folder) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f folder) write(name string, data []byte) { f.must(os.WriteFile(f.path(name), data, 0o644)) }

func (f folder) read(name string) []byte {
	data, err := os.ReadFile(f.path(name))
	f.must(err)
	return data
}

func (f folder) stat(name string) fs.FileInfo {
	info, err := os.Stat(f.path(name))
	f.must(err)
	return info
}

func group(info fs.FileInfo) uint32 { return info.Sys().(*syscall.Stat_t).Gid }
