package bzfile

import (
	"bytes"
	"io"

	"github.com/bzip2/bzip2/internal/seek"
)

// NewRecordReader returns a reader of the records that belong to the bytes
// [start, end) of a compressed file. A record ends with delim, which it keeps,
// or with the data. Ranges that tile the file yield every record exactly once:
// joined in order, their output is the whole data. A range may be of any size,
// and may reach past the end of the file. r must cover the whole file.
//
// delim has 1 to 256 bytes, such as "\n" or "</page>\n"; with any other length, reads
// fail. A range owns the blocks that start in it, and the record after each delim that
// starts in those blocks. The range that holds byte 0 owns the first record too.
// Occurrences that overlap all count. With "\n\n", the output of a range may thus
// end after the second or the third of three newlines.
//
// The reader stops at damage with a [*DamageError], perhaps within a record. It
// verifies at least one block past its own, so some range of a tiling reports
// any damaged block. There are two things that it cannot check, and [Map] can. A
// stream's own checksum is checked only by a range that sees all of the stream. And
// a crafted file can hide a block inside another, where a range that starts there
// takes it for real.
func NewRecordReader(r io.ReaderAt, start, end int64, delim []byte) io.Reader {
	blocks := &rangeBlocks{scanner: NewScanner(r, start), end: min(end, seek.MaxOffset)}
	share := seek.NewShare(blocks, bytes.Clone(delim), start == 0)
	switch err := checkDelimiter(delim); {
	case err != nil:
		share.Stop(err)
	case start < 0 || end < 0:
		share.Stop(errNegativeOffset)
	case start >= end:
		share.Stop(io.EOF)
	case start > 0:
		blocks.scanner.parts.Limit = blocks.end * 8
	}
	return share
}

// rangeBlocks are those of a Scanner, of which a range owns all that start before its end.
type rangeBlocks struct {
	scanner *Scanner
	end     int64
}

func (r *rangeBlocks) Next() (owned bool, err error) {
	b, err := r.scanner.Next()
	return b.Start/8 < r.end, err
}

func (r *rangeBlocks) Peek() []byte { return r.scanner.peek() }
func (r *rangeBlocks) Skip(n int)   { r.scanner.current.Skip(n) }
func (r *rangeBlocks) Release()     { r.scanner.parts.Release() }
