package main

// This file has tail's --follow and --follow-name.

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/seek"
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
	if !file.isTornAt(stream.State{}) { // a new log has no header yet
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
		if ending == io.EOF || ending == io.ErrUnexpectedEOF || stream.IsFault(ending) && file.isTornAt(file.follower.State()) {
			change := file.awaitChange()
			if change == nil {
				continue
			}
			if change == errReplaced && ending != io.EOF && file.verified() < in.Size() {
				c.say("%s: the old file is cut off after byte %d", in.Name, file.verified())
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
	follower *seek.Follower

	first, lastBlock, last seek.Landmark
	older                  []fs.FileInfo // the siblings that it had at the start
}

func (f *followedFile) startAt(s tailStart) {
	f.first, f.follower = s.block, seek.NewFollower(f, s.state)
	f.older = f.siblings()
}

// isTornAt reports whether what follows s may be what a crash has left, which the
// writer's next start repairs.
func (f *followedFile) isTornAt(s stream.State) bool {
	info, err := f.in.File.Stat()
	if err != nil {
		return false
	}
	torn, err := seek.IsTornAt(f.in.File, info.Size(), s)
	return torn || err == io.EOF // which says that the repair is under way
}

// next returns the next block or footer.
func (f *followedFile) next() (stream.Part, error) {
	part, err := f.follower.Step()
	if err != nil {
		return part, err
	}
	f.last = seek.LandmarkOf(part)
	if part.Kind == stream.KindBlock {
		f.lastBlock = f.last
	}
	if f.first == (seek.Landmark{}) {
		f.first = f.last
	}
	return part, nil
}

// verified returns the size of the file up to the end of the last part.
func (f *followedFile) verified() int64 { return (f.follower.State().Offset + 7) / 8 }

// ReadAt checks after it has read, so that it returns no byte from after a truncation.
func (f *followedFile) ReadAt(p []byte, offset int64) (int, error) {
	n, readErr := f.in.File.ReadAt(p, offset)
	if err := checkLandmarks(f.in.File, f.first, f.lastBlock, f.last); err != nil {
		return 0, err
	}
	if err := f.checkAgainstCopy(); err != nil {
		return 0, err
	}
	return n, readErr
}

// checkLandmarks returns an error that wraps errTruncated unless r has them.
func checkLandmarks(r io.ReaderAt, marks ...seek.Landmark) error {
	err := seek.Compare(r, marks...)
	if errors.Is(err, seek.ErrMismatch) {
		return fmt.Errorf("%w while it was being followed", errTruncated)
	}
	return err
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
		if err := checkLandmarks(f.in.File, f.first, f.lastBlock, f.last); err != nil {
			return err
		}
		if !unchanged(f.in.Info, info) {
			f.in.Info = info
			return nil
		}
		if replaced {
			return errReplaced
		}
	}
}

func unchanged(before, now fs.FileInfo) bool {
	return now.Size() == before.Size() && now.ModTime().Equal(before.ModTime())
}

// hasSuccessor reports whether the file's name is now that of another, which has
// data. While that one is empty, the writer may not have moved on.
func (f *followedFile) hasSuccessor() bool {
	info, err := os.Stat(f.in.Name)
	return err == nil && info.Size() > 0 && !os.SameFile(info, f.in.Info)
}
