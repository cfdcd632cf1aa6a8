package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	defaultRounds       = 3
	defaultPairedRounds = 5    // two builds differ by less than two codecs
	defaultKernelPairs  = 21   // a kernel may be worth as little as 1%
	maxShrink           = 1000 // still leaves kilobytes of each input
)

const allKernels = "all"

type options struct {
	kernels                string
	folder, against, write string
	check                  bool
	sections               []section
	rows                   []pairedRow // of the section against
	core, rounds, shrink   int
}

func (o options) needsPrograms() bool {
	return slices.ContainsFunc(o.sections, func(s section) bool { return s.needsPrograms })
}

func parseOptions(args []string, messages io.Writer) (o options, err error) {
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(messages)
	only := flags.String("only", "", "run only these sections, or rows of -against: `names` separated by commas")
	flags.StringVar(&o.write, "write", "", "rewrite the figures in the README and the docs of this `checkout`")
	flags.StringVar(&o.against, "against", "", "compare this tree with another `checkout` or commit")
	flags.StringVar(&o.kernels, "kernels", "", "time whole jobs without each of these kernels: `names` such as sais.lookUp, separated by commas, or "+allKernels)
	flags.BoolVar(&o.check, "check", false, "run the library's tests, then time the assembly against plain Go")
	flags.IntVar(&o.core, "core", -1, "the core to pin programs to; -1 is the last that bench may use")
	flags.IntVar(&o.rounds, "rounds", 0, fmt.Sprintf("how often to take each measurement (default %d, %d for two builds, %d for -kernels)", defaultRounds, defaultPairedRounds, defaultKernelPairs))
	flags.IntVar(&o.shrink, "shrink", 1, "cut inputs and timed loops to 1/`N`, for a trial")
	flags.Usage = func() { printUsage(messages, flags) }
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	if o.rounds < 0 || o.shrink < 1 || o.shrink > maxShrink {
		return o, fmt.Errorf("-rounds must not be negative, and -shrink be from 1 to %d", maxShrink)
	}
	if o.write != "" && (*only != "" || o.against != "" || o.kernels != "" || o.check) {
		return o, errors.New("-write needs a run of all sections, so that the figures agree")
	}
	switch {
	case o.against != "":
		o.sections, o.rounds = []section{against}, cmp.Or(o.rounds, defaultPairedRounds)
		o.rows, err = choose(pairedRows, *only, func(r pairedRow) string { return r.name })
	case o.kernels != "":
		o.sections, o.rounds = []section{worth}, cmp.Or(o.rounds, defaultKernelPairs)
	case o.check:
		o.sections, o.rounds = []section{kernels}, cmp.Or(o.rounds, defaultPairedRounds)
	default:
		o.rounds = cmp.Or(o.rounds, defaultRounds)
		o.sections, err = choose(sections, *only, func(s section) string { return s.name })
	}
	if err != nil {
		return o, err
	}
	o.folder = flags.Arg(0)
	if flags.NArg() > 1 || (o.folder == "" && o.needsPrograms()) {
		flags.Usage()
		return o, errors.New("name one folder of files, after the flags")
	}
	return o, nil
}

func printUsage(w io.Writer, flags *flag.FlagSet) {
	fmt.Fprint(w, "Usage: go run . [flags] [FOLDER]\n\nFiles in FOLDER that end in .bz2 are unpacked first.\n\nFlags:\n")
	flags.PrintDefaults()
	fmt.Fprint(w, "\nSections (* needs FOLDER, Linux and the peers):\n")
	for _, section := range sections {
		name := section.name
		if section.needsPrograms {
			name += "*"
		}
		fmt.Fprintf(w, "  %-10s %s\n", name, section.about)
	}
	fmt.Fprint(w, "\nRows of -against:\n")
	for _, row := range pairedRows {
		fmt.Fprintf(w, "  %-10s %s\n", row.name, row.title)
	}
}

// choose returns the items that are named in a list with commas, or all for none.
func choose[T any](items []T, list string, nameOf func(T) string) ([]T, error) {
	if list == "" {
		return items, nil
	}
	names := strings.Split(list, ",")
	var known []string
	for _, item := range items {
		known = append(known, nameOf(item))
	}
	known = slices.Compact(known)
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("there is no %q among %s", name, strings.Join(known, ", "))
		}
	}
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !slices.Contains(names, nameOf(item)) }), nil
}
