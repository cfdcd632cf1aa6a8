package main

import (
	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/cmd/internal/workers"
)

// indexSuffix is added to a file's name to give that of its index.
const indexSuffix = ".bzi"

func init() {
	commands["index"] = command{
		summary: "save an index, so that cat can start anywhere",
		usage:   "[options] FILE",
		help: `Verifies FILE and saves where its blocks lie, as FILE.bzi. FILE is not changed.
If FILE is -, standard input is read, and --output is needed.

  bztool index dump.xml.bz2
  bztool cat --offset 20G --length 4K dump.xml.bz2`,
		setUp: func(flags *pflag.FlagSet) func(console, []string) error {
			job := indexJob{workers: workersFlags(flags)}
			flags.StringVarP(&job.output, "output", "o", "", "save the index as `PATH`; - is standard output")
			flags.BoolVarP(&job.force, "force", "f", false, "replace an existing index")
			return job.run
		},
	}
}

type indexJob struct {
	output  string
	force   bool
	workers *workers.Count
}

func (j *indexJob) run(c console, args []string) error {
	switch {
	case len(args) != 1:
		return usageError("name one file")
	case j.output == "" && args[0] == "-":
		return usageError("--output is needed with standard input")
	case j.output == "":
		j.output = args[0] + indexSuffix
	}
	in, err := c.open(args[0])
	if err != nil {
		return err
	}
	defer in.Close()
	out, err := c.create(j.output, files.CreateOptions{Force: j.force}, in)
	if err != nil {
		return err
	}
	defer out.Discard()

	progress := terminal.NewProgress(c.err, in.Name, in.Size())
	index, err := bzfile.BuildIndex(progress.Reader(in), bzip2.ReaderConfig{Concurrency: j.workers.For(workers.Decoding)})
	progress.Close()
	if err == bzip2.ErrTrailingData {
		c.warnOfTrailingData("index", in)
	} else if err != nil {
		return in.Explain(err)
	}
	saved, err := index.MarshalBinary()
	if err != nil {
		return err
	}
	if _, err := out.Write(saved); err != nil {
		return err
	}
	return out.Commit()
}
