package main

import (
	"os/exec"
	"syscall"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// needs skips the test unless the system allows a command, which succeeds where it does.
func needs(t *testing.T, program string, args ...string) {
	if output, err := exec.Command(testenv.Program(t, program), args...).CombinedOutput(); err != nil {
		t.Skipf("%s is not allowed here: %s", program, output)
	}
}

func TestFailingSystemCalls(t *testing.T) {
	needs(t, "strace", "true")
	bin := installAs(t, self(t))
	for _, s := range []struct{ fault, line, result string }{
		{"linkat:error=EACCES", "bzip2 a b", "0 -a +a.bz2 -b +b.bz2"}, // as on Android
		{"linkat:error=EPERM", "bzip2 -df old.bz2 # beside old", "0 ~old -old.bz2"},
		{"fsync:error=EIO", "bzip2 a b", "1"},
		{"fsync:error=EINVAL", "bzip2 a b", "0 -a +a.bz2 -b +b.bz2"}, // the file system has no sync
		{"unlinkat:error=EACCES", "bzip2 a b", "1 +a.bz2 +b.bz2"},
	} {
		if got := play(t, bin, "strace -f -o /dev/null -e inject="+s.fault+" "+s.line); got.Result != s.result {
			t.Errorf("%s with %s: got %q, want %q\n%s", s.line, s.fault, got.Result, s.result, got.stderr)
		}
	}
}

func TestInputsAreRemovedAfterTheLastSync(t *testing.T) {
	needs(t, "strace", "true")
	const line = `strace -f -e trace=fsync,unlinkat bzip2 a b script 2>&1 | grep -Eo 'fsync|unlinkat' | uniq`
	if got := play(t, installAs(t, self(t)), line); got.Stdout != "fsync\nunlinkat\n" {
		t.Errorf("got the calls %q", got.Stdout)
	}
}

// The disk has room for one output beside the inputs, but not for a batch's.
func TestNearlyFullDisk(t *testing.T) {
	needs(t, "unshare", "-rm", "mount", "-t", "tmpfs", "none", t.TempDir())
	const line = `mkdir disk; unshare -rm sh -c 'mount -t tmpfs -o nr_blocks=6 none disk && cd disk &&
		for n in 1 2 3 4 5; do echo $n > $n; done && bzip2 -T3 1 2 3 4 5 && bzcat *.bz2 | tr -d "\n"'`
	if got := play(t, installAs(t, self(t)), line); got.Result != "0 +disk" || got.Stdout != "12345" {
		t.Errorf("got %q and %q\n%s", got.Result, got.Stdout, got.stderr)
	}
}

// The limit rises from where the runtime cannot start to where the work succeeds.
func TestTooLittleMemoryIsNotBadData(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector takes much memory")
	}
	const line = `ulimit -c 0; for kB in $(seq 30000 4000 400000); do
		(ulimit -d $kB; bzip2 -c --effort best a 2>&1 >/dev/null; echo "status $?") > log
		grep -A1 'not enough memory' log | tail -n1; grep -q 'status 0' log && break
	done | uniq`
	if got := play(t, installAs(t, self(t)), line); got.Stdout != "status 1\n" {
		t.Errorf("got %q", got.Stdout)
	}
}

// A fatal error of the runtime, such as "out of memory", takes the same path as SIGQUIT.
func TestCrashIsNotBadData(t *testing.T) {
	dir := t.TempDir()
	cmd := exec.Command(testenv.Program(t, "sh"), "-c", `ulimit -c 0; exec "$0" -c x`, self(t))
	cmd.Dir, cmd.Env = dir, environment()
	startOnPipe(t, cmd, dir+"/x", make([]byte, 300_000))
	must(t, cmd.Process.Signal(syscall.SIGQUIT))
	if err := cmd.Wait(); cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGABRT {
		t.Errorf("got %v, want death by SIGABRT", err)
	}
}
