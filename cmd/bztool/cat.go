package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
)

func init() {
	commands["cat"] = command{
		summary: "write a part of the decompressed data",
		usage:   "[options] FILE",
		help: `Writes a range of FILE's decompressed data to standard output. With an index,
only the blocks in that range are decoded. FILE.bzi, from "bztool index", is used
if it exists. Without one, all that comes before the range is decoded too.

Sizes are in bytes, or end in K, M, G or T for powers of 1024. A range may reach
past the end of the data, but not start there.

  bztool cat --offset 20G --length 4K dump.xml.bz2
  bztool cat --offset -1M app.log.bz2`,
		setUp: func(flags *pflag.FlagSet) func(console, []string) error {
			var job catJob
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
	offset, length catSize
	indexPath      string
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
	source, err := openSourceFile(c, args[0])
	if err != nil {
		return err
	}
	defer source.Close()
	out, err := source.createOutput(c, "-", false)
	if err != nil {
		return err
	}
	index, err := j.loadIndex(args[0])
	switch {
	case err != nil:
		return err
	case index != nil:
		if err := j.copyIndexed(out, index.Open(source.file)); err != nil {
			return source.blame(fmt.Errorf("with the index %s: %w", j.indexPath, err))
		}
	case j.offset < 0:
		return fmt.Errorf(`%s: a negative offset needs an index: run "bztool index" first`, source.name)
	default:
		if err := j.copyFromStart(c, out, source); err != nil {
			return source.blame(err)
		}
	}
	return nil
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
	saved, err := os.ReadFile(j.indexPath)
	if !named && errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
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

func (j *catJob) copyFromStart(c console, out io.Writer, source *sourceFile) error {
	z := bzip2.ReaderConfig{Concurrency: runtime.GOMAXPROCS(0)}.NewReader(source)
	defer z.Close()

	progress := terminal.NewProgress(c.err, "skipping", int64(j.offset))
	skipped, err := io.CopyN(io.Discard, progress.Reader(z), int64(j.offset))
	progress.Close()
	if err == io.EOF || err == bzip2.ErrTrailingData {
		return j.pastEnd(skipped)
	}
	if err == nil {
		_, err = io.Copy(out, io.LimitReader(z, int64(j.length)))
	}
	if err == bzip2.ErrTrailingData {
		fmt.Fprintf(c.err, "bztool cat: %s: ignoring other data after the last stream\n", terminal.Escape(source.name))
		return nil
	}
	return err
}

func (j *catJob) pastEnd(size int64) error {
	return fmt.Errorf("offset %d is past the end of the data, which has %d bytes", j.offset, size)
}

// A catSize is a flag that counts bytes.
type catSize int64

func (s *catSize) Type() string   { return "size" }
func (s *catSize) String() string { return strconv.FormatInt(int64(*s), 10) }

func (s *catSize) Set(text string) error {
	digits, shift := strings.ToUpper(text), 0
	for i, unit := range []string{"K", "M", "G", "T"} {
		for _, suffix := range []string{unit, unit + "IB"} {
			if rest, ok := strings.CutSuffix(strings.ToUpper(text), suffix); ok {
				digits, shift = rest, 10*(i+1)
			}
		}
	}
	n, err := strconv.ParseInt(digits, 10, 64-shift)
	if errors.Is(err, strconv.ErrRange) {
		return errors.New("too large")
	} else if err != nil {
		return errors.New("want a whole number, which may end in K, M, G or T")
	}
	*s = catSize(n << shift)
	return nil
}
