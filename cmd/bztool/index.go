package main

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/cmd/internal/workers"
	"github.com/bzip2/bzip2/internal/seek"
)

// These are added to a file's name to give that of its index.
const indexSuffix, tarIndexSuffix = ".bzi", ".bzt"

var indexCommand = command{
	summary: "save an index, so that cat can start anywhere",
	usage:   "[options] FILE",
	oneFile: true,
	help: `Verifies FILE and saves where its blocks lie, as FILE.bzi. FILE is not changed.
If FILE is -, standard input is read, and --output is needed.

With --tar, FILE is a .tar.bz2, and the index lists its members too, for "bztool ls"
and "bztool cat --member". It is saved as FILE.bzt.

  bztool index dump.xml.bz2
  bztool cat --offset 20G --length 4K dump.xml.bz2
  bztool index --tar linux.tar.bz2`,
	setUp: func(flags *pflag.FlagSet) func(console, []string) error {
		job := indexJob{workers: workersFlags(flags)}
		flags.StringVarP(&job.output, "output", "o", "", "save the index as `PATH`; - is standard output")
		flags.BoolVarP(&job.force, "force", "f", false, "replace an existing index")
		flags.BoolVar(&job.tar, "tar", false, "index the members of a tar archive")
		return job.run
	},
}

type indexJob struct {
	output  string
	force   bool
	tar     bool
	workers *workers.Count
}

func (j *indexJob) run(c console, args []string) error {
	switch {
	case j.output == "" && args[0] == "-":
		return usageError("--output is needed with standard input")
	case j.output == "" && j.tar:
		j.output = args[0] + tarIndexSuffix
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

	var index encoding.BinaryMarshaler
	if j.tar {
		index, err = buildIndex(c, in, in, j.workers, bztar.BuildIndex)
	} else {
		index, err = buildIndex(c, in, in, j.workers, bzfile.BuildIndex)
	}
	if err != nil {
		return err
	}
	if err := writeIndex(out, index); err != nil {
		return err
	}
	return out.Commit()
}

func writeIndex(out io.Writer, index encoding.BinaryMarshaler) error {
	saved, err := index.MarshalBinary()
	if err == nil {
		_, err = out.Write(saved)
	}
	return err
}

func readerConfig(count *workers.Count) bzip2.ReaderConfig {
	return bzip2.ReaderConfig{Concurrency: count.For(workers.Decoding)}
}

// buildIndex runs build on the bytes of in, which r yields, and shows its progress.
func buildIndex[T any](c console, in *files.Input, r io.Reader, count *workers.Count, build func(io.Reader, bzip2.ReaderConfig) (T, error)) (T, error) {
	progress := terminal.NewProgress(c.err, in.Name, in.Size())
	index, err := build(progress.Reader(r), readerConfig(count))
	progress.Close()
	return index, in.Explain(c.forgiveTrailingData(in, err))
}

// loadIndex reads the index that the user named, or else the one beside the input.
// It returns its path, or "" if none was named and none lies there. An error comes with
// the path only if the fault is in the index's contents.
func loadIndex(index encoding.BinaryUnmarshaler, named, input, suffix string) (path string, err error) {
	if named == "" && input == "-" {
		return "", nil
	}
	path = cmp.Or(named, input+suffix)
	saved, found, err := files.ReadSidecar(path)
	switch {
	case err == nil && !found && named != "":
		return "", files.About(path, fs.ErrNotExist)
	case !found:
		return "", err
	}
	return path, files.About(path, index.UnmarshalBinary(saved))
}

// checkIndex compares in with its index, which was loaded from path. Only a file that may
// have changed since the index was saved is worth a read for each of its streams.
func checkIndex(in *files.Input, index *bzfile.Index, path string) error {
	saved, err := os.Stat(path)
	if err == nil && saved.Mode().IsRegular() && isUnchangedSince(in.File, saved.ModTime()) {
		return (*seek.Opaque)(index).Index().CheckSample(in.File, true)
	}
	return index.Check(in.File)
}

// explainWithIndex is in.Explain for an error from reading through the index at path.
func explainWithIndex(in *files.Input, path string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, bzfile.ErrIndexMismatch):
		return files.About(in.Name, fmt.Errorf("with the index %s: %w; 'bztool index -f' with the same options renews it", path, err))
	}
	return in.Explain(fmt.Errorf("with the index %s: %w", path, err))
}
