package seek

// This file compares an index with a file.
//
// A block that matches its entry could still belong at another offset of the data, if an
// earlier block differs. A footer's checksum covers all blocks of its stream, so footers
// vouch for the blocks that are not read. Where a partial index ends there is no footer,
// and the blocks' own checksums must do.

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/bzip2/bzip2/internal/stream"
)

// The errors for an index of another file.
var (
	ErrMismatch    = errors.New("bzfile: index does not match the file")
	ErrShorterFile = fmt.Errorf("%w: the file is shorter", ErrMismatch)
	errMoreStreams = fmt.Errorf("%w: the file has more streams", ErrMismatch)
)

// ErrOtherPart returns the error for a block or footer that is not the indexed one.
func ErrOtherPart(start int64) error {
	return fmt.Errorf("%w: it differs at byte %d", ErrMismatch, start/8)
}

// A landmark tells a block or footer from any other that might take its place.
type landmark struct {
	start int64 // in bits
	kind  stream.Kind
	crc   uint32
}

// Check compares every footer with r, and every block of a stream that x leaves open.
// A file with more streams than a whole index knows does not match.
func (x *Index) Check(r io.ReaderAt) error {
	// The sample proves that the file is as long as x says, which bounds the list below.
	if err := x.CheckSample(r, true); err != nil {
		return err
	}
	_, err := compare(r, slices.Concat(x.footers(), x.openBlocks(), x.emptyStreams()))
	return err
}

// CheckSample is Check in a few reads, for a source that may be remote and have a million
// streams. After it, no entry can make a reader allocate more than the file holds.
func (x *Index) CheckSample(r io.ReaderAt, refuseGrowth bool) error {
	if x.Partial() {
		if _, err := readAtLeast(r, (x.EndState().Offset-1)/8, 1, 1); err != nil {
			return err
		}
	}
	following, err := compare(r, append(sample(x.footers()), sample(x.openBlocks())...))
	if refuseGrowth && !x.Partial() && len(following) == stream.HeaderSize && stream.StartsStream(following) {
		return errMoreStreams
	}
	return err
}

// sample returns the first landmark, the last, and some evenly between.
func sample(all []landmark) (some []landmark) {
	const sampleSize = 8
	last, count := int64(len(all)-1), int64(min(len(all), sampleSize))
	for i := range count {
		some = append(some, all[i*last/max(count-1, 1)])
	}
	return some
}

// footers returns those that follow a block, and the file's last.
func (x *Index) footers() []landmark {
	all := make([]landmark, 0, len(x.Blocks)+1)
	var sum stream.Checksum
	for i, e := range x.Blocks {
		sum.Add(e.CRC)
		if last := i+1 == len(x.Blocks); last && !x.Partial() || !last && x.Blocks[i+1].Start != e.End {
			all, sum = append(all, landmark{e.End, stream.KindFooter, uint32(sum)}), 0
		}
	}
	if x.LastFooter > 0 && (len(all) == 0 || all[len(all)-1].start != x.LastFooter) {
		all = append(all, landmark{x.LastFooter, stream.KindFooter, 0}) // of an empty stream
	}
	return all
}

// openBlocks returns the blocks that no footer follows.
func (x *Index) openBlocks() (all []landmark) {
	if x.Partial() {
		for _, e := range x.LastStream() {
			all = append(all, landmark{e.Start, stream.KindBlock, e.CRC})
		}
	}
	return all
}

// emptyStreams returns the footers of the streams that fill the gaps between blocks.
func (x *Index) emptyStreams() (all []landmark) {
	const headerBits = 8 * int64(stream.HeaderSize)
	next := headerBits // the first magic of the next stream
	fillUpTo := func(end int64) {
		for ; next < end; next = stream.FooterEnd(next) + headerBits {
			all = append(all, landmark{next, stream.KindFooter, 0})
		}
	}
	for _, e := range x.Blocks {
		fillUpTo(e.Start)
		next = stream.FooterEnd(e.End) + headerBits
	}
	fillUpTo(x.LastFooter)
	return all
}

// compare looks for the landmarks in r. Those that lie close together take one read. It returns
// the bytes that follow the last, as many as a header has.
func compare(r io.ReaderAt, marks []landmark) (following []byte, err error) {
	const near, far = 8 * (4 << 10), 8 * MaxRead // in bits
	slices.SortFunc(marks, func(a, b landmark) int { return cmp.Compare(a.start, b.start) })
	for len(marks) > 0 {
		n := 1
		for n < len(marks) && marks[n].start-marks[n-1].start < near && marks[n].start-marks[0].start < far {
			n++
		}
		first := marks[0].start / 8
		size := int((marks[n-1].start+stream.FooterBits+7)/8 - first)
		data, err := readAtLeast(r, first, size, size+stream.HeaderSize)
		if err != nil {
			return nil, err
		}
		for _, want := range marks[:n] {
			kind, crc, _ := PeekPart(bytes.NewReader(data), want.start-first*8) // memory does not fail
			if kind != want.kind || crc != want.crc {
				return nil, ErrOtherPart(want.start)
			}
		}
		marks, following = marks[n:], data[size:]
	}
	return following, nil
}

// readAtLeast returns from least to most bytes at an offset.
func readAtLeast(r io.ReaderAt, offset int64, least, most int) ([]byte, error) {
	data := make([]byte, most)
	n, err := ReadFullAt(r, data, offset)
	switch {
	case n < most && err != io.EOF:
		return nil, err
	case n < least:
		return nil, ErrShorterFile
	}
	return data[:n], nil
}
