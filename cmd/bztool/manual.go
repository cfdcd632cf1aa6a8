package main

import (
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/internal/flagvalue"
	"github.com/bzip2/bzip2/cmd/internal/manual"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
)

// programFlags are the flags that stand in place of a subcommand.
type programFlags struct {
	*pflag.FlagSet
	help, version *bool
	generate      *flagvalue.Choice
}

func newProgramFlags() (f programFlags) {
	f.FlagSet, f.help = newFlagSet()
	f.SetInterspersed(false)
	f.version = f.BoolP("version", "V", false, "show the version and the license")
	f.generate = &flagvalue.Choice{Words: manual.Documents}
	f.Var(f.generate, "generate", manual.GenerateHelp)
	return f
}

func runWithoutCommand(c console, args []string) int {
	flags := newProgramFlags()
	var text string
	switch err := flags.Parse(args); {
	case *flags.help:
		text = programManual().Help("bztool")
	case err != nil:
		return refuse(c, err.Error())
	case *flags.version:
		text = programManual().Version()
	case flags.generate.Value != "":
		text = programManual().Generate(flags.generate.Value)
	default:
		return refuse(c, "name a command")
	}
	if _, err := io.WriteString(c.out, text); err != nil {
		fmt.Fprintln(c.err, "bztool:", err)
		return exitFailure
	}
	return 0
}

// refuse reports a command line that names no subcommand.
func refuse(c console, reason string) int {
	fmt.Fprintf(c.err, "bztool: %s\n\n%s", terminal.Escape(reason), programManual().Help("bztool"))
	return exitUsage
}

func (cmd command) manual(name string) manual.Command {
	flags, _ := newFlagSet()
	cmd.setUp(flags)
	return manual.Command{Name: name, Summary: cmd.summary, Usage: cmd.usage, Description: cmd.help, Flags: manual.FlagsOf(flags)}
}

func programManual() manual.Command {
	program := manual.Command{
		Name:    "bztool",
		Summary: "inspect, index and repair bzip2 files",
		Usage:   "COMMAND [options] [arguments]",
		Description: `Shows how bzip2 files are built, reads parts of them, and saves what it can of
damaged ones. It never changes an input.`,
		Flags: manual.FlagsOf(newProgramFlags().FlagSet),
		Notes: `Run "bztool help COMMAND" for its options and examples.`,
		Sections: []manual.Section{
			{Title: "EXIT STATUS", Text: "0 for success, 1 for a failure or a damaged file, and 2 for a mistake on the\ncommand line. search has the statuses of grep."},
			{Title: "SEE ALSO", Text: "gbzip2(1), bzip2(1)\n\nThe full manual is docs/bztool.md at\n" + manual.Home},
		},
	}
	for _, name := range slices.Sorted(maps.Keys(commands)) {
		program.Subcommands = append(program.Subcommands, commands[name].manual(name))
	}
	return program
}
