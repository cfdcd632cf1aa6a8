// Command bztool looks into bzip2 files: it shows how they are built, reads parts
// of them and saves what it can of damaged ones. Run it for a list of subcommands.
package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/spf13/pflag"
)

// A command is a subcommand. Each adds itself to commands from its own file.
type command struct {
	summary string // one line, for the list of commands
	usage   string // the arguments, such as "[options] FILE"
	help    string // what it does, then examples

	// setUp declares the flags, and returns what to run once they are parsed.
	setUp func(flags *pflag.FlagSet) func(c console, args []string) error
}

var commands = map[string]command{}

// A usageError is a mistake on the command line.
type usageError string

func (e usageError) Error() string { return string(e) }

const (
	exitFailure = 1
	exitUsage   = 2
)

func main() { os.Exit(run(console{os.Stdin, os.Stdout, os.Stderr}, os.Args[1:])) }

func run(c console, args []string) int {
	switch {
	case len(args) == 0:
		listCommands(c.err)
		return exitUsage
	case args[0] == "help" && len(args) > 1:
		args = []string{args[1], "--help"}
	case args[0] == "help" || args[0] == "--help" || args[0] == "-h":
		listCommands(c.out)
		return 0
	}
	name := args[0]
	cmd, ok := commands[name]
	if !ok {
		fmt.Fprintf(c.err, "bztool: unknown command %q\n\n", name)
		listCommands(c.err)
		return exitUsage
	}

	flags := pflag.NewFlagSet(name, pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	help := flags.BoolP("help", "h", false, "show this help")
	action := cmd.setUp(flags)
	err := flags.Parse(args[1:])
	switch {
	case err != nil:
		err = usageError(err.Error())
	case *help:
		fmt.Fprintf(c.out, "Usage: bztool %s %s\n\n%s\n\nOptions:\n%s", name, cmd.usage, cmd.help, listOptions(flags))
	default:
		err = action(c, flags.Args())
	}
	if err == nil {
		return 0
	}
	c.say(name, "%v", err)
	if errors.As(err, new(usageError)) {
		fmt.Fprintf(c.err, "Usage: bztool %s %s\nRun \"bztool help %[1]s\" for more.\n", name, cmd.usage)
		return exitUsage
	}
	return exitFailure
}

func listCommands(w io.Writer) {
	fmt.Fprint(w, "Usage: bztool COMMAND [options] [arguments]\n\nCommands:\n")
	for _, name := range slices.Sorted(maps.Keys(commands)) {
		fmt.Fprintf(w, "  %-8s %s\n", name, commands[name].summary)
	}
	fmt.Fprint(w, "\nRun \"bztool help COMMAND\" for its options and examples.\n")
}

// listOptions hides from pflag which flags are switches, or it would add
// "[=true|false]" to each.
func listOptions(flags *pflag.FlagSet) string {
	flags.VisitAll(func(f *pflag.Flag) {
		if f.Value.Type() == "bool" {
			f.Value = struct{ pflag.Value }{f.Value}
		}
	})
	return flags.FlagUsages()
}
