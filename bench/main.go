// Command bench compares this library with Go's other codecs, with other bzip2
// programs, and with other builds of itself. It writes the figures of README.md and
// docs/performance.md, which gives the method.
//
// In this folder:
//
//	go run . [-write ..] FOLDER        all tables; needs Linux and the peers
//	go run . -against COMMIT [FOLDER]  this tree against another
//	go run . -check [FOLDER]           the tests, and the assembly against plain Go
//	go run . -kernels all [FOLDER]     what each assembly kernel is worth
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
	"strings"
	"syscall"
	"time"

	"github.com/bzip2/bzip2/bench/internal/report"
)

// A section is a measurement, and the region of docs/performance.md that shows it.
type section struct {
	name, about   string
	needsPrograms bool // Linux, the peers and a folder of files
	measure       func(*suite) (markdown string, err error)
}

// No two sections give the same figure. Only the first has speeds in MB/s.
var sections = []section{
	{"codecs", "against gzip, zstd, brotli and xz, in process", false, (*suite).codecsSection},
	{"hard", "inputs that make block sorters slow", false, (*suite).hardSection},
	{"programs", "against other bzip2 programs", true, (*suite).programsSection},
	{"cores", "several workers, and the share of the calling thread", true, (*suite).coresSection},
	{"messages", "small messages, against Go's other bzip2 libraries", false, (*suite).messagesSection},
	{"memory", "the heap of a Writer and a Reader", true, (*suite).memorySection},
	{"wzip", "wzip's coders against bzip2 and bzip3", true, (*suite).wzipSection},
	{"search", "wzip's index against bzgrep and rg", true, (*suite).searchSection},
}

var (
	machine = section{name: "machine", measure: (*suite).machineSection}
	against = section{name: "against", measure: (*suite).againstSection}
	worth   = section{name: "worth", measure: (*suite).worthSection}
	kernels = section{name: "kernels", measure: (*suite).kernelsSection}
)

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
	if o.write != "" {
		if err := pagesIn(o.write).check(); err != nil {
			return err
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
	regions := make(map[string]string)
	for _, section := range append([]section{machine}, o.sections...) {
		fmt.Fprintf(progress, "bench: %v: %s\n", time.Since(start).Round(time.Second), section.name)
		s.details = ""
		markdown, err := section.measure(s)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return fmt.Errorf("%s: %w", section.name, err)
		}
		fmt.Fprintf(tables, "## %s\n\n%s%s", section.name, s.details, markdown)
		regions[section.name] = markdown
	}
	fmt.Fprintf(progress, "bench: %v: done\n", time.Since(start).Round(time.Second))
	if o.write == "" {
		return nil
	}
	return pagesIn(o.write).fill(regions, s.headline, s.chart)
}
