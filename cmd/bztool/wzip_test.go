package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/bzip2/bzip2/cmd/internal/workers"
	"github.com/bzip2/bzip2/internal/test/testenv"
	"github.com/bzip2/bzip2/wzip"
)

// runWzip returns the standard output of a run that must have the given status
// and, if that is not 0, message.
func runWzip(t *testing.T, input []byte, status int, message string, args ...string) []byte {
	t.Helper()
	var out, errOut bytes.Buffer
	got := run(console{in: bytes.NewReader(input), out: &out, err: &errOut}, append([]string{"wzip"}, args...))
	if got != status || !strings.Contains(errOut.String(), message) || (status == 0 && errOut.Len() > 0) {
		t.Fatalf("wzip %q: status %d and %q, want %d and %q", args, got, &errOut, status, message)
	}
	return out.Bytes()
}

func putWzipFile(t *testing.T, path string, data []byte) string {
	t.Helper()
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantWzipFile(t *testing.T, path string, want []byte) {
	t.Helper()
	got, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	testenv.SameBytes(t, got, want)
}

func TestWzipPipes(t *testing.T) {
	data := testenv.Text(1, 20_000)
	previous := len(data)
	for _, args := range [][]string{{"-b", "1000"}, {"-b4KiB", "-"}, {}, {"--coder", "range"}, {"--coder=Adaptive", "-b", "16M"}} {
		stream := runWzip(t, data, 0, "", args...)
		if len(stream) >= previous {
			t.Errorf("%q gives %d bytes, want fewer than %d", args, len(stream), previous)
		}
		previous = len(stream)
		testenv.SameBytes(t, runWzip(t, stream, 0, "", "-d"), data)
		testenv.SameBytes(t, runWzip(t, stream, 0, "", "-t"), nil)
	}
	testenv.SameBytes(t, runWzip(t, runWzip(t, nil, 0, ""), 0, "", "-d"), nil)
}

func TestWzipFiles(t *testing.T) {
	dir, data := t.TempDir(), testenv.Text(1, 5000)
	path := putWzipFile(t, filepath.Join(dir, "a text"), data)
	runWzip(t, nil, 0, "", path)
	wantWzipFile(t, path, data)

	putWzipFile(t, path, []byte("newer"))
	runWzip(t, nil, exitFailure, "already exists", "-d", path+".wz")
	wantWzipFile(t, path, []byte("newer"))
	runWzip(t, nil, 0, "", "-df", path+".wz")
	wantWzipFile(t, path, data)

	other := filepath.Join(dir, "other")
	runWzip(t, nil, 0, "", "-d", "-o", other, path+".wz")
	wantWzipFile(t, other, data)
	joined := runWzip(t, nil, 0, "", "-c", path, other)
	testenv.SameBytes(t, runWzip(t, joined, 0, "", "-d"), bytes.Repeat(data, 2))

	runWzip(t, nil, exitFailure, "is also the output", "-f", "-o", path, path)
	runWzip(t, nil, exitFailure, "not of the form NAME.wz", "-d", path)
	runWzip(t, nil, exitFailure, "is a directory", dir)
	wantWzipFile(t, path, data)
}

func TestWzipBadFileLeavesNothingAndStopsNoOther(t *testing.T) {
	dir, data := t.TempDir(), testenv.Text(1, 5000)
	stream := runWzip(t, data, 0, "", "-b", "1K")
	cut := putWzipFile(t, filepath.Join(dir, "cut.wz"), stream[:len(stream)-1])
	good := putWzipFile(t, filepath.Join(dir, "good.wz"), stream)
	plain := putWzipFile(t, filepath.Join(dir, "plain.wz"), data)

	runWzip(t, nil, exitFailure, "cut.wz: cut off at byte", "-t", cut)
	runWzip(t, nil, exitFailure, "plain.wz: not a wzip file", "-t", plain)
	runWzip(t, nil, exitFailure, "2 of 3 files failed", "-d", cut, good, plain)
	wantWzipFile(t, filepath.Join(dir, "good"), data)
	if entries, err := os.ReadDir(dir); len(entries) != 4 || err != nil {
		t.Errorf("folder holds %v, %v", entries, err)
	}
}

func TestWzipUsage(t *testing.T) {
	for _, size := range []string{"", "0", "-1", "17M", "16777217", "1G", "M", "1MM", "99999999999999999999"} {
		runWzip(t, nil, exitUsage, "invalid block size", "--block-size="+size)
	}
	runWzip(t, nil, exitUsage, "want gamma, range or adaptive", "--coder", "huffman")
	runWzip(t, nil, exitUsage, "only one input", "-o", "x", "a", "b")
	runWzip(t, nil, exitUsage, "does not go with", "-c", "-o", "x")
	runWzip(t, nil, exitUsage, "needs a file name", "--output=")
}

func TestWzipIndex(t *testing.T) {
	dir, data := t.TempDir(), append([]byte("WZIP is how it starts"), testenv.Text(1, 50_000)...)
	path, stream := putWzipFile(t, filepath.Join(dir, "text"), data), runWzip(t, data, 0, "", "-b", "8K", "-T1")
	index := runWzip(t, stream, 0, "", "--index")
	testenv.NoErr(t, new(wzip.Index).UnmarshalBinary(index))

	runWzip(t, nil, 0, "", "--index", "-b", "8K", "-T3", path)
	runWzip(t, data, 0, "", "--index", "-b", "8K", "-o", path+"-piped")
	runWzip(t, nil, 0, "", "--index", putWzipFile(t, path+"-old", stream))
	for _, name := range []string{path + ".wz", path + "-piped", path + "-old"} {
		wantWzipFile(t, name, stream)
		wantWzipFile(t, name+".wzi", index)
	}
	runWzip(t, nil, exitFailure, "text.wz.wzi already exists", "--index", path+".wz")
	runWzip(t, nil, 0, "", "--index", "-f", path+".wz")

	runWzip(t, runWzip(t, data, 0, "", "--coder", "adaptive"), exitFailure, "convert it with", "--index")
	runWzip(t, data, exitUsage, "use --output", "--index")
	runWzip(t, data, exitUsage, "needs the gamma coder", "--index", "--coder", "range")
	runWzip(t, data, exitUsage, "does not go with", "--index", "-d")
}

func TestWzipIndexOfFailedInputLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	var message strings.Builder
	in := io.MultiReader(bytes.NewReader(testenv.Text(1, 50_000)), iotest.ErrReader(testenv.ErrBroken))
	status := run(console{in: in, out: io.Discard, err: &message}, []string{"wzip", "--index", "-b", "5K", "-o", filepath.Join(dir, "out.wz")})
	mustMention(t, message.String(), "standard input: "+testenv.ErrBroken.Error())
	if entries, err := os.ReadDir(dir); status != exitFailure || len(entries) > 0 || err != nil {
		t.Errorf("status %d, and the folder holds %v, %v", status, entries, err)
	}
}

func TestWzipWorkersKeepToTheBudget(t *testing.T) {
	if got := wzipWorkers(workers.Default, wzipMemoryBudget); got != 1 {
		t.Errorf("got %d workers that each take the whole budget", got)
	}
	if got := wzipWorkers(3, wzipMemoryBudget/2); got != 3 && strconv.IntSize == 64 {
		t.Errorf("got %d workers, and asked for 3", got)
	}
}
