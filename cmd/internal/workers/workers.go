// Package workers chooses how many workers a command starts, from the cores and
// the memory that the process may use.
package workers

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"sync"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/cmd/internal/flagvalue"
	"github.com/bzip2/bzip2/internal/base/ordered"
)

// A Job describes the work of one worker.
type Job struct {
	// Memory is the most that a worker takes, in bytes.
	Memory int64

	// CacheBound marks work that waits for cache misses, as the inverse BWT does.
	// A second worker on a core then evicts more than it gains.
	CacheBound bool
}

// Decoding is the Job of a [bzip2.Reader]. The figures here are docs/limits.md's.
var Decoding = Job{Memory: 12e6, CacheBound: true}

// Encoding returns the Job of a [bzip2.Writer] of level 1 to 9.
func Encoding(level int, effort bzip2.Effort) Job {
	atLevel9 := int64(16e6)
	if effort != bzip2.EffortDefault {
		atLevel9 = 24e6
	}
	const fixedLevels = 3 // the memory that does not shrink with the block, as a number of levels
	return Job{Memory: atLevel9 * int64(level+fixedLevels) / (bzip2.BestCompression + fixedLevels)}
}

// A Count is the number of workers that the user asked for.
type Count int

const (
	// Default is one worker for each core that helps.
	Default Count = 0

	// AllCores is one worker for each logical core, as -T0 asks.
	AllCores Count = -1
)

// Set reads the value of -T, where 0 means AllCores.
func (c *Count) Set(text string) error {
	n, err := flagvalue.ParseInt(text)
	switch {
	case err != nil || n < 0:
		return errors.New("want a number of workers, or 0 for all cores")
	case n == 0:
		*c = AllCores
	default:
		*c = Count(n)
	}
	return nil
}

// SetPositive reads the value of -n and -p, which take no 0.
func (c *Count) SetPositive(text string) error {
	if err := c.Set(text); err != nil || *c == AllCores {
		return errors.New("want a number of workers, at least 1")
	}
	return nil
}

// For returns the number of workers to start for job: from 1 to 256.
//
// Default and AllCores follow a container's CPU limit, and take at most half of
// its memory limit. An explicit count yields only to a resource limit (ulimit -v
// or -d), past which the program would crash.
func (c Count) For(job Job) int {
	if c > 0 { // needs no cgroup's limits, which take dozens of files to read
		return c.on(machine{allocatable: allocatable()}, job)
	}
	return c.on(thisMachine(), job)
}

// CheckMemory returns an error if a resource limit leaves no room for one worker.
func CheckMemory(job Job) error {
	if left := allocatable(); left < job.Memory {
		return fmt.Errorf("not enough memory: ulimit -v or -d leaves %d MB, and the work may take %d MB", max(left, 0)/1e6, job.Memory/1e6)
	}
	return nil
}

var allocatable = sync.OnceValue(system{os.DirFS("/")}.allocatable)

var thisMachine = sync.OnceValue(func() machine {
	m := readMachine(os.DirFS("/"), runtime.GOMAXPROCS(0))
	if n, err := flagvalue.ParseInt(os.Getenv("GOMAXPROCS")); err == nil && n > 0 {
		m.physicalCores = func() int { return n } // an explicit setting is for all work
	}
	return m
})

func (c Count) on(m machine, job Job) int {
	n, memory := int64(c), m.allocatable
	if c == Default || c == AllCores {
		n, memory = int64(m.cpus), min(memory, m.cgroupMemory)
	}
	if c == Default && job.CacheBound && n > 1 && m.physicalCores() > 0 {
		n = min(n, int64(m.physicalCores()))
	}
	// The other half is for garbage that is not yet collected, and for the page cache.
	n = min(n, memory/2/max(job.Memory, 1))
	return int(min(max(n, 1), ordered.MaxWorkers))
}

// A machine is what the process may use.
type machine struct {
	cpus          int        // GOMAXPROCS: logical cores, within a cgroup's CPU limit
	physicalCores func() int // 0 if not known; a function, since it reads a file for each core
	cgroupMemory  int64      // in bytes
	allocatable   int64      // bytes left under the resource limits
}

const unlimited = math.MaxInt64
