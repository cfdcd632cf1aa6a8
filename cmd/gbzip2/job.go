package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/safefile"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
)

// A job is the work on one input. Its fields are set in the order in which they stand.
type job struct {
	name    string
	entry   fs.FileInfo // in its folder, so a symbolic link is not followed; nil for standard input
	outName string      // "" unless a file is written
	in      *files.Input
	out     *safefile.File
	result  result
	err     error // what ended the job
}

const stdinName = "(stdin)"

var errReplaced = errors.New("was replaced by another file meanwhile")

func (c *command) newStdinJob() *job {
	j := &job{name: stdinName}
	if c.mode != compress && terminal.Is(os.Stdin) {
		j.err = errors.New("compressed data is not read from a terminal; name a file, or try --help")
	} else {
		j.in, j.err = files.Stdin(os.Stdin, stdinName)
	}
	return j
}

// newJob looks a file up, but does not open it.
func (c *command) newJob(in input) *job {
	if in.name == stdinPath {
		return c.newStdinJob()
	}
	j := &job{name: in.name, err: in.err}
	if j.err == nil {
		j.entry, j.err = os.Lstat(in.name)
	}
	if j.err == nil {
		j.err = c.checkInput(in, j.entry)
	}
	if j.err == nil && c.writesFiles() {
		j.outName, j.err = outputName(c.mode, in.name)
	}
	return j
}

// checkInput comes before the file is opened, since opening a pipe can wait for ever.
func (c *command) checkInput(in input, entry fs.FileInfo) error {
	_, suffix := files.PlainName(in.name)
	switch {
	case c.mode == compress && suffix != "":
		return unsuitableError{fmt.Errorf("already has the suffix %s", suffix)}
	case entry.IsDir():
		return files.ErrDirectory
	case in.found && !entry.Mode().IsRegular():
		return errReplaced
	case c.force || !c.writesFiles():
		return nil
	case entry.Mode()&fs.ModeSymlink != 0:
		return unsuitableError{errors.New("is a symbolic link; use -f or -c to read it")}
	case !entry.Mode().IsRegular():
		return unsuitableError{errors.New("is not a regular file; use -f or -c to read it")}
	case hardLinks(entry) > 1:
		return fmt.Errorf("has %d hard links; use -f or -c to read it", hardLinks(entry))
	}
	return nil
}

// transfer opens j's input and output, and does the work of the mode.
func (c *command) transfer(j *job, coder *coder, progress *terminal.Progress) error {
	if err := j.openInput(); err != nil {
		return err
	}
	out, err := c.openOutput(j)
	if err != nil {
		return err
	}
	if c.mode != compress && coder.concurrency > 1 {
		j.in.ReportPauses()
	}
	source := progress.Reader(j.in)
	switch c.mode {
	case compress:
		j.result, err = coder.compress(out, source)
	case list:
		j.result, err = coder.count(source, j.in)
	default:
		j.result, err = coder.decompress(out, source, j.in)
	}
	if err == nil && j.out != nil {
		j.out.StartSync()
	}
	return err
}

func (j *job) openInput() (err error) {
	if j.in != nil {
		return nil
	}
	j.in, err = files.Open(j.name)
	if err == nil && j.entry.Mode().IsRegular() && !os.SameFile(j.entry, j.in.Info) {
		return errReplaced // perhaps by a link, which checkInput has not seen
	}
	return err
}

func (c *command) openOutput(j *job) (_ io.Writer, err error) {
	switch {
	case j.outName != "":
		j.out, err = files.Create(j.outName, files.CreateOptions{Force: c.force, Converted: true, NoSync: c.keep && !c.force}, j.in)
		return j.out, err
	case c.mode == test:
		return io.Discard, nil
	case c.mode == compress && terminal.Is(os.Stdout):
		return nil, errors.New("compressed data is not written to a terminal; redirect the output, or try --help")
	}
	return os.Stdout, j.in.CheckOutput(os.Stdout)
}

func (j *job) close() {
	if j.out != nil {
		j.out.Discard()
	}
	if j.in != nil {
		j.in.Close()
	}
}

// conclude prints all that there is to say about a job.
func (c *command) conclude(j *job) {
	if j.err != nil {
		c.report(files.About(j.name, j.err))
		return
	}
	if _, suffix := files.PlainName(j.name); j.out != nil && c.mode == decompress && suffix == "" {
		c.warn("%s: unknown suffix; wrote %s", j.name, j.outName)
	}
	switch {
	case j.result.trailingGarbage && j.out != nil:
		c.warn("%s: trailing garbage after EOF ignored; the file is kept", j.name)
	case j.result.trailingGarbage:
		c.warn("%s: trailing garbage after EOF ignored", j.name)
	}
	if c.mode == list {
		c.table.add(j.name, j.result)
	} else if c.verbose {
		c.summarize(j.name, j.result)
	}
}

// removeInput removes in, unless it may hold data that the output lacks, as a log
// does that is still being written or has been rotated.
func removeInput(in *files.Input, entry fs.FileInfo) error {
	now, err := in.File.Stat()
	if err != nil {
		return err
	}
	in.Close() // Windows removes no open file
	entryNow, err := os.Lstat(in.Name)
	if err != nil {
		return err
	}
	written := now.Mode().IsRegular() && (now.Size() != in.Info.Size() || !now.ModTime().Equal(in.Info.ModTime()))
	if written || !os.SameFile(entry, entryNow) {
		return errors.New("changed while it was read; the file is kept")
	}
	if err := os.Remove(in.Name); err != nil {
		return fmt.Errorf("the output is complete, but cannot %w", err)
	}
	return nil
}

func outputName(m mode, name string) (string, error) {
	if m == compress {
		return name + ".bz2", nil
	}
	plain, suffix := files.PlainName(name)
	switch {
	case suffix == "":
		return name + ".out", nil
	case plain == "" || os.IsPathSeparator(plain[len(plain)-1]):
		return "", fmt.Errorf("has no name before %s; use -c", suffix)
	}
	return plain, nil
}
