package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/flagvalue"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/seek"
)

var tailCommand = command{
	summary: "write the last lines of the data, and follow a growing file",
	usage:   "[options] FILE",
	oneFile: true,
	help: `Writes the last lines of FILE's decompressed data. It needs no index, and decodes
only the last blocks, so it does not see damage before them. FILE may be a log
whose writer has flushed it but not closed it.

With --follow it then waits, and writes each new block once that is whole. It goes
on through a writer's restart, and stops if FILE is damaged or is truncated.

With --follow-name it also goes on through log rotation. If FILE is renamed, it
finishes the old file, and moves on once the new one has data. If FILE is truncated,
it finishes the copy beside it, if there is one, and starts over. If FILE does not
exist, it waits for it.

  bztool tail -n 100 app.log.bz2
  bztool tail -F app.log.bz2`,
	setUp: func(flags *pflag.FlagSet) func(console, []string) error {
		job := tailJob{lines: 10}
		flags.FuncP("lines", "n", "write the last `N` lines (default 10)", job.setLines)
		flags.BoolVarP(&job.follow, "follow", "f", false, "wait for more data; ignored for standard input")
		flags.BoolVarP(&job.followName, "follow-name", "F", false, "like --follow, and go on through log rotation")
		return job.run
	},
}

type tailJob struct {
	lines      int64
	follow     bool
	followName bool
}

func (j *tailJob) setLines(text string) error {
	// tail takes -N for N, and +N for the lines from N on, which needs the whole file.
	if strings.HasPrefix(text, "+") {
		return fmt.Errorf("want a number of last lines; for all from one on, try 'bztool cat FILE | tail -n %s'", text)
	}
	n, err := flagvalue.ParseInt(strings.TrimPrefix(text, "-"))
	j.lines = int64(max(n, 0))
	return err
}

func (j *tailJob) run(c console, args []string) error {
	path := args[0]
	if !j.followName || path == "-" {
		return j.tail(c, path)
	}
	j.follow = true
	for {
		err := j.tail(c, path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			c.say("%v; waiting for it", err)
			awaitFile(path)
		case errors.Is(err, errTruncated) || errors.Is(err, errReplaced):
			c.say("%v; starting over", err)
		default:
			return err
		}
		j.lines = allLines
	}
}

// allLines is more than any file has.
const allLines = math.MaxInt64

func (j *tailJob) tail(c console, path string) error {
	in, err := c.open(path)
	if err != nil {
		return err
	}
	defer in.Close()
	if j.follow && in.IsRegular() && path != "-" {
		return j.followFile(c, &followedFile{in: in, byName: j.followName})
	}
	file, err := in.Section()
	if err != nil {
		return err
	}
	if err := in.CheckBzip2(); err != nil {
		return err
	}
	start, err := findLastLines(file, j.lines)
	if err != nil {
		return files.About(in.Name, err)
	}
	follower := seek.NewFollower(file, start.state)
	ending := start.copyBlocks(c.out, follower.Step)
	if ending == io.ErrUnexpectedEOF && follower.State().Offset == file.Size()*8 {
		// A download hardly ever stops on a block's last bit, but a flush does.
		c.say("%s: the last stream is still open", in.Name)
		return nil
	}
	return explainEnding(c, in, ending, follower.State())
}

// explainEnding returns the result of a tail that an error of copyBlocks has ended.
func explainEnding(c console, in *files.Input, ending error, verified stream.State) error {
	var failed outputError
	switch {
	case errors.As(ending, &failed):
		return failed.error
	case ending == io.EOF:
		return nil
	}
	return in.ExplainAt(c.forgiveTrailingData(in, ending), seek.BytesFor(verified.Offset))
}

// A tailStart is the place of the first line to write.
type tailStart struct {
	state    stream.State  // before its block
	block    seek.Landmark // of that block; zero at the file's start
	newlines int64         // in that block, before the line
	none     bool          // no line is wanted, so all of that block is passed
}

