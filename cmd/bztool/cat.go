package main

import (
	"fmt"
	"io"
	"math"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/flagvalue"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/cmd/internal/workers"
)

var catCommand = command{
	summary: "write a part of the decompressed data, or a member of a .tar.bz2",
	usage:   "[options] FILE",
	oneFile: true,
	help: `Writes a range of FILE's decompressed data to standard output. With an index,
only the blocks in that range are decoded. FILE.bzi, from "bztool index", is used
if it exists. Without one, all that comes before the range is decoded too.
A range may reach past the end of the data, but not start there.

With --member, FILE is a .tar.bz2, and the data is that member's. FILE.bzt, from
"bztool index --tar", is used if it exists. Without one, all of FILE is decoded
first, since a later member may replace an earlier one. Links are followed.
If FILE is cut off or damaged after the member, that is written before the error.

` + flagvalue.SizeHelp + `

  bztool cat --offset 20G --length 4K dump.xml.bz2
  bztool cat --offset -1M app.log.bz2
  bztool cat --member linux/README linux.tar.bz2`,
	setUp: func(flags *pflag.FlagSet) func(console, []string) error {
		job := catJob{workers: workersFlags(flags)}
		flags.Var(&job.offset, "offset", "start at byte `N`; a negative one counts from the end, and needs an index")
		flags.Var(&job.length, "length", "write at most `N` bytes (default all)")
		flags.StringVarP(&job.indexPath, "index", "i", "", "use the index at `PATH`")
		flags.StringVarP(&job.member, "member", "m", "", "write the member `NAME` of a tar archive")
		return func(c console, args []string) error {
			if flags.Changed("member") && job.member == "" {
				return usageError("--member is empty")
			}
			if !flags.Changed("length") {
				job.length = math.MaxInt64
			}
			return job.run(c, args)
		}
	},
}

type catJob struct {
	offset, length flagvalue.Size
	indexPath      string
	member         string
	workers        *workers.Count
}

func (j *catJob) run(c console, args []string) error {
	switch {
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
	if j.member != "" {
		return j.copyMember(c, in, args[0])
	}
	var index bzfile.Index
	path, err := loadIndex(&index, j.indexPath, args[0], indexSuffix)
	switch {
	case err != nil:
		return err
	case path != "":
		return explainWithIndex(in, path, j.copyIndexed(c, in, &index, path))
	case j.offset < 0:
		return fmt.Errorf(`%s: a negative offset needs an index: run "bztool index" first`, in.Name)
	}
	return j.copyFromStart(c, in)
}

func (j *catJob) copyIndexed(c console, in *files.Input, index *bzfile.Index, indexPath string) error {
	if err := checkIndex(in, index, indexPath); err != nil {
		return err
	}
	data := bzfile.Config{Index: index, Reader: readerConfig(j.workers)}.Open(in.File)
	size := index.Size()
	var err error
	if j.offset < 0 || int64(j.offset) > size { // a partial index does not know the size
		size, err = data.Seek(0, io.SeekEnd)
		if err != nil && err != bzip2.ErrTrailingData {
			return err
		}
	}
	return c.forgiveTrailingData(in, j.copyRange(c.out, data, size))
}

// copyRange writes the range that was asked for, of data that has that size.
func (j *catJob) copyRange(out io.Writer, data io.ReadSeeker, size int64) error {
	offset := int64(j.offset)
	if offset < 0 {
		offset = max(size+offset, 0)
	}
	if offset > size {
		return j.pastEnd(size)
	}
	if _, err := data.Seek(offset, io.SeekStart); err != nil {
		return err
	}
	_, err := io.Copy(out, io.LimitReader(data, int64(j.length)))
	return err
}

func (j *catJob) copyFromStart(c console, in *files.Input) error {
	z := readerConfig(j.workers).NewReader(in)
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
	return in.ExplainAt(c.forgiveTrailingData(in, err), z.InputOffset())
}

func (j *catJob) pastEnd(size int64) error {
	return fmt.Errorf("offset %d is past the end of the data, which has %d bytes", j.offset, size)
}
