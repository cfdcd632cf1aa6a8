package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/cmd/internal/workers"
	"github.com/bzip2/bzip2/wzip"
)

// The exit statuses of grep.
const (
	exitNoMatch = 1
	exitTrouble = 2
)

var searchCommand = command{
	summary: "search a wzip file without decompressing it",
	usage:   "[options] PATTERN FILE",
	help: `Prints the lines of FILE's data that hold PATTERN, a fixed string of up to 4,096
bytes. Matches may overlap, and span lines. On a terminal, control characters are
escaped. The exit status is 0 if there is a match, 1 if not, and 2 for a failure.

It uses FILE.wzi, from "bztool wzip --index". Without that it first builds an
index in memory, which takes longer than decompressing.

Examples:
  bztool search 'connection reset' app.log.wz
  bztool search -c -- -1.0 table.csv.wz`,
	setUp: func(flags *pflag.FlagSet) func(console, []string) error {
		job := searchJob{workers: workersFlags(flags)}
		flags.BoolVarP(&job.count, "count", "c", false, "print only the number of matches")
		flags.BoolVarP(&job.offsets, "byte-offset", "b", false, "print only the offset of each match in the data")
		flags.StringVar(&job.indexPath, "index", "", "use the index at `PATH`")
		return job.run
	},
}

type searchJob struct {
	count, offsets bool
	indexPath      string
	workers        *workers.Count
}

func (j *searchJob) run(c console, args []string) error {
	switch {
	case len(args) != 2:
		return usageError("give one pattern and one file")
	case len(args[0]) < 1 || len(args[0]) > files.WzipMaxPatternLen:
		return usageError(fmt.Sprintf("the pattern has %d bytes: want 1 to %d", len(args[0]), files.WzipMaxPatternLen))
	case j.count && j.offsets:
		return usageError("--count does not go with --byte-offset")
	}
	switch found, err := j.search(c, []byte(args[0]), args[1]); {
	case err != nil:
		return exitError{exitTrouble, err}
	case !found:
		return exitError{status: exitNoMatch}
	}
	return nil
}

func (j *searchJob) search(c console, pattern []byte, path string) (found bool, err error) {
	in, err := c.open(path)
	if err != nil {
		return false, err
	}
	defer in.Close()
	file, err := in.Map(path)
	if err != nil {
		return false, err
	}
	defer file.Close()
	index := new(wzip.Index)
	indexPath, err := loadIndex(index, j.indexPath, path, wzipIndexSuffix)
	switch {
	case err != nil && indexPath != "":
		return false, fmt.Errorf("%w; 'bztool wzip --index -f' builds it anew", err)
	case err != nil:
		return false, err
	case indexPath == "":
		index, err = wzip.BuildIndex(io.NewSectionReader(file, 0, file.Size()), wzipReaderConfig(*j.workers))
		if err != nil {
			return false, explainIndexing(in, err)
		}
		if path != "-" {
			c.say("%s has no index; 'bztool wzip --index' saves one, and makes searches fast", in.Name)
		}
	}

	const pipeSize = 64 << 10 // on Linux
	out := bufio.NewWriterSize(c.out, pipeSize)
	found, err = j.print(out, index.Open(file), pattern, terminal.Is(c.out))
	// If a write failed, so does Flush. Any other error is the input's.
	if err := out.Flush(); err != nil {
		return false, err
	}
	if errors.Is(err, wzip.ErrCorrupt) && startsAsWzip(in) {
		return false, fmt.Errorf("%s: %w; 'bztool wzip --index -f' checks the file and builds its index anew", in.Name, err)
	}
	return found, in.ExplainWzip(err)
}

func (j *searchJob) print(out *bufio.Writer, text *wzip.Text, pattern []byte, escape bool) (found bool, err error) {
	if j.count {
		count, err := text.Count(pattern)
		if err == nil {
			_, err = fmt.Fprintln(out, count)
		}
		return count > 0, err
	}
	printer := newLinePrinter(out, text, text.Size(), escape)
	for offset, err := range text.Find(pattern) {
		if err != nil {
			return false, err
		}
		found = true
		if j.offsets {
			_, err = out.Write(append(strconv.AppendInt(out.AvailableBuffer(), offset, 10), '\n'))
		} else {
			err = printer.Print(offset, offset+int64(len(pattern)))
		}
		if err != nil {
			return false, err
		}
	}
	return found, nil
}
