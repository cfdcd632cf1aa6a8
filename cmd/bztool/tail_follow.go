package main

// This file has tail's --follow and --follow-name.

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/internal/stream"
)

// waitForGrowth is a variable so that tests can grow the file in its place.
var waitForGrowth = func() { time.Sleep(200 * time.Millisecond) }

var (
	errTruncated = errors.New("truncated")
	errReplaced  = errors.New("replaced by a new file")
)

// followFile writes the last lines of file, and then all that is added. It returns
// when the file is damaged, truncated or replaced.
func (j *tailJob) followFile(c console, file *followedFile) error {
	in := file.in
	if in.Size() >= int64(stream.HeaderSize) { // a new log has no header yet
		if err := in.CheckBzip2(); err != nil {
			return err
		}
	}
	start, err := findLastLines(io.NewSectionReader(in.File, 0, in.Size()), j.lines)
	if err != nil {
		return files.About(in.Name, err)
	}
	file.startAt(start)
	for {
		ending := start.copyBlocks(c.out, file.next)
		if ending == io.EOF || ending == io.ErrUnexpectedEOF {
			change := file.awaitChange()
			if change == nil {
				continue
			}
			if change == errReplaced && ending != io.EOF && file.verified() < in.Size() {
				c.say("tail", "%s: the old file is cut off after byte %d", in.Name, file.verified())
			}
			ending = change
		}
		if file.byName && errors.Is(ending, errTruncated) {
			if err := file.finishFromCopy(c.out, &start); err != nil {
				return err
			}
		}
		return explainEnding(c, in, ending, file.follower.State())
	}
}

// awaitFile returns once there is a file at path.
func awaitFile(path string) {
	for {
		waitForGrowth()
		if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
			return
		}
	}
}

// A followedFile is a log that may be rotated at any moment.
//
// Its size does not show a truncation once it has regrown. So it remembers some of
// the parts that it has yielded, and checks that they are still in their places.
type followedFile struct {
	in       *files.Input
	byName   bool // another file that takes its name ends it
	follower *stream.Follower

	first, lastBlock, last landmark
}

func (f *followedFile) startAt(s tailStart) {
	f.first, f.follower = s.block, stream.NewFollower(f, 0, s.state)
}

// next returns the next block or footer.
func (f *followedFile) next() (stream.Part, error) {
	part, err := f.follower.Next()
	if err != nil {
		return part, err
	}
	f.last = landmarkOf(part)
	if part.Kind == stream.KindBlock {
		f.lastBlock = f.last
	}
	if f.first == (landmark{}) {
		f.first = f.last
	}
	return part, nil
}

// verified returns the size of the file up to the end of the last part.
func (f *followedFile) verified() int64 { return (f.follower.State().Offset + 7) / 8 }

// ReadAt checks after it has read, so that it returns no byte from after a truncation.
func (f *followedFile) ReadAt(p []byte, offset int64) (int, error) {
	n, readErr := f.in.File.ReadAt(p, offset)
	if err := f.checkLandmarks(f.in.File); err != nil {
		return 0, err
	}
	return n, readErr
}

func (f *followedFile) checkLandmarks(r io.ReaderAt) error {
	for _, want := range []landmark{f.first, f.lastBlock, f.last} {
		if want == (landmark{}) {
			continue
		}
		kind, crc, err := stream.PeekPart(r, want.start)
		if err != nil {
			return err
		}
		if kind != want.kind || crc != want.crc {
			return fmt.Errorf("%w while it was being followed", errTruncated)
		}
	}
	return nil
}

// awaitChange returns once the file is worth reading again. It compares with in.Info,
// which is from before the last read, so that no change is missed.
func (f *followedFile) awaitChange() error {
	for {
		waitForGrowth()
		replaced := f.byName && f.hasSuccessor() // first, so that the writer's last block shows below
		info, err := f.in.File.Stat()
		if err != nil {
			return err
		}
		if info.Size() < f.verified() {
			return fmt.Errorf("%w to %d bytes while it was being followed", errTruncated, info.Size())
		}
		if err := f.checkLandmarks(f.in.File); err != nil {
			return err
		}
		if info.Size() != f.in.Info.Size() || !info.ModTime().Equal(f.in.Info.ModTime()) {
			f.in.Info = info
			return nil
		}
		if replaced {
			return errReplaced
		}
	}
}

// hasSuccessor reports whether the file's name is now that of another, which has
// data. While that one is empty, the writer may not have moved on.
func (f *followedFile) hasSuccessor() bool {
	info, err := os.Stat(f.in.Name)
	return err == nil && info.Size() > 0 && !os.SameFile(info, f.in.Info)
}

// finishFromCopy writes what the file gained between the last read and its truncation.
// That is only in the copy which logrotate's copytruncate has made, if there is one.
// The error is out's.
func (f *followedFile) finishFromCopy(out io.Writer, start *tailStart) error {
	rotated := f.openCopy()
	if rotated == nil {
		return nil
	}
	defer rotated.Close()
	var failed outputError
	errors.As(start.copyBlocks(out, stream.NewFollower(rotated, 0, f.follower.State()).Next), &failed)
	return failed.error
}

// openCopy returns a file in the same folder, with the same name up to its first dot,
// that has f's landmarks. It returns nil if there is none.
func (f *followedFile) openCopy() *os.File {
	if f.lastBlock == (landmark{}) {
		return nil // any log could pass for the copy
	}
	folder := filepath.Dir(f.in.Name)
	stem, _, _ := strings.Cut(filepath.Base(f.in.Name), ".")
	entries, _ := os.ReadDir(folder) // one that cannot be listed shows no copy
	for _, entry := range entries {
		if !entry.Type().IsRegular() || !strings.HasPrefix(entry.Name(), stem) {
			continue
		}
		candidate, err := os.Open(filepath.Join(folder, entry.Name()))
		if err != nil {
			continue
		}
		if f.checkLandmarks(candidate) == nil {
			return candidate
		}
		candidate.Close()
	}
	return nil
}

// A landmark tells a block or footer from any other that might take its place.
type landmark struct {
	start int64 // in bits
	kind  stream.Kind
	crc   uint32
}

func landmarkOf(part stream.Part) landmark {
	if part.Block != nil {
		return landmark{part.Start, part.Kind, part.Block.CRC}
	}
	return landmark{part.Start, part.Kind, part.CRC}
}
