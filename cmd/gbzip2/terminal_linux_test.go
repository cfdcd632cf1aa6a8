package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

const columns = 72

// openTerminal returns a pseudo-terminal's two ends.
func openTerminal(t *testing.T) (screen, tty *os.File) {
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		testenv.Missing(t, "a pseudo-terminal")
	}
	screen = os.NewFile(uintptr(fd), "screen")
	t.Cleanup(func() { screen.Close() })
	number, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	must(t, errors.Join(err, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0)))
	must(t, unix.IoctlSetWinsize(fd, unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: columns}))
	tty, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)
	t.Cleanup(func() { tty.Close() })
	return screen, tty
}

func TestCompressedDataAvoidsTheTerminal(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "a"), nil, 0o644))
	for _, args := range []string{"", "-f", "-cf a", "-d", "-df", "-t"} {
		_, tty := openTerminal(t)
		var stderr strings.Builder
		cmd := gbzip2(t, dir, strings.Fields(args)...)
		cmd.Stdin, cmd.Stdout, cmd.Stderr = tty, tty, &stderr
		if err := cmd.Run(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(stderr.String(), "terminal") {
			t.Errorf("%q: got %v and %q, want a refusal", args, err, &stderr)
		}
	}
}

// startLongWork runs a shell line on a terminal, beside a file of holes that
// takes minutes to compress.
func startLongWork(t *testing.T, line string) (cmd *exec.Cmd, screen *os.File) {
	catchSignals(t)
	screen, tty := openTerminal(t)
	cmd = exec.Command(testenv.Program(t, "sh"), "-c", line, self(t))
	cmd.Dir, cmd.Env = t.TempDir(), environment()
	cmd.Stdin, cmd.Stdout, cmd.Stderr = tty, tty, tty
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	path := filepath.Join(cmd.Dir, "big\a")
	must(t, errors.Join(os.WriteFile(path, nil, 0o644), os.Truncate(path, 1e12)))
	must(t, errors.Join(cmd.Start(), tty.Close()))
	t.Cleanup(func() {
		if cmd.ProcessState == nil {
			_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
			_ = cmd.Wait()
		}
	})
	must(t, screen.SetReadDeadline(time.Now().Add(time.Minute)))
	return cmd, screen
}

func TestProgressBarAndControlC(t *testing.T) {
	cmd, screen := startLongWork(t, `exec "$0" -n1 big*`)
	bar := regexp.MustCompile(`^big\\a \d+% \[.*\] \(.*B/s\) \[\w+:\w+\] *\r$`)
	frames := bufio.NewReader(screen)
	for frame := ""; !bar.MatchString(frame); {
		next, err := frames.ReadString('\r')
		if err != nil || len(next) > columns {
			t.Fatalf("after %q: got %q and %v, want a bar that fits", frame, next, err)
		}
		frame = next
	}
	_, err := screen.WriteString("\x03")
	must(t, err)
	rest, _ := io.ReadAll(frames) // which ends in EIO
	if !regexp.MustCompile(`\r {40,}\r\S+: interrupt: `).Match(rest) {
		t.Errorf("got %q, want the bar erased before the message", rest)
	}
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 1 {
		t.Errorf("got %v, want status 1", err)
	}
	wantNames(t, cmd.Dir, "big\a")
}

func TestNoProgressBar(t *testing.T) {
	for name, work := range map[string]string{
		"quiet":             `"$0" -qc big* > out &`,
		"to a pipe":         `mkfifo p; cat p > out & "$0" -c big* > p &`,
		"from a pipe":       `cat big* | "$0" > out &`,
		"in the background": `set -m; "$0" -c big* > out &`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// The kill prints an error if the work has ended too soon to tell.
			_, screen := startLongWork(t, work+` sleep 1.2; kill $!; wait 2>/dev/null`)
			if shown, _ := io.ReadAll(screen); len(shown) > 0 {
				t.Errorf("the terminal shows %q", shown)
			}
		})
	}
}
