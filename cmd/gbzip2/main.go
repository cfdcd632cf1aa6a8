// Command gbzip2 compresses and decompresses bzip2 files on all cores. It takes
// the place of bzip2, and under those names of bunzip2 and bzcat.
//
// Usage:
//
//	gbzip2 [flags] [files]
//
// Run gbzip2 --help for the flags. docs/gbzip2.md is the manual.
package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"sync/atomic"

	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/safefile"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/cmd/internal/workers"
)

// An exitStatus is one of bzip2's. The highest of a run wins.
type exitStatus int

const (
	success exitStatus = iota
	trouble            // with the arguments, a file or the system
	badData
)

// A command is one run of the program.
type command struct {
	options
	program string
	status  exitStatus

	inputs      []input
	workerCount int
	coders      []coder // one for each worker
	nameWidth   int     // of the lines of -v
	table       table   // of -l

	progress atomic.Pointer[terminal.Progress] // also used when a signal arrives
}

func main() {
	// The runtime would exit with 2 when memory runs out, which says that the data
	// is bad. This has it end by SIGABRT instead.
	debug.SetTraceback("crash")

	c := &command{program: strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe")}
	args := strings.Fields(os.Getenv("BZIP2") + " " + os.Getenv("BZIP"))
	c.run(append(args, os.Args[1:]...))
	os.Exit(int(c.status))
}

func (c *command) run(args []string) {
	var err error
	c.options, err = parseOptions(c.program, args)
	if err != nil {
		c.report(fmt.Errorf("%w; try '%s --help'", err, c.program))
		return
	}
	switch {
	case c.help:
		fmt.Fprint(os.Stderr, programManual().Help(terminal.Escape(c.program)))
	case c.version:
		fmt.Fprint(os.Stderr, programManual().Version())
	case c.generate != "":
		_, err := fmt.Print(programManual().Generate(c.generate))
		c.report(err)
	default:
		c.processAll()
	}
}

func (c *command) processAll() {
	safefile.OnSignal(func(s os.Signal) {
		c.progress.Load().Close()
		c.say("%v: stopped, leaving no partial output", s)
	})
	c.inputs = c.listInputs()
	if err := c.startCoders(); err != nil {
		c.report(err)
		return
	}
	c.table.out = os.Stdout
	c.report(c.processFiles())
	c.report(c.table.finish())
	if c.writesStdout() {
		c.report(os.Stdout.Close()) // where a network disk reports that it is full
	}
}

func (c *command) startCoders() error {
	work := workers.Decoding
	if c.mode == compress {
		work = workers.Encoding(c.level, c.effort)
	}
	if c.workers == workers.Default && c.hasOneTinyInput() {
		c.workers = 1 // finding the machine's limits would add a quarter to the run
	}
	c.workerCount = c.workers.For(work)
	c.coders = make([]coder, c.workerCount)
	for i := range c.coders {
		c.coders[i].options = &c.options
	}
	return workers.CheckMemory(work)
}

// report prints err, if any, and raises the exit status to match.
func (c *command) report(err error) {
	if err == nil {
		return
	}
	c.status = max(c.status, trouble)
	if errors.As(err, new(files.DataError)) {
		c.status = badData
	}
	if !c.quiet || !errors.As(err, new(unsuitableError)) {
		c.say("%v", err)
	}
}

func (c *command) warn(format string, args ...any) {
	if !c.quiet {
		c.say(format, args...)
	}
}

// say escapes the whole line, since file names also hide in the system's errors.
func (c *command) say(format string, args ...any) {
	fmt.Fprintln(os.Stderr, terminal.Escape(c.program+": "+fmt.Sprintf(format, args...)))
}
