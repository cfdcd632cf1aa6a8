// Command bench compares this library with other implementations of bzip2, with
// gzip and zstd, and with other builds of itself. It writes the tables and charts
// of docs/performance.md, which gives the method.
//
// In this folder:
//
//	go run . [flags] FOLDER       all sections; needs Linux and the peers
//	go run . -against COMMIT      this tree against another
//	go run . -check               the tests, and the assembly against plain Go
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

var sections = []section{
	{"gzip", "against gzip and zstd, in process", (*suite).gzipSection},
	{"files", "each file and their total, at level 9, with and without assembly", (*suite).filesSection},
	{"kinds", "source code, executables, logs and other kinds of file", (*suite).kindsSection},
	{"level1", "level 1", (*suite).level1Section},
	{"hard", "inputs that make block sorters slow", (*suite).hardSection},
	{"efforts", "size against speed", (*suite).effortsSection},
	{"rsyncable", "what --rsyncable costs, and what rsync matches with it", (*suite).rsyncableSection},
	{"cores", "wall time with several workers", (*suite).coresSection},
	{"serial", "the share of the work that workers cannot take", (*suite).serialSection},
	{"many", "10,000 small files, converted in place", (*suite).manySection},
	{"small", "small payloads, against the Go libraries", (*suite).smallSection},
	{"heap", "the heap of a Writer and a Reader", (*suite).heapSection},
	{"scale", "ten times the input", (*suite).scaleSection},
	{"stages", "time per stage", (*suite).stagesSection},
	{"wzip", "wzip's coders against bzip2 and bzip3", (*suite).wzipSection},
	{"wcores", "wzip's wall time with two workers", (*suite).wzipCoresSection},
	{"search", "wzip's index against scanning, bzgrep and rg", (*suite).searchSection},
	{"trip", "a 5 GB round trip through a pipe; only if named", (*suite).tripSection},
	{"against", "this tree against that of -against; only if named", (*suite).againstSection},
	{"kernels", "the assembly against plain Go; only if named", (*suite).kernelsSection},
}

// isPaired reports whether s compares two builds.
func (s section) isPaired() bool { return s.name == "against" || s.name == "kernels" }

// isCheck reports whether s is a check on a change or a machine. It runs only if
// named, and the document has no region for it.
func (s section) isCheck() bool { return s.isPaired() || s.name == "trip" }

// needsPrograms reports whether s needs Linux, the peers and a folder of files.
func (s section) needsPrograms() bool { return !s.isPaired() && s.name != "gzip" }

type options struct {
	folder, against             string
	document                    report.Document
	sections                    []section
	core, rounds, pairs, shrink int
	check                       bool
}

func (o options) needsPrograms() bool { return slices.ContainsFunc(o.sections, section.needsPrograms) }

// fillsDocument reports whether every region of the document is measured anew.
func (o options) fillsDocument() bool {
	return !slices.ContainsFunc(sections, func(s section) bool {
		return !s.isCheck() && !slices.ContainsFunc(o.sections, func(chosen section) bool { return chosen.name == s.name })
	})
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
	// The regions that a run leaves alone still belong to the machine that is named.
	hasRegion := func(s section) bool {
		return o.document != "" && !s.isCheck() && (s.name != "machine" || o.fillsDocument())
	}
	for _, section := range todo {
		if hasRegion(section) {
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
	if o.check {
		if err := s.runTests(progress); err != nil {
			return err
		}
	}
	for _, section := range todo {
		fmt.Fprintf(progress, "bench: %v: %s\n", time.Since(start).Round(time.Second), section.name)
		markdown, err := section.measure(s)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return fmt.Errorf("%s: %w", section.name, err)
		}
		markdown, s.referee.notes = markdown+s.referee.notes, ""
		if o.shrink > 1 && section.name != "machine" {
			markdown += fmt.Sprintf("*A trial run, with `-shrink %d`.*\n\n", o.shrink)
		}
		fmt.Fprintf(tables, "## %s\n\n%s%s", section.name, s.details, markdown)
		if s.details = ""; hasRegion(section) {
			if !o.fillsDocument() {
				markdown += "*" + report.Text("From a separate run: "+s.hardware()+". "+s.roundCounts()) + "*"
			}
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
	skip := flags.String("skip", "", "leave out these `sections`")
	document := flags.String("doc", "../docs/performance.md", "the `file` whose regions to fill; if empty, tables are only printed")
	flags.StringVar(&o.against, "against", "", "compare with this `checkout` or commit; without -only, do nothing else")
	flags.BoolVar(&o.check, "check", false, "run the library's tests first; without -only, then the section kernels")
	flags.IntVar(&o.core, "core", -1, "the core to pin programs to; -1 is the last that bench may use")
	flags.IntVar(&o.rounds, "rounds", 3, "how often to run each program")
	flags.IntVar(&o.pairs, "pairs", 5, "how often to take each measurement in process")
	flags.IntVar(&o.shrink, "shrink", 1, "cut inputs and timed loops to 1/`N`, for a trial")
	flags.Usage = func() {
		fmt.Fprint(messages, "Usage: go run . [flags] FOLDER\n\nFiles in FOLDER that end in .bz2 are unpacked first. The sections gzip, against\nand kernels also run without it, on any system.\n\nFlags:\n")
		flags.PrintDefaults()
		fmt.Fprint(messages, "\nSections:\n")
		for _, section := range sections {
			fmt.Fprintf(messages, "  %-9s %s\n", section.name, section.about)
		}
	}
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	if o.rounds < 1 || o.pairs < 1 || o.shrink < 1 || o.shrink > maxShrink {
		return o, fmt.Errorf("-rounds and -pairs must be at least 1, and -shrink from 1 to %d", maxShrink)
	}
	if o.against != "" {
		*only = cmp.Or(*only, "against")
	} else if o.check {
		*only = cmp.Or(*only, "kernels")
	}
	if o.sections, err = selectSections(*only); err != nil {
		return o, err
	}
	if *skip != "" {
		skipped, err := selectSections(*skip)
		if err != nil {
			return o, err
		}
		for _, unwanted := range skipped {
			o.sections = slices.DeleteFunc(o.sections, func(s section) bool { return s.name == unwanted.name })
		}
	}
	if flags.NArg() > 1 || flags.NArg() == 0 && o.needsPrograms() {
		flags.Usage()
		return o, errors.New("name one folder of files, after the flags")
	}
	if slices.Contains(strings.Split(*only, ","), "against") != (o.against != "") {
		return o, errors.New("the section against and the flag -against need each other")
	}
	if o.folder = flags.Arg(0); o.folder != "" { // the document's tables are of a corpus
		o.document = report.Document(*document)
	}
	return o, nil
}

const maxShrink = 1000

func selectSections(only string) ([]section, error) {
	if only == "" {
		return slices.DeleteFunc(slices.Clone(sections), section.isCheck), nil
	}
	names := strings.Split(only, ",")
	for _, name := range names {
		if !slices.ContainsFunc(sections, func(s section) bool { return s.name == name }) {
			return nil, fmt.Errorf("there is no section %q: -help lists them", name)
		}
	}
	return slices.DeleteFunc(slices.Clone(sections), func(s section) bool { return !slices.Contains(names, s.name) }), nil
}
