package main

import (
	"fmt"
	"io"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
)

// A console is the standard streams, which tests replace. Subcommands open and
// create all their files through it.
type console struct {
	in       io.Reader
	out, err io.Writer
	command  string // the subcommand, for messages
}

// open opens the input at path, or standard input for "-". It refuses a file that
// standard output writes to.
func (c console) open(path string) (in *files.Input, err error) {
	if path == "-" {
		in, err = files.Stdin(c.in, "standard input")
	} else {
		in, err = files.Open(path)
	}
	if err != nil {
		return nil, err
	}
	if err := in.CheckOutput(c.out); err != nil {
		in.Close()
		return nil, err
	}
	in.ReportPauses()
	return in, nil
}

// An output is a file that appears only on Commit, or standard output.
type output interface {
	io.Writer
	Commit() error
	Discard()
}

// create is [files.Create], with "-" for standard output.
func (c console) create(path string, options files.CreateOptions, inputs ...*files.Input) (output, error) {
	if path == "-" {
		return standardOutput{c.out}, nil
	}
	return files.Create(path, options, inputs...)
}

type standardOutput struct{ io.Writer }

func (standardOutput) Commit() error { return nil }
func (standardOutput) Discard()      {}

// say prints a line of a subcommand on standard error. It escapes all of it, since
// file names also hide in the system's errors.
func (c console) say(format string, args ...any) {
	fmt.Fprintf(c.err, "bztool %s: %s\n", c.command, terminal.Escape(fmt.Sprintf(format, args...)))
}

// forgiveTrailingData returns err, but turns [bzip2.ErrTrailingData] into a warning.
func (c console) forgiveTrailingData(in *files.Input, err error) error {
	if err != bzip2.ErrTrailingData {
		return err
	}
	c.say("%s: ignoring other data after the last stream", in.Name)
	return nil
}
