package bzfile

import (
	"bytes"
	"io"

	"github.com/bzip2/bzip2/internal/stream"
)

// NewSplitReader returns a reader of the records that belong to the bytes
// [start, end) of a compressed file. A record ends with delim, which it keeps,
// or with the data. Ranges that tile the file yield every record exactly once:
// joined in order, their output is the whole data. A range may be of any size,
// and may reach past the end of the file. r must cover the whole file.
//
// A range owns the blocks that start in it, and the record after each delim in
// those blocks. The range that holds byte 0 owns the first record too.
//
// The reader stops at damage with a [*DamageError], perhaps within a record. It
// verifies at least one block past its own, so some range of a tiling reports
// any damaged block. Two things are beyond it. A stream's own checksum is checked
// only by a range that sees all of the stream. And a crafted file can hide a
// block inside another, where a range that starts there takes it for real.
func NewSplitReader(r io.ReaderAt, start, end int64, delim byte) io.Reader {
	z := &splitReader{scanner: NewScanner(r, start), end: min(end, stream.MaxOffset), delim: delim, skipping: start > 0}
	switch {
	case start < 0 || end < 0:
		z.err = errNegativeOffset
	case start >= end:
		z.err = io.EOF
	case start > 0:
		z.scanner.walker.Limit = z.end * 8
	}
	return z
}

type splitReader struct {
	scanner *Scanner
	end     int64
	delim   byte

	skipping bool // the data is the rest of an earlier range's record
	pastEnd  bool // the current block is a later range's
	err      error
}

func (z *splitReader) Read(p []byte) (int, error) {
	for z.err == nil && len(p) > 0 {
		data := z.scanner.peek()
		switch {
		case len(data) == 0:
			z.nextBlock()
		case z.skipping:
			n, ended := z.restOfRecord(data)
			z.scanner.current.Skip(n)
			z.skipping = !ended
		default:
			return z.deliver(p, data), nil
		}
	}
	return 0, z.err
}

func (z *splitReader) nextBlock() {
	b, err := z.scanner.Next()
	z.pastEnd = b.Start/8 >= z.end
	if err != nil {
		z.stop(err)
	} else if z.pastEnd && z.skipping {
		z.stop(io.EOF)
	}
}

func (z *splitReader) deliver(p, data []byte) int {
	n, ended := min(len(p), len(data)), false
	if z.pastEnd {
		n, ended = z.restOfRecord(data[:n])
	}
	z.scanner.current.Skip(copy(p, data[:n]))
	if ended {
		z.stop(io.EOF)
	}
	return n
}

// restOfRecord returns how much of data belongs to the open record, and whether
// that ends it.
func (z *splitReader) restOfRecord(data []byte) (n int, ended bool) {
	if i := bytes.IndexByte(data, z.delim); i >= 0 {
		return i + 1, true
	}
	return len(data), false
}

func (z *splitReader) stop(err error) {
	z.scanner.release()
	z.err = err
}
