package seek

// This file compares an index with a file.
//
// A block that matches its entry could still belong at another offset of the data, if an
// earlier block differs. A footer's checksum covers all blocks of its stream, so footers
// vouch for the blocks that are not read. Where a partial index ends there is no footer,
// and the blocks' own checksums must do.

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
)

// ErrMismatch is wrapped by every error about an index of another file.
var ErrMismatch = errors.New("bzfile: index does not match the file")

func errOtherPart(start int64) error {
	return fmt.Errorf("%w: it differs at byte %d", ErrMismatch, start/8)
}

// shorterAtEOF words the error of a read of bytes that the file should have.
func shorterAtEOF(err error) error {
	if err == io.EOF {
		return fmt.Errorf("%w: the file is shorter", ErrMismatch)
	}
	return err
}

// A Landmark tells a block or footer from any other that might take its place. The zero
// value stands for none.
type Landmark struct {
	Start int64 // in bits
	Kind  stream.Kind
	CRC   uint32
}

// LandmarkOf returns that of a block or footer.
func LandmarkOf(part stream.Part) Landmark { return Landmark{part.Start, part.Kind, part.CRC} }

// Check compares every footer with r, and every block of a stream that x leaves open.
// A file with more streams than a whole index knows does not match.
func (x *Index) Check(r io.ReaderAt) error {
	// The sample proves that the file is as long as x says, which bounds the list below.
	if err := x.CheckSample(r, true); err != nil {
		return err
	}
	return Compare(r, slices.Concat(x.footers(), x.openBlocks(), x.emptyStreams())...)
}

// CheckSample is Check in a few reads, for a source that may be remote and have a million
// streams. After it, no entry can make a reader allocate more than the file holds.
func (x *Index) CheckSample(r io.ReaderAt, refuseGrowth bool) error {
	if x.Partial() {
		end := BytesFor(x.EndState().Offset)
		if _, err := readRange(r, end-1, end); err != nil {
			return shorterAtEOF(err)
		}
	}
	following, err := compare(r, append(sample(x.footers()), sample(x.openBlocks())...))
	if refuseGrowth && !x.Partial() && len(following) == stream.HeaderSize && stream.StartsStream(following) {
		return fmt.Errorf("%w: the file has more streams", ErrMismatch)
	}
	return err
}

// sample returns the first landmark, the last, and some evenly between.
func sample(all []Landmark) (some []Landmark) {
	const sampleSize = 8
	last, count := int64(len(all)-1), int64(min(len(all), sampleSize))
	for i := range count {
		some = append(some, all[i*last/max(count-1, 1)])
	}
	return some
}

// footers returns those that follow a block, and the file's last.
func (x *Index) footers() []Landmark {
	all := make([]Landmark, 0, len(x.Blocks)+1)
	var sum stream.Checksum
	for i, e := range x.Blocks {
		sum.Add(e.CRC)
		if last := i+1 == len(x.Blocks); last && !x.Partial() || !last && x.Blocks[i+1].Start != e.End {
			all, sum = append(all, Landmark{e.End, stream.KindFooter, uint32(sum)}), 0
		}
	}
	if x.LastFooter > 0 && (len(all) == 0 || all[len(all)-1].Start != x.LastFooter) {
		all = append(all, Landmark{x.LastFooter, stream.KindFooter, 0}) // of an empty stream
	}
	return all
}

// openBlocks returns the blocks that no footer follows.
func (x *Index) openBlocks() (all []Landmark) {
	if x.Partial() {
		for _, e := range x.LastStream() {
			all = append(all, Landmark{e.Start, stream.KindBlock, e.CRC})
		}
	}
	return all
}

// emptyStreams returns the footers of the streams that fill the gaps between blocks.
func (x *Index) emptyStreams() (all []Landmark) {
	const headerBits = 8 * int64(stream.HeaderSize)
	next := headerBits // the first magic of the next stream
	fillUpTo := func(end int64) {
		for ; next < end; next = stream.FooterEnd(next) + headerBits {
			all = append(all, Landmark{next, stream.KindFooter, 0})
		}
	}
	for _, e := range x.Blocks {
		fillUpTo(e.Start)
		next = stream.FooterEnd(e.End) + headerBits
	}
	fillUpTo(x.LastFooter)
	return all
}

// Compare returns an error that wraps ErrMismatch unless r has the landmarks.
func Compare(r io.ReaderAt, marks ...Landmark) error {
	_, err := compare(r, slices.DeleteFunc(marks, func(m Landmark) bool { return m == Landmark{} }))
	return err
}

// compare takes one read for landmarks that lie close together. It returns the bytes that
// follow the last, as many as a header has.
func compare(r io.ReaderAt, marks []Landmark) (following []byte, err error) {
	const near, far = 8 * (4 << 10), 8 * MaxRead // in bits
	slices.SortFunc(marks, func(a, b Landmark) int { return cmp.Compare(a.Start, b.Start) })
	for len(marks) > 0 {
		n := 1
		for n < len(marks) && marks[n].Start-marks[n-1].Start < near && marks[n].Start-marks[0].Start < far {
			n++
		}
		start, end := marks[0].Start/8, BytesFor(marks[n-1].Start+stream.FooterBits)
		data, err := readRange(r, start, end+int64(stream.HeaderSize))
		if int64(len(data)) < end-start || err != nil && err != io.EOF {
			return nil, shorterAtEOF(err)
		}
		for _, want := range marks[:n] {
			if landmarkIn(data[want.Start/8-start:], want.Start) != want {
				return nil, errOtherPart(want.Start)
			}
		}
		marks, following = marks[n:], data[end-start:]
	}
	return following, nil
}

// LandmarkAt reads the one at a bit offset. It returns io.EOF if r ends too soon.
func LandmarkAt(r io.ReaderAt, start int64) (Landmark, error) {
	data, err := readRange(r, start/8, BytesFor(start+stream.FooterBits))
	if err != nil {
		return Landmark{}, err
	}
	return landmarkIn(data, start), nil
}

// landmarkIn takes data from the byte of the first bit on. A block starts as a footer does,
// with a magic and a checksum.
func landmarkIn(data []byte, start int64) Landmark {
	var in block.Input
	in.ResetBytes(data, start)
	magic, _ := in.ReadBits(block.MagicBits) // data holds both fields
	crc, _ := in.ReadBits(stream.FooterBits - block.MagicBits)
	return Landmark{start, stream.KindOf(magic), uint32(crc)}
}
