package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/bzip2/bzip2/cmd/internal/safefile"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
)

const stdinName = "(stdin)"

// An input is an open file, with its state before it was read.
type input struct {
	*os.File
	name string
	info fs.FileInfo
}

func newInput(f *os.File, name string) (input, error) {
	info, err := f.Stat()
	if err == nil && info.IsDir() {
		err = errDirectory
	}
	return input{f, name, info}, err
}

var errDirectory = errors.New("is a directory")

func (c *command) processStdin() error {
	if c.mode != compress && terminal.Is(os.Stdin) {
		return errors.New("compressed data is not read from a terminal; name a file, or try --help")
	}
	in, err := newInput(os.Stdin, stdinName)
	if err != nil {
		return err
	}
	return c.stream(in)
}

func (c *command) processFile(name string) error {
	entry, err := os.Lstat(name)
	if err != nil {
		return err
	}
	if err := c.checkInput(name, entry); err != nil {
		return err
	}
	f, err := os.Open(name)
	if err != nil {
		return err
	}
	defer f.Close()
	in, err := newInput(f, name)
	if err != nil {
		return err
	}
	if c.toStdout || c.mode == test {
		return c.stream(in)
	}
	return c.convert(in, entry)
}

// checkInput comes before the file is opened, since opening a pipe can wait for ever.
func (c *command) checkInput(name string, entry fs.FileInfo) error {
	_, suffix := plainName(name)
	switch {
	case c.mode == compress && suffix != "":
		return unsuitableError{fmt.Errorf("already has the suffix %s", suffix)}
	case entry.IsDir():
		return errDirectory
	case c.force || c.toStdout || c.mode == test:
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

// stream sends in's result to standard output, or for a test nowhere.
func (c *command) stream(in input) error {
	if c.mode == compress && terminal.Is(os.Stdout) {
		return errors.New("compressed data is not written to a terminal; redirect the output, or try --help")
	}
	if c.mode != test && in.info.Mode().IsRegular() {
		// The output would be read again, until the disk is full.
		if out, err := os.Stdout.Stat(); err == nil && os.SameFile(in.info, out) {
			return errors.New("is also the output")
		}
	}
	result, err := c.transfer(os.Stdout, in)
	if err != nil {
		return err
	}
	if result.trailingGarbage {
		c.warn("%s: trailing garbage after EOF ignored", in.name)
	}
	c.summarize(in.name, result)
	return nil
}

// convert replaces in, whose entry in its folder is given, with its result.
func (c *command) convert(in input, entry fs.FileInfo) error {
	outName, err := outputName(c.mode, in.name)
	if err != nil {
		return err
	}
	out, err := safefile.Create(outName, safefile.Options{Replace: c.force, Like: in.File, NoSync: c.keep && !c.force})
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists; use -f to replace it", outName)
	} else if err != nil {
		return err
	}
	defer out.Discard()

	result, err := c.transfer(out, in)
	if err != nil {
		return err
	}
	if err := out.Commit(); err != nil {
		return fatalError{err}
	}
	if _, suffix := plainName(in.name); c.mode == decompress && suffix == "" {
		c.warn("%s: unknown suffix; wrote %s", in.name, outName)
	}
	if result.trailingGarbage {
		c.warn("%s: trailing garbage after EOF ignored; the file is kept", in.name)
	} else if !c.keep {
		if err := removeInput(in, entry); err != nil {
			return err
		}
	}
	c.summarize(in.name, result)
	return nil
}

// removeInput removes in, unless it may hold data that the output lacks, as a log
// does that is still being written or has been rotated.
func removeInput(in input, entry fs.FileInfo) error {
	now, err := in.Stat()
	if err != nil {
		return err
	}
	in.Close() // Windows removes no open file
	entryNow, err := os.Lstat(in.name)
	if err != nil {
		return err
	}
	written := now.Mode().IsRegular() && (now.Size() != in.info.Size() || !now.ModTime().Equal(in.info.ModTime()))
	if written || !os.SameFile(entry, entryNow) {
		return errors.New("changed while it was read; the file is kept")
	}
	if err := os.Remove(in.name); err != nil {
		return fmt.Errorf("the output is complete, but cannot %w", err)
	}
	return nil
}

func outputName(m mode, name string) (string, error) {
	if m == compress {
		return name + ".bz2", nil
	}
	plain, suffix := plainName(name)
	switch {
	case suffix == "":
		return name + ".out", nil
	case plain == "" || os.IsPathSeparator(plain[len(plain)-1]):
		return "", fmt.Errorf("has no name before %s; use -c", suffix)
	}
	return plain, nil
}

var suffixes = []struct{ compressed, plain string }{
	{".bz2", ""}, {".bz", ""}, {".tbz2", ".tar"}, {".tbz", ".tar"},
}

// plainName returns a compressed file's original name and its suffix, which is
// empty if name has none of bzip2's.
func plainName(name string) (plain, suffix string) {
	for _, s := range suffixes {
		if stem, ok := strings.CutSuffix(name, s.compressed); ok {
			return stem + s.plain, s.compressed
		}
	}
	return name, ""
}
