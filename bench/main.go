// Command bench compares this library with other implementations of bzip2, and
// writes the tables and charts of docs/performance.md, which gives the method.
//
// In this folder, on Linux:
//
//	go run . [flags] FOLDER
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/bzip2/bzip2/bench/internal/report"
)

// A section is a measurement, and the region of the document that shows it.
type section struct {
	name, about string
	measure     func(*suite) (markdown string, err error)
}

// Earlier sections tell later ones which peers are too slow to run again.
var sections = []section{
	{"joined", "all files as one, at level 9; the headline chart", (*suite).joinedSection},
	{"files", "each file, at level 9", (*suite).filesSection},
	{"purego", "built with -tags purego", (*suite).puregoSection},
	{"level1", "level 1", (*suite).level1Section},
	{"kinds", "source code, executables, logs and other kinds of file", (*suite).kindsSection},
	{"hard", "the folder given by -hard", (*suite).hardSection},
	{"efforts", "size against speed", (*suite).effortsSection},
	{"cores", "wall time with several workers", (*suite).coresSection},
	{"serial", "the share of the work that workers cannot take", (*suite).serialSection},
	{"small", "small payloads, against the Go libraries", (*suite).smallSection},
	{"heap", "the heap of a Writer and a Reader", (*suite).heapSection},
	{"scale", "ten times the input", (*suite).scaleSection},
	{"stages", "time per stage", (*suite).stagesSection},
	{"trip", "a 5 GB round trip through a pipe; only if named", (*suite).tripSection},
}

type options struct {
	folder, hard, system string
	document             report.Document
	sections             []section
	core, rounds, shrink int
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := run(ctx, os.Args[1:], os.Stdout, os.Stderr); err != nil && !errors.Is(err, flag.ErrHelp) {
		for _, line := range strings.Split(strings.TrimSpace(err.Error()), "\n") {
			fmt.Fprintln(os.Stderr, "bench:", report.Escape(line))
		}
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, tables, progress io.Writer) error {
	o, err := parseOptions(args, progress)
	if err != nil {
		return err
	}
	todo := append([]section{{name: "machine", measure: (*suite).machineSection}}, o.sections...)
	if o.document != "" {
		for _, section := range todo {
			if err := o.document.Check(section.name); err != nil {
				return err
			}
		}
	}
	start := time.Now()
	s, err := newSuite(ctx, o)
	if err != nil {
		return err
	}
	defer s.close()
	for _, section := range todo {
		fmt.Fprintf(progress, "bench: %v: %s\n", time.Since(start).Round(time.Second), section.name)
		markdown, err := section.measure(s)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return fmt.Errorf("%s: %w", section.name, err)
		}
		markdown, s.referee.notes = markdown+s.referee.notes, ""
		if o.shrink > 1 {
			markdown += fmt.Sprintf("*A trial run, with `-shrink %d`.*\n\n", o.shrink)
		}
		fmt.Fprintf(tables, "## %s\n\n%s", section.name, markdown)
		if o.document != "" {
			if err := o.document.Fill(section.name, markdown); err != nil {
				return err
			}
		}
	}
	fmt.Fprintf(progress, "bench: %v: done\n", time.Since(start).Round(time.Second))
	return nil
}

func parseOptions(args []string, messages io.Writer) (o options, err error) {
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(messages)
	only := flags.String("only", "", "run only these `sections`, separated by commas")
	document := flags.String("doc", "../docs/performance.md", "the `file` whose regions to fill; if empty, tables are only printed")
	flags.StringVar(&o.hard, "hard", "", "a `folder` of hard inputs, with the baseline "+hardBaseline)
	flags.StringVar(&o.system, "system", "/usr/bin,/usr/lib,/usr/share", "the `folders` from which to pick system files")
	flags.IntVar(&o.core, "core", -1, "the core to pin programs to; -1 is the last that bench may use")
	flags.IntVar(&o.rounds, "rounds", 3, "how often to run ours and the peers near the fastest")
	flags.IntVar(&o.shrink, "shrink", 1, "cut inputs and timed loops to 1/`N`, for a trial")
	flags.Usage = func() {
		fmt.Fprint(messages, "Usage: go run . [flags] FOLDER\n\nFiles in FOLDER that end in .bz2 are unpacked first.\n\nFlags:\n")
		flags.PrintDefaults()
		fmt.Fprint(messages, "\nSections:\n")
		for _, section := range sections {
			fmt.Fprintf(messages, "  %-8s %s\n", section.name, section.about)
		}
	}
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	if flags.NArg() != 1 {
		flags.Usage()
		return o, errors.New("name one folder of files, after the flags")
	}
	if o.rounds < 1 || o.shrink < 1 || o.shrink > maxShrink {
		return o, fmt.Errorf("-rounds must be at least 1, and -shrink from 1 to %d", maxShrink)
	}
	if *only == "" && o.hard == "" {
		fmt.Fprintln(messages, "bench: without -hard, the section hard is left as it is")
	}
	o.folder, o.document = flags.Arg(0), report.Document(*document)
	o.sections, err = selectSections(*only, o.hard != "")
	return o, err
}

const maxShrink = 1000

func selectSections(only string, haveHard bool) ([]section, error) {
	if only == "" {
		return slices.DeleteFunc(slices.Clone(sections), func(s section) bool {
			return s.name == "trip" || s.name == "hard" && !haveHard
		}), nil
	}
	names := strings.Split(only, ",")
	for _, name := range names {
		if !slices.ContainsFunc(sections, func(s section) bool { return s.name == name }) {
			return nil, fmt.Errorf("there is no section %q: -help lists them", name)
		}
		if name == "hard" && !haveHard {
			return nil, errors.New("the section hard needs a folder: give -hard")
		}
	}
	return slices.DeleteFunc(slices.Clone(sections), func(s section) bool { return !slices.Contains(names, s.name) }), nil
}
