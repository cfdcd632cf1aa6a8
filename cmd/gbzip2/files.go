package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
)

const stdinName = "(stdin)"

func (c *command) processStdin() error {
	if c.mode != compress && terminal.Is(os.Stdin) {
		return errors.New("compressed data is not read from a terminal; name a file, or try --help")
	}
	in, err := files.Stdin(os.Stdin, stdinName)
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
	in, err := files.Open(name)
	if err != nil {
		return err
	}
	defer in.Close()
	if c.toStdout || c.mode == test {
		return c.stream(in)
	}
	return c.convert(in, entry)
}

// checkInput comes before the file is opened, since opening a pipe can wait for ever.
func (c *command) checkInput(name string, entry fs.FileInfo) error {
	_, suffix := files.PlainName(name)
	switch {
	case c.mode == compress && suffix != "":
		return unsuitableError{fmt.Errorf("already has the suffix %s", suffix)}
	case entry.IsDir():
		return files.ErrDirectory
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
func (c *command) stream(in *files.Input) error {
	if c.mode == compress && terminal.Is(os.Stdout) {
		return errors.New("compressed data is not written to a terminal; redirect the output, or try --help")
	}
	if c.mode != test {
		if err := in.CheckOutput(os.Stdout); err != nil {
			return err
		}
	}
	result, err := c.transfer(os.Stdout, in)
	if err != nil {
		return err
	}
	if result.trailingGarbage {
		c.warn("%s: trailing garbage after EOF ignored", in.Name)
	}
	c.summarize(in.Name, result)
	return nil
}

// convert replaces in, whose entry in its folder is given, with its result.
func (c *command) convert(in *files.Input, entry fs.FileInfo) error {
	outName, err := outputName(c.mode, in.Name)
	if err != nil {
		return err
	}
	out, err := files.Create(outName, files.CreateOptions{Force: c.force, Converted: true, NoSync: c.keep && !c.force}, in)
	if err != nil {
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
	if _, suffix := files.PlainName(in.Name); c.mode == decompress && suffix == "" {
		c.warn("%s: unknown suffix; wrote %s", in.Name, outName)
	}
	if result.trailingGarbage {
		c.warn("%s: trailing garbage after EOF ignored; the file is kept", in.Name)
	} else if !c.keep {
		if err := removeInput(in, entry); err != nil {
			return err
		}
	}
	c.summarize(in.Name, result)
	return nil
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
