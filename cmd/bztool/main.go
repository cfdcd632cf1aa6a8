// Command bztool looks into bzip2 files: it shows how they are built, reads parts
// of them and saves what it can of damaged ones. Run it for a list of subcommands.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/workers"
)

// A command is a subcommand. Its help, its part of the man page and its completions are
// all made from this.
type command struct {
	summary string // one line, for the list of commands
	usage   string // the arguments, such as "[options] FILE"
	help    string // what it does, then examples
	oneFile bool   // is all that it takes, besides flags

	// setUp declares the flags, and returns what to run once they are parsed.
	setUp func(flags *pflag.FlagSet) func(c console, args []string) error
}

var commands = map[string]command{
	"cat": catCommand, "explain": explainCommand, "index": indexCommand, "inspect": inspectCommand, "ls": lsCommand,
	"recover": recoverCommand, "search": searchCommand, "study": studyCommand, "tail": tailCommand, "wzip": wzipCommand,
}

// A usageError is a mistake on the command line.
type usageError string

func (e usageError) Error() string { return string(e) }

// An exitError has a status of its own. Without a cause, it prints no message.
type exitError struct {
	status int
	cause  error
}

func (e exitError) Error() string { return fmt.Sprint(e.cause) }
func (e exitError) Unwrap() error { return e.cause }

const (
	exitFailure = 1
	exitUsage   = 2
)

func main() { os.Exit(run(console{in: os.Stdin, out: os.Stdout, err: os.Stderr}, os.Args[1:])) }

func run(c console, args []string) int {
	if len(args) > 0 && args[0] == "help" {
		args = append(slices.Clone(args[1:min(len(args), 2)]), "--help")
	}
	if len(args) == 0 || strings.HasPrefix(args[0], "-") {
		return runWithoutCommand(c, args)
	}
	name := args[0]
	cmd, ok := commands[name]
	if !ok {
		return refuse(c, fmt.Sprintf("unknown command %q", name))
	}
	c.command = name

	flags, help := newFlagSet()
	action := cmd.setUp(flags)
	err := flags.Parse(args[1:])
	operands := cmd.expandWildcards(flags.Args())
	switch {
	case err != nil:
		err = usageError(err.Error())
	case *help:
		_, err = io.WriteString(c.out, cmd.manual(name).Help("bztool "+name))
	case cmd.oneFile && len(operands) != 1:
		err = usageError("name one file")
	default:
		err = action(c, operands)
	}
	if err == nil {
		return 0
	}
	exit := exitError{exitFailure, err}
	if errors.As(err, &exit) && exit.cause == nil {
		return exit.status
	}
	c.say("%v", err)
	if errors.As(err, new(usageError)) {
		fmt.Fprintf(c.err, "Usage: bztool %s %s\nRun \"bztool help %[1]s\" for more.\n", name, cmd.usage)
		return exitUsage
	}
	return exit.status
}

// expandWildcards spares a first argument that is text, and names no file.
func (cmd command) expandWildcards(args []string) []string {
	takesText := strings.Contains(cmd.usage, "TEXT") || strings.Contains(cmd.usage, "PATTERN")
	if takesText && len(args) > 0 {
		return slices.Concat(args[:1], files.ExpandWildcards(args[1:]))
	}
	return files.ExpandWildcards(args)
}

func newFlagSet() (flags *pflag.FlagSet, help *bool) {
	flags = pflag.NewFlagSet("bztool", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	return flags, flags.BoolP("help", "h", false, "show this help")
}

// workersFlags declares -T. Once it is parsed, the result's For method
// gives the number of workers.
func workersFlags(flags *pflag.FlagSet) *workers.Count {
	count := new(workers.Count)
	flags.FuncP("threads", "T", "use `N` workers; 0 is all cores", count.Set)
	return count
}
