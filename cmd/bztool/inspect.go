package main

import (
	"bufio"
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/bztool/internal/inspect"
	"github.com/bzip2/bzip2/cmd/internal/files"
)

var inspectCommand = command{
	summary: "list a file's streams and blocks, and where its bits go",
	usage:   "[options] FILE",
	oneFile: true,
	help: `Lists the streams and blocks of a bzip2 file, with their bit offsets, sizes, CRCs
and tables, and adds up where the bits go. Every block is decoded and checked.
At a fault it names the bit and the field, and goes on from the next magic; the
exit status is then 1. "-" is standard input.

Examples:
  bztool inspect logs.bz2
  bztool inspect --json logs.bz2 | jq '.parts[] | select(.fault)'`,
	setUp: func(flags *pflag.FlagSet) func(console, []string) error {
		asJSON := flags.Bool("json", false, "write JSON")
		lengths := flags.Bool("lengths", false, "list each table's code lengths, as JSON always does")
		return func(c console, args []string) error { return runInspect(c, args[0], *asJSON, *lengths) }
	},
}

func runInspect(c console, name string, asJSON, lengths bool) error {
	in, err := c.open(name)
	if err != nil {
		return err
	}
	defer in.Close()
	file, err := in.Section()
	if err != nil {
		return err
	}

	var summary inspect.Summary
	if asJSON {
		summary, err = inspectAsJSON(c.out, file)
	} else {
		summary, err = inspectAsText(c.out, file, lengths)
	}
	if err != nil || summary.Faults == 0 {
		return files.About(in.Name, err)
	}
	if err := in.CheckBzip2(); err != nil && summary.Blocks == 0 {
		return err
	}
	first := summary.FirstFault
	return fmt.Errorf("%s: fault 1 of %d, at byte %d: %s; %s", in.Name, summary.Faults, first.Bit/8, first.Cause, files.Salvage)
}

func inspectAsText(w io.Writer, file *io.SectionReader, lengths bool) (inspect.Summary, error) {
	summary, err := inspect.Walk(file, func(p *inspect.Part) error {
		_, err := io.WriteString(w, p.Text(lengths))
		return err
	})
	if err == nil {
		_, err = io.WriteString(w, summary.Text())
	}
	return summary, err
}

// inspectAsJSON writes each part as it is found, so that memory does not grow
// with the file.
func inspectAsJSON(w io.Writer, file *io.SectionReader) (inspect.Summary, error) {
	out, before := bufio.NewWriter(w), "{\"parts\":[\n"
	summary, err := inspect.Walk(file, func(p *inspect.Part) error {
		err := writeJSON(out, before, p, "")
		before = ",\n"
		return err
	})
	if err != nil {
		return summary, err
	}
	if err := writeJSON(out, "\n],\"summary\":", summary, "}\n"); err != nil {
		return summary, err
	}
	return summary, out.Flush()
}
