package process

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Linux starts a child's peak memory at that of the process it was forked from,
// and ours holds all the inputs. So a shell, which is smaller than any program
// measured, does the fork and exits, and we adopt the orphan. That waits at a
// gate (file 3) until it has been adopted and pinned.
const launch = `(read open <&3 && exec "$@" <&4 3<&- 4<&- 5>&-) & echo $! >&5`

// Run runs c to its end. The program gets no environment but PATH, since
// variables such as BZIP2 and GOGC would change what is measured.
func Run(ctx context.Context, c Command) (Usage, error) {
	if err := ctx.Err(); err != nil {
		return Usage{}, err
	}
	child, gate, err := spawn(c)
	if err != nil {
		return Usage{}, err
	}
	err = pin(child.Pid, c.Cores)
	start := time.Now()
	if err == nil {
		_, err = gate.WriteString("\n")
	}
	gate.Close()

	stopWatching := context.AfterFunc(ctx, func() { _ = child.Kill() }) // it may have ended
	defer stopWatching()
	state, waitErr := child.Wait()
	wall := time.Since(start)
	if err := errors.Join(err, waitErr); err != nil {
		return Usage{}, err
	}

	peakKiB := int64(state.SysUsage().(*syscall.Rusage).Maxrss) //nolint:unconvert // an int32 on some systems
	usage := Usage{CPU: state.UserTime() + state.SystemTime(), Wall: wall, Peak: peakKiB * 1024}
	switch {
	case state.Success():
		return usage, nil
	case ctx.Err() != nil:
		return usage, ctx.Err()
	default:
		return usage, errors.New(state.String())
	}
}

// spawn returns a child that runs c once a line is written to gate.
func spawn(c Command) (child *os.Process, gate *os.File, err error) {
	if err := unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0); err != nil {
		return nil, nil, fmt.Errorf("adopting child processes: %w", err)
	}
	pidReader, pidWriter, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	defer pidReader.Close()
	defer pidWriter.Close()
	gateReader, gate, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	defer gateReader.Close()

	shell := exec.Command("/bin/sh", append([]string{"-c", launch, "sh"}, c.Args...)...)
	shell.Env = []string{"PATH=" + os.Getenv("PATH")}
	shell.Stdout, shell.Stderr = c.Stdout, c.Stderr
	shell.ExtraFiles = []*os.File{gateReader, c.Stdin, pidWriter}
	var pid int
	err = shell.Run()
	if err == nil {
		_, err = fmt.Fscanln(pidReader, &pid)
	}
	if err == nil {
		child, err = os.FindProcess(pid)
	}
	if err != nil {
		gate.Close()
		return nil, nil, err
	}
	return child, gate, nil
}

func pin(pid int, cores []int) error {
	var set unix.CPUSet
	for _, core := range cores {
		set.Set(core)
	}
	if err := unix.SchedSetaffinity(pid, &set); err != nil {
		return fmt.Errorf("pinning to cores %v: %w", cores, err)
	}
	return nil
}

// startPinned starts cmd from a pinned thread, so that all its threads inherit the
// cores.
func startPinned(cmd *exec.Cmd, cores []int) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	own, err := Cores()
	if err != nil {
		return err
	}
	const thisThread = 0
	if err := pin(thisThread, cores); err != nil {
		return err
	}
	return errors.Join(cmd.Start(), pin(thisThread, own))
}

func read(clock int32) time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(clock, &now) // a process's own clocks cannot fail
	return time.Duration(now.Nano())
}

// CPUTime returns the CPU time that this process has used.
func CPUTime() time.Duration { return read(unix.CLOCK_PROCESS_CPUTIME_ID) }

// ThreadTime returns the CPU time that the calling thread has used.
func ThreadTime() time.Duration { return read(unix.CLOCK_THREAD_CPUTIME_ID) }

// Cores returns the cores on which this process may run, ascending.
func Cores() (cores []int, err error) {
	var set unix.CPUSet
	if err := unix.SchedGetaffinity(0, &set); err != nil {
		return nil, err
	}
	for core := 0; len(cores) < set.Count(); core++ {
		if set.IsSet(core) {
			cores = append(cores, core)
		}
	}
	return cores, nil
}

func memoryFile() (*os.File, error) {
	fd, err := unix.MemfdCreate("bench", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, fmt.Errorf("making a file in memory: %w", err)
	}
	return os.NewFile(uintptr(fd), "memory file"), nil
}
