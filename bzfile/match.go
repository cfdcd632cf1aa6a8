package bzfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/blockindex"
	"github.com/bzip2/bzip2/internal/stream"
)

// ErrIndexMismatch is wrapped by every error that says that an index was built
// from another file, or from another version of this one.
var ErrIndexMismatch = errors.New("bzfile: index does not match the file")

var errShorterFile = fmt.Errorf("%w: the file is shorter", ErrIndexMismatch)

func errOtherBlock(e *blockindex.Entry) error {
	return fmt.Errorf("%w: it has another block at byte %d", ErrIndexMismatch, e.Start/8)
}

// A block that matches its entry could still belong at another offset, if an
// earlier block differs. A footer's checksum covers all blocks of its stream, so
// footers vouch for the blocks that are not read. Where a partial index ends there
// is no footer, and the blocks' own headers must do. Each check is a call to a source
// that may be remote, and some files have a million streams, so only a sample is made.
const sampleSize = 8

// checkSample calls check for the last item, the first, and some evenly between.
func checkSample[T any](items []T, check func(*T) error) error {
	last, count := int64(len(items)-1), int64(min(len(items), sampleSize))
	for i := range count {
		if err := check(&items[last-i*last/max(count-1, 1)]); err != nil {
			return err
		}
	}
	return nil
}

// check makes sure, once, that the settings are valid and that the index that f
// was given fits the source. All reading comes after it.
func (f *File) check() error {
	if f.invalid != nil || f.checked.Load() {
		return f.invalid
	}
	f.checkMu.Lock()
	defer f.checkMu.Unlock()
	if f.checked.Load() {
		return nil
	}
	err := f.source.match(f.index.Load(), f.refuseGrowth)
	f.checked.Store(err == nil)
	return err
}

// match checks that the source is the file that x was built from, or that file
// with more at its end. After it, no entry can make us allocate more than the file holds.
func (s *source) match(x *blockindex.Index, refuseGrowth bool) error {
	if x.Partial() {
		open := x.LastStream()
		end := open[len(open)-1].End
		if _, err := s.readBits(end-1, 1, 0); err != nil {
			return err
		}
		if err := checkSample(open, s.matchBlockHeader); err != nil {
			return err
		}
	}
	return checkSample(footersOf(x), func(f *footer) error {
		return s.matchFooter(f, refuseGrowth && f.start == x.LastFooter)
	})
}

type footer struct {
	start int64 // in bits
	sum   stream.Checksum
}

// footersOf returns those that follow a block, and the file's last.
func footersOf(x *blockindex.Index) (all []footer) {
	var sum stream.Checksum
	for i, e := range x.Blocks {
		sum.Add(e.CRC)
		if last := i+1 == len(x.Blocks); last && !x.Partial() || !last && x.Blocks[i+1].Start != e.End {
			all, sum = append(all, footer{e.End, sum}), 0
		}
	}
	if x.LastFooter > 0 && (len(all) == 0 || all[len(all)-1].start != x.LastFooter) {
		all = append(all, footer{start: x.LastFooter}) // of an empty stream
	}
	return all
}

func (s *source) matchFooter(want *footer, endsFile bool) error {
	data, err := s.readBits(want.start, stream.FooterBits, stream.HeaderSize)
	if err != nil {
		return err
	}
	var d stream.Decoder
	d.Resume(bytes.NewReader(data), 0, stream.State{Offset: want.start, Level: block.MaxLevel, Sum: want.sum})
	defer d.Release()
	if part, err := d.Step(); err != nil || part.Kind != stream.KindFooter {
		return fmt.Errorf("%w: the stream does not end as it did at byte %d", ErrIndexMismatch, want.start/8)
	}
	if _, err := d.Step(); err == nil && endsFile {
		return fmt.Errorf("%w: the file has more streams", ErrIndexMismatch)
	}
	return nil
}

func (s *source) matchBlockHeader(want *blockindex.Entry) error {
	kind, crc, err := stream.PeekPart(s.r, want.Start)
	if err == nil && (kind != stream.KindBlock || crc != want.CRC) {
		return errOtherBlock(want)
	}
	return err
}

// readBits returns the bytes that hold n bits from a bit offset on, and up to extra more.
func (s *source) readBits(start, n int64, extra int) ([]byte, error) {
	size := int(bytesFor(start%8 + n))
	data := make([]byte, size+extra)
	read, err := stream.ReadFullAt(s.r, data, start/8)
	switch {
	case read < len(data) && err != io.EOF:
		return nil, err
	case read < size:
		return nil, errShorterFile
	}
	return data[:read], nil
}
