package bzbeam

// This file makes the checks of a bzip2.Reader that no range can make alone. A block
// that was removed, doubled or moved verifies by itself: only its stream's checksum,
// which covers all blocks in order, shows the fault.

import (
	"cmp"
	"io"
	"math/bits"
	"slices"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/seek"
)

// A trail sums up the blocks that one range has claimed. Positions count bits, and 0
// means none. The fields are exported so that Beam can serialise them.
type trail struct {
	Start, FileSize int64 // of the range, and of the file when it was listed, in bytes
	First, Next     int64 // its first block, and the first of a later range

	// The first footer may end a stream that began in an earlier range. The range's
	// Scanner checks any later ones.
	Footer     int64
	FooterSum  uint32
	Head, Tail blockRun // the blocks before the first footer, and those after the last
}

// A blockRun is some consecutive blocks of a stream.
type blockRun struct {
	Count int
	Sum   uint32
}

// after returns the checksum of the blocks that sum covers, followed by r's.
// Each block rotates it by one bit before its own CRC is added.
func (r blockRun) after(sum uint32) uint32 { return bits.RotateLeft32(sum, r.Count) ^ r.Sum }

// add notes a block of file, and the footer if one follows it.
func (t *trail) add(file io.ReaderAt, b bzfile.Block) error {
	t.First = cmp.Or(t.First, b.Start)
	t.Tail = blockRun{t.Tail.Count + 1, blockRun{1, b.CRC}.after(t.Tail.Sum)}

	next, err := seek.LandmarkAt(file, b.End)
	if err == io.EOF {
		return nil // the Scanner will say that the file is cut off
	}
	if next.Kind != stream.KindFooter {
		return err
	}
	if t.Footer == 0 {
		t.Footer, t.FooterSum, t.Head = b.End, next.CRC, t.Tail
	}
	t.Tail = blockRun{}
	return nil
}

const errStrayBlock = bzip2.StructuralError("the ranges disagree on where a block starts")

// checkFile fails the pipeline unless a file's trails join.
func checkFile(path string, next func(*trail) bool) error {
	var trails []trail
	for {
		var t trail
		more := next(&t)
		if !more {
			return readError(path, joinTrails(trails))
		}
		trails = append(trails, t)
	}
}

// joinTrails follows a file through the trails of all its ranges. A file that was
// read more than once has several trails for each block.
func joinTrails(trails []trail) error {
	slices.SortFunc(trails, func(a, b trail) int { return cmp.Compare(a.Start, b.Start) })
	sumBefore := map[int64]uint32{} // for each block that a range leads to
	claimed := map[int64]bool{}
	for _, t := range trails {
		claimed[t.First] = true
	}
	for _, t := range trails {
		if t.Next > 0 && t.Next/8 < t.FileSize && !claimed[t.Next] {
			return &bzfile.DamageError{Start: t.Next, End: t.Next, Err: errStrayBlock}
		}
		var sum uint32
		if t.Start > 0 {
			if t.First == 0 {
				continue // the range lies within one block
			}
			var expected bool
			sum, expected = sumBefore[t.First]
			if !expected {
				return &bzfile.DamageError{Start: t.First, End: t.First, Err: errStrayBlock}
			}
		}
		if t.Footer > 0 {
			if t.Head.after(sum) != t.FooterSum {
				return &bzfile.DamageError{Start: t.Footer, End: t.Footer + stream.FooterBits, Err: stream.ErrChecksum}
			}
			sum = 0
		}
		sumBefore[t.Next] = t.Tail.after(sum)
	}
	return nil
}
