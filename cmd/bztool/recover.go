package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/cmd/bztool/internal/salvage"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/flagvalue"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/seek"
)

var recoverCommand = command{
	summary: "save all that is intact in a damaged file",
	usage:   "[options] FILE",
	oneFile: true,
	help: `Writes every block of FILE whose checksum is right, as decompressed data or as
one valid bzip2 file. Lists what was lost on standard error, and then exits with
status 1; the output is complete all the same. FILE is never changed.

With --tar, FILE is a .tar.bz2. The output is a sound archive of the members that
are whole, and those that are lost in part are listed. Without it, tar loses its
place at the first gap in the data.

  bztool recover --tar -o saved.tar.bz2 damaged.tar.bz2
  bztool recover damaged.log.bz2 | grep ERROR`,
	setUp: func(flags *pflag.FlagSet) func(console, []string) error {
		job := recoverJob{format: flagvalue.Choice{Words: []string{"data", "bz2"}}}
		flags.StringVarP(&job.output, "output", "o", "-", "write to `PATH`; - is standard output")
		flags.Var(&job.format, "format", "write `KIND`: data or bz2 (default bz2 if PATH ends like .bz2, else data)")
		flags.BoolVarP(&job.force, "force", "f", false, "replace an existing output file")
		flags.BoolVar(&job.tar, "tar", false, "save the whole members of a tar archive")
		return job.run
	},
}

type recoverJob struct {
	output string
	format flagvalue.Choice
	force  bool
	tar    bool

	file         io.ReaderAt
	sound        seek.Index // of the blocks that verify
	gaps         []int64    // the offsets in their data at which some is lost
	damagedParts int64

	out     *bufio.Writer
	stream  *recoveredStream // set if the blocks are copied as they are
	members salvage.Result   // of --tar
}

func (j *recoverJob) checkOptions(c console, args []string) error {
	if j.format.Value == "" && files.HasBzip2Suffix(j.output) {
		j.format.Value = "bz2"
	}
	switch {
	case args[0] == "-":
		return usageError("standard input cannot be recovered: save it to a file first")
	case j.output == "":
		return usageError("--output is empty")
	case j.format.Value == "bz2" && j.output == "-" && terminal.Is(c.out):
		return usageError("compressed data is not written to a terminal: use --output")
	}
	return nil
}

func (j *recoverJob) run(c console, args []string) error {
	if err := j.checkOptions(c, args); err != nil {
		return err
	}
	in, err := c.open(args[0])
	if err != nil {
		return err
	}
	defer in.Close()
	if _, err := in.File.Seek(0, io.SeekCurrent); err != nil {
		return fmt.Errorf("%s: a pipe cannot be recovered: save its data to a file first", in.Name)
	}
	out, err := c.create(j.output, files.CreateOptions{Force: j.force}, in)
	if err != nil {
		return err
	}
	defer out.Discard()

	j.file, j.out = in.File, bufio.NewWriter(out)
	if j.format.Value == "bz2" && !j.tar {
		j.stream = &recoveredStream{out: j.out, source: j.file}
		stream.WriteHeader(&j.stream.bits.Writer, block.MaxLevel) // which allows any block
	}
	if err := j.saveBlocks(c, in); err != nil {
		return files.About(in.Name, err)
	}
	if len(j.sound.Blocks) == 0 && j.damagedParts > 0 {
		const verdict = "no intact bzip2 block was found, so nothing was written"
		if err := in.CheckBzip2(); err != nil {
			return fmt.Errorf("%w (%s)", err, verdict)
		}
		return fmt.Errorf("%s: %s", in.Name, verdict)
	}
	if j.tar {
		err = j.saveArchive(c.err)
	} else if j.stream != nil {
		err = j.stream.finish()
	}
	if err != nil {
		return files.About(in.Name, err)
	}
	if err := j.out.Flush(); err != nil {
		return err
	}
	if err := out.Commit(); err != nil {
		return err
	}
	return j.summarize(c, in)
}

