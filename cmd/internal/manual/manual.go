// Package manual makes a command's help, man page and shell completions from one
// description of it, so that they cannot disagree.
package manual

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/internal/flagvalue"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
)

// A Command describes a program or one of its subcommands. In its texts, a blank
// line separates paragraphs, and indented lines are examples.
type Command struct {
	Name        string
	Summary     string // one line, in lower case
	Usage       string // the arguments, such as "[options] FILE"
	Description string
	Flags       []Flag
	Subcommands []Command
	Notes       string    // ends the help; the man page has Sections instead
	Sections    []Section // end the man page
}

// A Section is a part of a man page, such as EXIT STATUS.
type Section struct{ Title, Text string }

// A Flag describes one option.
type Flag struct {
	Names []string // with their dashes, short ones first
	Help  string

	// Value names the argument, and is "" if there is none. A shell completes FILE
	// and PATH as file names, and any other to Words.
	Value string
	Words []string

	// Unlisted leaves the flag to completion, since another's Help covers it.
	Unlisted bool
}

func (f Flag) takesFile() bool { return f.Value == "FILE" || f.Value == "PATH" }

func listed(flags []Flag) []Flag {
	return slices.DeleteFunc(slices.Clone(flags), func(f Flag) bool { return f.Unlisted })
}

// FlagsOf describes the flags of a set. As in pflag, the word in back quotes in a
// flag's usage names its value.
func FlagsOf(set *pflag.FlagSet) (flags []Flag) {
	set.VisitAll(func(p *pflag.Flag) {
		f := Flag{Names: []string{"--" + p.Name}}
		if p.Shorthand != "" {
			f.Names = slices.Insert(f.Names, 0, "-"+p.Shorthand)
		}
		f.Value, f.Help = pflag.UnquoteUsage(p)
		if p.NoOptDefVal != "" {
			f.Value = ""
		}
		if choice, ok := p.Value.(*flagvalue.Choice); ok {
			f.Words = choice.Words
		}
		if !slices.Contains([]string{"", "0", "false", "[]"}, p.DefValue) {
			f.Help += " (default " + p.DefValue + ")"
		}
		flags = append(flags, f)
	})
	return flags
}

// Help returns the text of --help, for the command that is typed as invocation.
func (c Command) Help(invocation string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "Usage: %s %s\n\n%s\n", invocation, c.Usage, c.Description)
	if len(c.Subcommands) > 0 {
		b.WriteString("\nCommands:\n")
	}
	for _, sub := range c.Subcommands {
		fmt.Fprintf(&b, "  %-8s %s\n", sub.Name, sub.Summary)
	}
	b.WriteString("\nOptions:\n")
	for _, f := range listed(c.Flags) {
		label := strings.TrimSpace(strings.Join(f.Names, ", ") + " " + f.Value)
		if strings.HasPrefix(label, "--") {
			label = "    " + label // below the other long names
		}
		writeHanging(&b, "  "+label, f.Help)
	}
	if c.Notes != "" {
		fmt.Fprintf(&b, "\n%s\n", c.Notes)
	}
	return b.String()
}

// writeHanging writes label, and text wrapped in a column to its right.
func writeHanging(b *strings.Builder, label, text string) {
	const indent, width = 24, 79
	if len(label) >= indent {
		b.WriteString(label + "\n")
		label = ""
	}
	b.WriteString(terminal.Wrap(fmt.Sprintf("%-*s ", indent, label), " ", strings.Fields(text), width))
}

// Documents are the values of --generate.
var Documents = []string{"man", "bash", "zsh", "fish"}

// GenerateHelp describes --generate, as a usage for pflag.
const GenerateHelp = "print the man page, or completion for a shell: `WHAT` is man, bash, zsh or fish"

// Generate returns one of the Documents for a program.
func (c Command) Generate(document string) string {
	return map[string]func() string{"man": c.man, "bash": c.bash, "zsh": c.zsh, "fish": c.fish}[document]()
}

// version is set by the linker in a release: see .goreleaser.yaml.
var version string

func programVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// Version returns the text of --version.
func (c Command) Version() string {
	return fmt.Sprintf("%s %s, built with %s for %s/%s\nBSD 3-Clause license: see %s\n",
		c.Name, programVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH, Home)
}

// Home is the project's address.
const Home = "https://github.com/bzip2/bzip2"
