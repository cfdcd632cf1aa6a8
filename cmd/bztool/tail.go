package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/flagvalue"
	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/stream"
)

func init() {
	commands["tail"] = command{
		summary: "write the last lines of the data, and follow a growing file",
		usage:   "[options] FILE",
		help: `Writes the last lines of FILE's decompressed data. It needs no index, and decodes
only the last blocks, so it does not see damage before them. FILE may be a log
whose writer has flushed it but not closed it.

With --follow it then waits, and writes each new block once that is whole. It goes
on through a writer's restart, and stops if FILE is damaged or is truncated.

  bztool tail -n 100 app.log.bz2
  bztool tail -f app.log.bz2`,
		setUp: func(flags *pflag.FlagSet) func(console, []string) error {
			job := tailJob{lines: 10}
			flags.VarP(funcValue(job.setLines), "lines", "n", "write the last `N` lines (default 10)")
			flags.BoolVarP(&job.follow, "follow", "f", false, "wait for more data; ignored for standard input")
			return job.run
		},
	}
}

// waitForGrowth is a variable so that tests can grow the file in its place.
var waitForGrowth = func() { time.Sleep(200 * time.Millisecond) }

type tailJob struct {
	lines  int64
	follow bool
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
	if len(args) != 1 {
		return usageError("name one file")
	}
	in, err := c.open(args[0])
	if err != nil {
		return err
	}
	defer in.Close()
	j.follow = j.follow && in.IsRegular() && args[0] != "-"
	source, size := io.ReaderAt(in.File), in.Size()
	if !j.follow {
		section, err := in.Section()
		if err != nil {
			return err
		}
		source, size = section, section.Size()
	}
	if !j.follow || size >= int64(stream.HeaderSize) { // a new log has no header yet
		if err := in.CheckBzip2(); err != nil {
			return err
		}
	}
	start, err := findLastLines(io.NewSectionReader(source, 0, size), j.lines)
	if err != nil {
		return files.About(in.Name, err)
	}
	return j.copyFrom(c, in, source, size, start)
}

// A tailStart is the place of the first line to write.
type tailStart struct {
	state    stream.State // before its block
	newlines int64        // in that block, before the line
	none     bool         // no line is wanted, so all of that block is passed
}

// A countedBlock is a block of the file's tail.
type countedBlock struct {
	start    int64 // in bits
	newlines int64
	endsLine bool
}

// findLastLines counts newlines from the end, in ranges of the file that start
// short, for a log of tiny blocks, and grow to about a full block.
func findLastLines(file *io.SectionReader, lines int64) (tailStart, error) {
	last := true
	for end, step := file.Size(), int64(4<<10); end > 0; end, step = end-step, min(2*step, 256<<10) {
		blocks, err := countNewlines(file, max(end-step, 0), end)
		if err != nil {
			return tailStart{}, err
		}
		for i := len(blocks) - 1; i >= 0; i-- {
			b := blocks[i]
			if last && lines == 0 {
				return tailStart{state: stream.InsideStream(b.start), none: true}, nil
			}
			before := b.newlines // those that a line follows
			if last && b.endsLine {
				before--
			}
			if last = false; before >= lines {
				return tailStart{state: stream.InsideStream(b.start), newlines: before - lines + 1}, nil
			}
			lines -= before
		}
	}
	return tailStart{}, nil
}

// countNewlines decodes the blocks that start in the bytes [from, to). It passes over
// damage, which is reported if it lies among the lines that are written.
func countNewlines(file io.ReaderAt, from, to int64) (blocks []countedBlock, err error) {
	walker := stream.NewWalker(file, from)
	defer walker.Release()
	walker.Limit = to * 8
	for {
		f, err := walker.Next()
		if err == io.EOF {
			return blocks, nil
		} else if err != nil {
			return nil, err
		}
		if f.Block != nil && f.Start < walker.Limit {
			b := countedBlock{start: f.Start}
			for data := f.Block.Peek(); len(data) > 0; data = f.Block.Peek() {
				b.newlines, b.endsLine = b.newlines+int64(bytes.Count(data, []byte("\n"))), data[len(data)-1] == '\n'
				f.Block.Skip(len(data))
			}
			blocks = append(blocks, b)
		}
		if f.End >= walker.Limit {
			return blocks, nil
		}
	}
}

func (j *tailJob) copyFrom(c console, in *files.Input, source io.ReaderAt, size int64, start tailStart) error {
	out := bufio.NewWriter(c.out)
	follower := stream.NewFollower(source, 0, start.state)
	for {
		part, ending := follower.Next()
		if ending == nil {
			if err := start.writeRest(out, part.Block); err != nil {
				return err
			}
			continue
		}
		if err := out.Flush(); err != nil {
			return err
		}
		verified := follower.State().Offset
		switch {
		case j.follow && (ending == io.EOF || ending == io.ErrUnexpectedEOF):
			if err := awaitChange(in, (verified+7)/8); err != nil {
				return files.About(in.Name, err)
			}
		case ending == io.EOF:
			return nil
		case ending == bzip2.ErrTrailingData:
			c.warnOfTrailingData("tail", in)
			return nil
		case ending == io.ErrUnexpectedEOF && verified == size*8:
			// A download hardly ever stops on a block's last bit, but a flush does.
			c.say("tail", "%s: the last stream is still open", in.Name)
			return nil
		default:
			return in.ExplainAt(ending, (verified+7)/8)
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
		for found := true; s.newlines > 0 && found; {
			if _, data, found = bytes.Cut(data, []byte("\n")); found {
				s.newlines--
			}
		}
		if _, err := out.Write(data); err != nil {
			return err
		}
	}
	return nil
}

// awaitChange returns once the file is worth reading again. It compares with in.Info,
// which is from before the last read, so that no change is missed.
func awaitChange(in *files.Input, verified int64) error {
	for {
		waitForGrowth()
		info, err := in.File.Stat()
		if err != nil {
			return err
		}
		if info.Size() < verified {
			return fmt.Errorf("truncated to %d bytes while it was being followed", info.Size())
		}
		if info.Size() != in.Info.Size() || !info.ModTime().Equal(in.Info.ModTime()) {
			in.Info = info
			return nil
		}
	}
}
