package bzbeam

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/sdf"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/rtrackers/offsetrange"

	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/seek"
)

// readRecords emits the records of the tracker's range, and returns its trail.
func (fn *readFn) readRecords(ctx context.Context, file io.ReaderAt, tracker sdf.RTracker, emit func(string)) (trail, error) {
	start := tracker.GetRestriction().(offsetrange.Restriction).Start
	if start == 0 {
		ownsFirstRecord := tracker.TryClaim(start)
		if !ownsFirstRecord {
			return trail{}, nil
		}
	}
	delim := fn.Delimiter
	if len(delim) == 0 {
		delim = []byte("\n")
	}
	blocks := &claimedBlocks{ctx: ctx, file: file, trail: trail{Start: start}, scanner: bzfile.NewScanner(file, start), tracker: tracker}
	lines := &lineWriter{search: seek.DelimiterSearch{Delim: delim}, maxSize: fn.MaxLineSize, emit: emit}
	if start > 0 { // a delimiter came just before, which the next may overlap
		lines.search.Recent = bytes.Clone(delim[1:])
	}
	_, err := io.Copy(lines, seek.NewShare(blocks, delim, start == 0))
	if err == nil && len(lines.line) > 0 {
		err = lines.finish(len(lines.line))
	}
	return blocks.trail, err
}

// A lineWriter emits the lines that are written to it, without their delimiters.
type lineWriter struct {
	search  seek.DelimiterSearch
	maxSize int
	emit    func(string)
	line    []byte
}

func (w *lineWriter) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		n, ended := w.search.Next(rest)
		w.line, rest = append(w.line, rest[:n]...), rest[n:]
		size := max(len(w.line)-len(w.search.Delim), 0)
		if ended || size > w.maxSize {
			if err := w.finish(size); err != nil {
				return 0, err
			}
		}
	}
	return len(p), nil
}

func (w *lineWriter) finish(size int) error {
	if size > w.maxSize {
		return fmt.Errorf("a line is longer than MaxLineSize, %d bytes", w.maxSize)
	}
	w.emit(string(w.line[:size]))
	w.line = w.line[:0]
	return nil
}

// claimedBlocks are a seek.Blocks whose range the runner may shorten while it is read. So
// the range owns a block only once it has claimed it.
type claimedBlocks struct {
	ctx     context.Context
	file    io.ReaderAt
	scanner *bzfile.Scanner
	tracker sdf.RTracker
	trail   trail
	pastEnd bool // a claim has failed

	buffer [32 << 10]byte
	unread []byte
}

func (r *claimedBlocks) Peek() []byte {
	if len(r.unread) == 0 {
		n, _ := r.scanner.Read(r.buffer[:]) // Next repeats an error
		r.unread = r.buffer[:n]
	}
	return r.unread
}

func (r *claimedBlocks) Skip(n int) { r.unread = r.unread[n:] }
func (r *claimedBlocks) Release()   {}

func (r *claimedBlocks) Next() (owned bool, err error) {
	if err := r.ctx.Err(); err != nil {
		return false, err
	}
	b, err := r.scanner.Next()
	switch {
	case r.pastEnd:
	case err == io.EOF:
		// A tracker is done only when a claim has reached its end.
		r.pastEnd = !r.tracker.TryClaim(r.tracker.GetRestriction().(offsetrange.Restriction).End)
	case err == nil:
		r.pastEnd = !r.tracker.TryClaim(b.Start / 8) // Start counts bits
		if r.pastEnd {
			r.trail.Next = b.Start
			return false, nil
		}
		blocksRead.Inc(r.ctx, 1)
		return true, r.trail.add(r.file, b)
	}
	return false, err
}