// A countedBlock is a block of the file's tail.
type countedBlock struct {
	seek.Landmark
	newlines int64
	endsLine bool
}

// findLastLines returns where the last lines of the data start.
func findLastLines(file *io.SectionReader, lines int64) (tailStart, error) {
	if lines == allLines {
		return tailStart{}, nil
	}
	start, err := countBack(file, lines)
	if err != bzip2.ErrTrailingData {
		return start, err
	}
	// Trailing data may hold streams of its own, whose lines are not the file's.
	end, err := seek.DataEnd(file)
	if err != nil {
		return tailStart{}, err
	}
	return countBack(io.NewSectionReader(file, 0, end), lines)
}

// countBack counts newlines from the end, in ranges of the file that start
// short, for a log of tiny blocks, and grow to about a full block.
func countBack(file *io.SectionReader, lines int64) (tailStart, error) {
	last := true
	for end, step := file.Size(), int64(4<<10); end > 0; end, step = end-step, min(2*step, 256<<10) {
		blocks, err := countNewlines(file, max(end-step, 0), end)
		if err != nil {
			return tailStart{}, err
		}
		for _, b := range slices.Backward(blocks) {
			if last && lines == 0 {
				return tailStart{state: seek.InsideStream(b.Start), block: b.Landmark, none: true}, nil
			}
			before := b.newlines // those that a line follows
			if last && b.endsLine {
				before--
			}
			last = false
			if before >= lines {
				return tailStart{state: seek.InsideStream(b.Start), block: b.Landmark, newlines: before - lines + 1}, nil
			}
			lines -= before
		}
	}
	return tailStart{}, nil
}

// countNewlines decodes the blocks that start in the bytes [from, to). It passes over
// damage, which is reported if it lies among the lines that are written. It fails at
// trailing data.
func countNewlines(file io.ReaderAt, from, to int64) (blocks []countedBlock, err error) {
	scanner := seek.NewScanner(file, from)
	defer scanner.Release()
	scanner.Limit = to * 8
	for {
		f, err := scanner.Next()
		if err == io.EOF {
			return blocks, nil
		} else if err != nil {
			return nil, err
		}
		if f.Fault == bzip2.ErrTrailingData {
			return nil, f.Fault
		}
		if f.Block != nil && f.Start < scanner.Limit {
			b := countedBlock{Landmark: seek.LandmarkOf(f.Part)}
			for data := f.Block.Peek(); len(data) > 0; data = f.Block.Peek() {
				b.newlines, b.endsLine = b.newlines+int64(bytes.Count(data, []byte("\n"))), data[len(data)-1] == '\n'
				f.Block.Skip(len(data))
			}
			blocks = append(blocks, b)
		}
		if f.End >= scanner.Limit && f.Kind != stream.KindFooter { // no other range sees what follows a footer
			return blocks, nil
		}
	}
}

// An outputError tells a failure to write from the end of the input.
type outputError struct{ error }

// copyBlocks writes the data of the parts that next yields, from s on. It returns
// the error that ends them, or an outputError.
func (s *tailStart) copyBlocks(dst io.Writer, next func() (stream.Part, error)) error {
	out := bufio.NewWriter(dst)
	for {
		part, ending := next()
		if ending != nil {
			if err := out.Flush(); err != nil {
				return outputError{err}
			}
			return ending
		}
		if err := s.writeRest(out, part.Block); err != nil {
			return outputError{err}
		}
	}
}

// writeRest writes what b has from s on. b may be nil.
func (s *tailStart) writeRest(out io.Writer, b *block.Block) error {
	if b == nil || s.none {
		s.none = false
		return nil
	}
	for data := b.Peek(); len(data) > 0; data = b.Peek() {
		b.Skip(len(data))
		for s.newlines > 0 && len(data) > 0 {
			_, rest, found := bytes.Cut(data, []byte("\n"))
			if found {
				s.newlines--
			}
			data = rest
		}
		if _, err := out.Write(data); err != nil {
			return err
		}
	}
	return nil
}
