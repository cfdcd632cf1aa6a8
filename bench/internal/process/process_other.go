//go:build !linux

package process

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"time"
)

var errNotLinux = fmt.Errorf("measuring programs needs Linux: %w", errors.ErrUnsupported)

// Run fails.
func Run(context.Context, Command) (Usage, error) { return Usage{}, errNotLinux }

func startPinned(cmd *exec.Cmd, _ []int) error { return cmd.Start() }

var started = time.Now()

// CPUTime returns the time since the process started, which for one busy thread
// on an idle machine is the same.
func CPUTime() time.Duration { return time.Since(started) }

// ThreadTime returns 0.
func ThreadTime() time.Duration { return 0 }

// Cores returns the numbers of all cores.
func Cores() (cores []int, err error) {
	for core := range runtime.NumCPU() {
		cores = append(cores, core)
	}
	return cores, nil
}

func memoryFile() (*os.File, error) { return nil, errNotLinux }
