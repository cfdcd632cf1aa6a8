//go:build unix && !aix && !solaris

package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/safefile"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// startOnPipe starts cmd, whose input is a named pipe at path, and feeds it data.
// That is more than a pipe holds, so the program is then in the middle of its work.
func startOnPipe(t *testing.T, cmd *exec.Cmd, path string, data []byte) *os.File {
	t.Helper()
	must(t, syscall.Mkfifo(path, 0o644))
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Process.Kill() })
	pipe, err := os.OpenFile(path, os.O_WRONLY, 0)
	must(t, err)
	t.Cleanup(func() { pipe.Close() })
	_, err = pipe.Write(data)
	must(t, err)
	return pipe
}

// catchSignals keeps programs from inheriting an ignored signal, as they would
// when the tests run in the background.
func catchSignals(t *testing.T) {
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, syscall.SIGINT, syscall.SIGHUP)
	t.Cleanup(func() { signal.Stop(caught) })
}

func TestSignalLeavesOldFiles(t *testing.T) {
	catchSignals(t)
	plain := testenv.Random(1, 300_000)
	rle1 := compressed(t, bzip2.WriterConfig{Level: 1}, plain)
	for _, s := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		for _, run := range []struct {
			flags, in, out string
			data           []byte
		}{{"-f1n1", "x", "x.bz2", plain}, {"-fdn1", "x.bz2", "x", rle1}} {
			t.Run(s.String()+run.flags, func(t *testing.T) {
				dir := t.TempDir()
				must(t, os.WriteFile(filepath.Join(dir, run.out), []byte("old"), 0o644))
				var stderr strings.Builder
				cmd := gbzip2(t, dir, run.flags, run.in)
				cmd.Stderr = &stderr
				startOnPipe(t, cmd, filepath.Join(dir, run.in), run.data)
				must(t, cmd.Process.Signal(s))
				if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(stderr.String(), s.String()) {
					t.Errorf("got %v and %q, want status 1 and the signal's name", err, &stderr)
				}
				wantNames(t, dir, "x x.bz2")
				wantFile(t, filepath.Join(dir, run.out), []byte("old"))
			})
		}
	}
}

// The signal is sent once the first output has its name, so the rest must follow.
func TestSignalWaitsForTheCommitOfABatch(t *testing.T) {
	dir := t.TempDir()
	var inputs, outputs []string
	for i := range min(safefile.MaxBatch(), 100) {
		name := fmt.Sprintf("%03d", i)
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(name), 0o644))
		inputs, outputs = append(inputs, name), append(outputs, name+".bz2")
	}
	cmd := gbzip2(t, dir, inputs...)
	must(t, cmd.Start())
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); {
		if _, err := os.Lstat(filepath.Join(dir, outputs[0])); err == nil {
			break
		}
	}
	must(t, cmd.Process.Signal(syscall.SIGTERM))
	_ = cmd.Wait() // the run may have ended before the signal
	wantNames(t, dir, strings.Join(outputs, " "))
}

func TestSignalKillsAFilter(t *testing.T) {
	dir := t.TempDir()
	cmd := gbzip2(t, dir, "-c", "x")
	startOnPipe(t, cmd, filepath.Join(dir, "x"), make([]byte, 300_000))
	must(t, cmd.Process.Signal(syscall.SIGTERM))
	if err := cmd.Wait(); cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGTERM {
		t.Errorf("got %v, want death by SIGTERM", err)
	}
}

func TestIgnoredHangupStaysIgnored(t *testing.T) {
	dir := t.TempDir()
	cmd := exec.Command(testenv.Program(t, "sh"), "-c", `trap '' HUP; exec "$0" -f x`, self(t))
	cmd.Dir, cmd.Env = dir, environment()
	pipe := startOnPipe(t, cmd, filepath.Join(dir, "x"), make([]byte, 300_000))
	must(t, cmd.Process.Signal(syscall.SIGHUP))
	_, err := pipe.Write(make([]byte, 300_000))
	must(t, errors.Join(err, pipe.Close(), cmd.Wait()))
	wantNames(t, dir, "x.bz2")
}

func TestClosedPipeKillsQuietly(t *testing.T) {
	r, w, err := os.Pipe()
	must(t, err)
	defer w.Close()
	must(t, r.Close())
	var stderr strings.Builder
	cmd := gbzip2(t, "")
	cmd.Stdout, cmd.Stderr = w, &stderr
	if err := cmd.Run(); cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGPIPE || stderr.Len() > 0 {
		t.Errorf("got %v and %q, want a silent death by SIGPIPE", err, &stderr)
	}
}

// A limit on file size fails a write halfway, as a full disk does.
func TestFailedWriteLeavesOldFiles(t *testing.T) {
	bin := installAs(t, self(t))
	for line, want := range map[string]string{
		"ulimit -f 1; bzip2 a b":                        "1",
		"ulimit -f 1; bzip2 -f old # beside old.bz2":    "1",
		"bzip2 -k a; ulimit -f 1; bzip2 -df a.bz2":      "1 +a.bz2",
		"bzip2 a; ulimit -f 1; bzip2 -d a.bz2":          "1 -a +a.bz2",
		"ulimit -f 1; bzip2 -df plain.bz2":              "1",
		"ulimit -f 1; bzip2 -c a > out":                 "1 +out",
		"ulimit -f 1; bzip2 < a | bzip2 -d > out":       "1 +out",
		"ulimit -f 0; bzip2 empty # only Close writes.": "1",
	} {
		if got := play(t, bin, line); got.Result != want || !strings.Contains(got.stderr, "file too large") {
			t.Errorf("%s: got %q and %q, want %q and the cause", line, got.Result, got.stderr, want)
		}
	}
}

func TestChangedInputIsKept(t *testing.T) {
	for name, change := range map[string]func(path string) error{
		"grown":     func(path string) error { return os.Truncate(path, 100) },
		"rewritten": func(path string) error { return os.Chtimes(path, time.Time{}, time.Unix(1e9, 0)) },
		"rotated": func(path string) error {
			return errors.Join(os.Rename(path, path+".1"), os.WriteFile(path, nil, 0o644))
		},
	} {
		path := filepath.Join(t.TempDir(), "log")
		must(t, os.WriteFile(path, []byte("line\n"), 0o644))
		in, err := files.Open(path)
		must(t, errors.Join(err, change(path)))
		err = removeInput(in, in.Info)
		if _, statErr := os.Stat(path); err == nil || statErr != nil {
			t.Errorf("%s: got %v and then %v, want an error and the file kept", name, err, statErr)
		}
	}
}

func TestPipeIsRefusedWithoutWaiting(t *testing.T) {
	dir := t.TempDir()
	must(t, syscall.Mkfifo(filepath.Join(dir, "pipe"), 0o644))
	if got := finish(t, gbzip2(t, dir, "pipe")); got.status != 1 || !strings.Contains(got.stderr, "not a regular file") {
		t.Errorf("got %+v", got)
	}
}

func TestNamesAreEscaped(t *testing.T) {
	name, want := "a\x1b[2J\nb", `a\x1b[2J\nb`
	if runtime.GOOS == "linux" {
		name, want = name+"\x9b", want+`\x9b`
	}
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, name), nil, 0o644))
	for _, args := range [][]string{{"-kv", name}, {name}, {"-d", name}, {name + "?"}, {"--" + name}} {
		got := finish(t, gbzip2(t, dir, args...)).stderr
		if !strings.Contains(got, want) || strings.Contains(got, "\x1b") {
			t.Errorf("%q prints %q, want %q in it", args, got, want)
		}
	}
}
