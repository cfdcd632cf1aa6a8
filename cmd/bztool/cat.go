package main

import (
	"fmt"
	"io"
	"io/fs"
	"math"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/flagvalue"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/cmd/internal/workers"
)

func init() {
	commands["cat"] = command{
		summary: "write a part of the decompressed data",
		usage:   "[options] FILE",
		help: `Writes a range of FILE's decompressed data to standard output. With an index,
only the blocks in that range are decoded. FILE.bzi, from "bztool index", is used
if it exists. Without one, all that comes before the range is decoded too.
A range may reach past the end of the data, but not start there.

` + flagvalue.SizeHelp + `

  bztool cat --offset 20G --length 4K dump.xml.bz2
  bztool cat --offset -1M app.log.bz2`,
		setUp: func(flags *pflag.FlagSet) func(console, []string) error {
			job := catJob{workers: workersFlags(flags)}
			flags.Var(&job.offset, "offset", "start at byte `N`; a negative one counts from the end, and needs an index")
			flags.Var(&job.length, "length", "write at most `N` bytes (default all)")
			flags.StringVarP(&job.indexPath, "index", "i", "", "use the index at `PATH`")
			return func(c console, args []string) error {
				if !flags.Changed("length") {
					job.length = math.MaxInt64
				}
				return job.run(c, args)
			}
		},
	}
}

type catJob struct {
	offset, length flagvalue.Size
	indexPath      string
	workers        *workers.Count
}

func (j *catJob) run(c console, args []string) error {
	switch {
	case len(args) != 1:
		return usageError("name one file")
	case j.length < 0:
		return usageError("--length is negative")
	case j.indexPath != "" && args[0] == "-":
		return usageError("an index cannot be used with standard input")
	}
	in, err := c.open(args[0])
	if err != nil {
		return err
	}
	defer in.Close()
	index, err := j.loadIndex(args[0])
	switch {
	case err != nil:
		return err
	case index != nil:
		if err := j.copyIndexed(c.out, index.Open(in.File)); err != nil {
			return in.Explain(fmt.Errorf("with the index %s: %w", j.indexPath, err))
		}
		return nil
	case j.offset < 0:
		return fmt.Errorf(`%s: a negative offset needs an index: run "bztool index" first`, in.Name)
	}
	return j.copyFromStart(c, in)
}

// loadIndex returns nil if none was named and none lies beside the file.
func (j *catJob) loadIndex(path string) (*bzfile.Index, error) {
	if path == "-" {
		return nil, nil
	}
	named := j.indexPath != ""
	if !named {
		j.indexPath = path + indexSuffix
	}
	saved, found, err := files.ReadSidecar(j.indexPath)
	if err == nil && named && !found {
		err = files.About(j.indexPath, fs.ErrNotExist)
	}
	if !found {
		return nil, err
	}
	index := new(bzfile.Index)
	if err := index.UnmarshalBinary(saved); err != nil {
		return nil, fmt.Errorf("%s: %w", j.indexPath, err)
	}
	return index, nil
}

func (j *catJob) copyIndexed(out io.Writer, data *io.SectionReader) error {
	// Even an empty read checks that the index, and so the size, is this file's.
	if _, err := data.ReadAt(nil, 0); err != nil && err != io.EOF {
		return err
	}
	offset := int64(j.offset)
	if offset < 0 {
		offset = max(data.Size()+offset, 0)
	}
	if offset > data.Size() {
		return j.pastEnd(data.Size())
	}
	_, err := io.Copy(out, io.NewSectionReader(data, offset, min(int64(j.length), data.Size()-offset)))
	return err
}

func (j *catJob) copyFromStart(c console, in *files.Input) error {
	z := bzip2.ReaderConfig{Concurrency: j.workers.For(workers.Decoding)}.NewReader(in)
	defer z.Close()

	progress := terminal.NewProgress(c.err, "skipping", int64(j.offset))
	skipped, err := io.CopyN(io.Discard, progress.Reader(z), int64(j.offset))
	progress.Close()
	if err == io.EOF || err == bzip2.ErrTrailingData {
		return files.About(in.Name, j.pastEnd(skipped))
	}
	if err == nil {
		_, err = io.Copy(c.out, io.LimitReader(z, int64(j.length)))
	}
	if err == bzip2.ErrTrailingData {
		c.warnOfTrailingData("cat", in)
		return nil
	}
	return in.ExplainAt(err, z.InputOffset())
}

func (j *catJob) pastEnd(size int64) error {
	return fmt.Errorf("offset %d is past the end of the data, which has %d bytes", j.offset, size)
}
