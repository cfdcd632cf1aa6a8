package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// With this variable set, the test binary is gbzip2.
const beProgram = "GBZIP2_TEST_BE_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(beProgram) != "" {
		main()
	}
	os.Exit(m.Run())
}

func environment() []string {
	return append(os.Environ(), beProgram+"=1", "BZIP2=", "BZIP=", "LC_ALL=C", "GORACE=atexit_sleep_ms=0")
}

// findSelf fails under wasm, and under an emulator that the system does not start.
var findSelf = sync.OnceValues(func() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	cmd := exec.Command(path, "-V")
	cmd.Env = environment()
	if err = cmd.Run(); errors.As(err, new(*exec.ExitError)) {
		err = nil // it started; the tests will say what is wrong
	}
	return path, err
})

func self(t *testing.T) string {
	t.Helper()
	path, err := findSelf()
	if err != nil {
		t.Skipf("cannot start programs here: %v", err)
	}
	return path
}

// gbzip2 returns the program, ready to start in dir.
func gbzip2(t *testing.T, dir string, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(self(t), args...)
	cmd.Args[0], cmd.Dir, cmd.Env = "gbzip2", dir, environment()
	return cmd
}

type outcome struct {
	status         int
	stdout, stderr string
}

func finish(t *testing.T, cmd *exec.Cmd) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func filter(t *testing.T, input []byte, args ...string) outcome {
	t.Helper()
	cmd := gbzip2(t, "", args...)
	cmd.Stdin = bytes.NewReader(input)
	return finish(t, cmd)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func compressed(t *testing.T, config bzip2.WriterConfig, data []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	z, err := config.NewWriter(&out)
	must(t, err)
	_, err = z.Write(data)
	must(t, errors.Join(err, z.Close()))
	return out.Bytes()
}

func wantFile(t *testing.T, path string, want []byte) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	testenv.SameBytes(t, got, want)
}

func wantNames(t *testing.T, dir, want string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if got := strings.Join(names, " "); got != want {
		t.Fatalf("the folder holds %q, want %q", got, want)
	}
}

func TestFileRoundTrip(t *testing.T) {
	dir, data := t.TempDir(), testenv.Mixed(1, 350_000)
	must(t, os.WriteFile(filepath.Join(dir, "data"), data, 0o644))
	for _, step := range []struct{ flags, from, to string }{{"-1n3", "data", "data.bz2"}, {"-dn3", "data.bz2", "data"}} {
		if got := finish(t, gbzip2(t, dir, step.flags, step.from)); got != (outcome{}) {
			t.Fatalf("%s: %+v", step.flags, got)
		}
		wantNames(t, dir, step.to)
	}
	wantFile(t, filepath.Join(dir, "data"), data)
}

func TestForceReplacesAReadOnlyFile(t *testing.T) {
	dir := t.TempDir()
	testenv.NoErr(t, os.WriteFile(filepath.Join(dir, "a"), []byte("new"), 0o444))
	testenv.NoErr(t, os.WriteFile(filepath.Join(dir, "a.bz2"), []byte("old"), 0o444))
	if got := finish(t, gbzip2(t, dir, "-f", "a")); got != (outcome{}) {
		t.Fatalf("got %+v", got)
	}
	wantNames(t, dir, "a.bz2")
	wantFile(t, filepath.Join(dir, "a.bz2"), compressed(t, bzip2.WriterConfig{}, []byte("new")))
}

// Elsewhere that is the shell's job, and * may be part of a name.
func TestWildcardsAreExpandedOnWindows(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"a.txt", "b.TXT", "c.log"} {
		testenv.NoErr(t, os.WriteFile(filepath.Join(dir, name), nil, 0o644))
	}
	finish(t, gbzip2(t, dir, "*.txt"))
	if runtime.GOOS == "windows" {
		wantNames(t, dir, "a.txt.bz2 b.TXT.bz2 c.log")
	} else {
		wantNames(t, dir, "a.txt b.TXT c.log")
	}
}

func TestOutputIsTheLibrarys(t *testing.T) {
	data := testenv.Mixed(2, 120_000)
	for args, config := range map[string]bzip2.WriterConfig{
		"":                     {},
		"-1 -n1":               {Level: 1},
		"-1 --rsyncable -T3":   {Level: 1, Rsyncable: true},
		"-1 -p16":              {Level: 1},
		"-1 --effort better":   {Level: 1, Effort: bzip2.EffortBetter},
		"-1 --effort=best -n2": {Level: 1, Effort: bzip2.EffortBest},
	} {
		t.Run(args, func(t *testing.T) {
			testenv.SameBytes(t, []byte(filter(t, data, strings.Fields(args)...).stdout), compressed(t, config, data))
		})
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	good := compressed(t, bzip2.WriterConfig{}, []byte("some text"))
	flipped := bytes.Clone(good)
	flipped[11] ^= 1 // in the block's checksum
	for input, want := range map[string]string{
		"":                         "empty",
		"BZh":                      "cut off",
		string(good[:20]):          "cut off",
		string(flipped):            "checksum mismatch",
		"x":                        "not a bzip2 file\n",
		"BZh0 and more":            "not a bzip2 file\n",
		"\x1f\x8b\x08\x00\x00\x00": "gzip format",
		"\xfd7zXZ\x00\x00\x04":     "xz format",
		"\x28\xb5\x2f\xfd\x24":     "zstd format",
		"PK\x03\x04\x14\x00":       "zip format",
		"PK\x05\x06\x00\x00":       "zip format",
	} {
		got := filter(t, []byte(input), "-d")
		if got.status != 2 || got.stdout != "" || !strings.HasPrefix(got.stderr, "gbzip2: (stdin): ") || !strings.Contains(got.stderr, want) {
			t.Errorf("%q gives %+v, want status 2 and %q", input, got, want)
		}
	}
}

func TestUnknownSuffixIsReportedOnlyWithOutput(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "good"), compressed(t, bzip2.WriterConfig{}, nil), 0o644))
	must(t, os.WriteFile(filepath.Join(dir, "text"), []byte("text"), 0o644))
	want := "gbzip2: good: unknown suffix; wrote good.out\ngbzip2: text: not a bzip2 file\n"
	if got := finish(t, gbzip2(t, dir, "-d", "good", "text")).stderr; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestVectors(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a program for each vector")
	}
	for _, row := range testenv.Manifest(t, "vectors") {
		want := map[string]int{"accept": 0, "trailing": 0, "reject": 2}[row[1]]
		if row[0] == "trailing-gap-then-stream.bz2" {
			want = 2 // the verdicts are bzip2's, which loses that stream
		}
		if got := filter(t, testenv.ReadShared(t, "vectors/"+row[0]), "-t"); got.status != want || strings.Contains(got.stderr, "goroutine") {
			t.Errorf("%s: got %+v, want status %d", row[0], got, want)
		}
	}
}
