package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/cmd/internal/safefile"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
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
			var job indexJob
			flags.StringVarP(&job.output, "output", "o", "", "save the index as `PATH`; - is standard output")
			flags.BoolVarP(&job.force, "force", "f", false, "replace an existing index")
			flags.IntVarP(&job.threads, "threads", "j", runtime.GOMAXPROCS(0), "decode `N` blocks at once")
			return job.run
		},
	}
}

type indexJob struct {
	output  string
	force   bool
	threads int
}

func (j *indexJob) run(c console, args []string) error {
	switch {
	case len(args) != 1:
		return usageError("name one file")
	case j.threads < 1:
		return usageError("--threads must be at least 1")
	case j.output == "" && args[0] == "-":
		return usageError("--output is needed with standard input")
	case j.output == "":
		j.output = args[0] + indexSuffix
	}
	source, err := openSourceFile(c, args[0])
	if err != nil {
		return err
	}
	defer source.Close()
	out, err := source.createOutput(c, j.output, j.force)
	if err != nil {
		return err
	}
	defer out.Discard()

	progress := terminal.NewProgress(c.err, source.name, source.size())
	index, err := bzfile.BuildIndex(progress.Reader(source), bzip2.ReaderConfig{Concurrency: j.threads})
	progress.Close()
	if err == bzip2.ErrTrailingData {
		fmt.Fprintf(c.err, "bztool index: %s: ignoring other data after the last stream\n", terminal.Escape(source.name))
	} else if err != nil {
		return source.blame(err)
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

// A pendingOutput is a file that appears only on Commit, or standard output.
type pendingOutput interface {
	io.Writer
	Commit() error
	Discard()
}

type directOutput struct{ io.Writer }

func (directOutput) Commit() error { return nil }
func (directOutput) Discard()      {}

// createOutput starts the output at path, which must not be s under any name.
func (s *sourceFile) createOutput(c console, path string, force bool) (pendingOutput, error) {
	var target fs.FileInfo // nil if there is none; Create reports other errors
	if path != "-" {
		target, _ = os.Stat(path)
	} else if file, ok := c.out.(*os.File); ok {
		target, _ = file.Stat()
	}
	if own, err := s.file.Stat(); err == nil && own.Mode().IsRegular() && os.SameFile(own, target) {
		return nil, fmt.Errorf("%s: the output would overwrite the input", s.name)
	}
	if path == "-" {
		return directOutput{c.out}, nil
	}
	out, err := safefile.Create(path, safefile.Options{Replace: force})
	if errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s exists; --force replaces it", path)
	}
	return out, err
}
