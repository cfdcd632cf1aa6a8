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
	"strings"
	"sync/atomic"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/safefile"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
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

	// Kept from one file to the next.
	writer    *bzip2.Writer
	buffer    []byte
	nameWidth int // of the lines of -v

	progress atomic.Pointer[terminal.Progress] // also used when a signal arrives
}

func main() {
	c := &command{program: strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe")}
	args := strings.Fields(os.Getenv("BZIP2") + " " + os.Getenv("BZIP"))
	c.run(append(args, os.Args[1:]...))
	os.Exit(int(c.status))
}

func (c *command) run(args []string) {
	var err error
	if c.options, err = parseOptions(c.program, args); err != nil {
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
	if c.strayDash {
		c.warn("'-' is ignored beside file names")
	}
	if len(c.files) == 0 {
		c.report(files.About(stdinName, c.processStdin()))
	}
	for i, name := range c.files {
		err := c.processFile(name)
		c.report(files.About(name, err))
		if rest := c.files[i+1:]; len(rest) > 0 && c.mode != test && errors.As(err, new(fatalError)) {
			c.warn("%d of %d files were left as they are, from %s on", len(rest), len(c.files), rest[0])
			break
		}
	}
	if c.writesStdout() {
		c.report(os.Stdout.Close()) // where a network disk reports that it is full
	}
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
