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
	z := &recordReader{scanner: NewScanner(r, start), end: min(end, seek.MaxOffset), skipping: start > 0}
	z.err = checkDelimiter(delim)
	switch {
	case z.err != nil:
	case start < 0 || end < 0:
		z.err = errNegativeOffset
	case start >= end:
		z.err = io.EOF
	default:
		z.search.delim = bytes.Clone(delim)
		if start > 0 {
			z.scanner.parts.Limit = z.end * 8
		}
	}
	return z
}

// A recordReader's output starts after the first delimiter that starts in or after
// its first block. It ends by the same rule, applied to the first block past its
// range, which is why neighbouring ranges agree on their border.
type recordReader struct {
	scanner *Scanner
	end     int64
	search  delimiterSearch

	skipping bool // the data is the rest of an earlier range's record
	pastEnd  bool // the current block is a later range's
	overrun  int  // the bytes of such blocks that were skipped
	err      error
}

func (z *recordReader) Read(p []byte) (int, error) {
	for z.err == nil && len(p) > 0 {
		data := z.scanner.peek()
		switch {
		case z.skipping && z.pastEnd && z.overrun == len(z.search.delim)-1:
			z.stop(io.EOF) // no delimiter starts in this range
		case len(data) == 0:
			z.nextBlock()
		case z.skipping:
			z.skip(data)
		default:
			return z.deliver(p, data), nil
		}
	}
	return 0, z.err
}

func (z *recordReader) nextBlock() {
	b, err := z.scanner.Next()
	z.pastEnd = b.Start/8 >= z.end
	if err != nil {
		z.stop(err)
	}
}

func (z *recordReader) skip(data []byte) {
	if z.pastEnd {
		// A delimiter that starts in the range ends within these bytes.
		data = data[:min(len(data), len(z.search.delim)-1-z.overrun)]
	}
	n, found := z.search.next(data)
	z.scanner.current.Skip(n)
	if z.pastEnd {
		z.overrun += n
	}
	if found {
		// The delimiter that ends the output starts past the range, but may overlap this one.
		z.search.keepLast(z.overrun)
		z.skipping = false
	}
}

func (z *recordReader) deliver(p, data []byte) int {
	n, ended := min(len(p), len(data)), false
	if z.pastEnd {
		n, ended = z.search.next(data[:n])
	}
	z.scanner.current.Skip(copy(p, data[:n]))
	if ended {
		z.stop(io.EOF)
	}
	return n
}

func (z *recordReader) stop(err error) {
	z.scanner.release()
	z.err = err
}
