// Package bzfile works with large, growing and damaged bzip2 files.
//
// It rests on one property of the format. A file is a sequence of blocks, each
// of which starts with the same 48-bit magic, carries its own checksum and can be
// decoded alone. So it works on the files of any encoder.
//
//   - A [File] reads at any offset of the data, and follows a file that grows. It
//     notes where the blocks lie in an [Index], which can be saved. [BuildIndex]
//     and [NewWriter] make one too.
//   - [Map] and [MapReader] work through a file's records on several cores, and can
//     resume. [NewRecordReader] reads those of one byte range, so that several
//     machines can share a file.
//   - [Append] adds to a log, even one that a crash has cut off.
//   - A [Scanner] finds the blocks from any offset on, and goes on after damage.
//
// No byte of a block is returned before that block's checksum is verified.
package bzfile

import (
	"fmt"

	"github.com/bzip2/bzip2/internal/seek"
)

// A Block describes one verified block of a file.
type Block struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Start is the offset in the file of the block's first bit, and End that of
	// the bit after its last. Blocks need not lie on byte borders.
	Start, End int64

	// Size is the length in bytes of the decompressed data.
	Size int64

	// CRC is the checksum of that data, as package crc computes it.
	CRC uint32
}

// A DamageError reports a part of a file that is not valid bzip2.
type DamageError struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Start and End bound the part, in bits, End excluded. They are equal where
	// something is missing, as in a file that is cut off between two blocks.
	Start, End int64

	// Err is the first fault in the part: a [bzip2.StructuralError], or
	// [io.ErrUnexpectedEOF] if the file ended too soon.
	Err error
}

// Error gives the range in bytes, and the cause.
func (e *DamageError) Error() string {
	if e.Start == e.End {
		return fmt.Sprintf("bzfile: damage at byte %d: %v", e.Start/8, e.Err)
	}
	return fmt.Sprintf("bzfile: damage from byte %d to %d: %v", e.Start/8, seek.BytesFor(e.End), e.Err)
}

// Unwrap returns e.Err.
func (e *DamageError) Unwrap() error { return e.Err }

func newDamage(start, end int64, cause error) error {
	return &DamageError{Start: start, End: end, Err: cause}
}