// summarize says what was saved, in an error if anything was not.
func (j *recoverJob) summarize(c console, in *files.Input) error {
	saved := fmt.Sprintf("blocks saved: %d, with %d bytes of data", len(j.sound.Blocks), j.sound.Size())
	if j.tar {
		saved = fmt.Sprintf("members saved: %d; lost in part: %d", j.members.Saved, j.members.Lost)
	} else if salvage.IsTar(j.tarRuns()) {
		c.say("%s holds a tar archive; --tar saves the members that are whole, in a form that tar can read", in.Name)
	}
	if faults := j.damagedParts + int64(j.members.Faults); faults > 0 {
		return fmt.Errorf("%s: damaged parts: %d; %s", in.Name, faults, saved)
	}
	c.say("%s: no damage; %s", in.Name, saved)
	return nil
}

func (j *recoverJob) saveBlocks(c console, in *files.Input) error {
	var progress *terminal.Progress
	var shown int64
	defer func() { progress.Close() }()
	dataOnScreen := j.output == "-" && terminal.Is(c.out)

	scanner := bzfile.NewScanner(j.file, 0)
	for {
		if progress == nil && !dataOnScreen {
			progress, shown = terminal.NewProgress(c.err, in.Name, in.Size()), 0
		}
		b, err := scanner.Next()
		var damage *bzfile.DamageError
		switch {
		case err == io.EOF:
			return nil
		case errors.As(err, &damage):
			progress.Close()
			progress = nil
			j.report(c.err, damage)
			if damage.Err != stream.ErrChecksum { // that of a footer, which marks no gap
				j.gaps = append(j.gaps, j.sound.Size())
			}
			continue
		case err != nil:
			return err
		}
		if err := j.save(b, scanner); err != nil {
			return err
		}
		j.sound.Add(seek.Entry{Start: b.Start, End: b.End, Size: b.Size, CRC: b.CRC}, block.MaxLevel)
		progress.Add(b.End/8 - shown)
		shown = b.End / 8
	}
}

func (j *recoverJob) report(w io.Writer, damage *bzfile.DamageError) {
	j.damagedParts++
	place := fmt.Sprintf("lost bytes %d to %d", damage.Start/8, (damage.End-1)/8)
	if damage.Start == damage.End {
		place = fmt.Sprintf("damage at byte %d", damage.Start/8)
	}
	fmt.Fprintf(w, "%s of the file, after %d bytes of saved data: %v\n", place, j.sound.Size(), damage.Err)
}

func (j *recoverJob) save(b bzfile.Block, data io.Reader) error {
	switch {
	case j.tar: // whether a member is whole depends on what follows it, so all must wait
		return nil
	case j.stream != nil:
		return j.stream.save(b)
	}
	_, err := io.Copy(j.out, data)
	return err
}

// A recoveredStream copies the blocks' bits into a new stream, which is far
// quicker than compressing again.
type recoveredStream struct {
	out    io.Writer
	source io.ReaderAt
	buf    []byte
	bits   block.Buffer
	sum    stream.Checksum
}

func (r *recoveredStream) save(b bzfile.Block) error {
	size := int(seek.BytesFor(b.End) - b.Start/8)
	r.buf = slices.Grow(r.buf[:0], size)[:size]
	if _, err := r.source.ReadAt(r.buf, b.Start/8); err != nil {
		return fmt.Errorf("reading a block again: %w", err)
	}
	var bits bitio.Reader
	if err := bits.Reset(r.buf, b.Start%8); err != nil {
		return err
	}
	if err := r.bits.CopyBits(&bits, b.End-b.Start); err != nil {
		return err
	}
	r.sum.Add(b.CRC)
	return r.writeWholeBytes()
}

func (r *recoveredStream) finish() error {
	stream.WriteFooter(&r.bits.Writer, r.sum)
	return r.writeWholeBytes()
}

func (r *recoveredStream) writeWholeBytes() error {
	finished, end := r.bits.Drain()
	_, err := r.out.Write(finished)
	r.bits.Resume(end)
	return err
}
