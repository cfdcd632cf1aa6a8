package seek

import "io"

// Blocks are the blocks of a file from a range's start on.
type Blocks interface {
	// Next moves to the next block, and reports whether it is still the range's.
	Next() (owned bool, err error)

	// Peek returns some of that block's unread data, and Skip marks some of those as read.
	Peek() []byte
	Skip(n int)

	Release()
}

// A Share reads the records of one range of a file. Its output starts after the first
// delimiter that starts in or after its first block. It ends by the same rule, applied to
// the first block past its range, which is why neighbouring ranges agree on their border.
type Share struct {
	blocks Blocks
	search DelimiterSearch

	skipping bool // the data is the rest of an earlier range's record
	pastEnd  bool // the current block is a later range's
	overrun  int  // the bytes of such blocks that were skipped
	err      error
}

// NewShare returns the Share of the range that owns the first of blocks. The range that is
// first in the file owns the first record too.
func NewShare(blocks Blocks, delim []byte, first bool) *Share {
	return &Share{blocks: blocks, search: DelimiterSearch{Delim: delim}, skipping: !first}
}

func (z *Share) Read(p []byte) (int, error) {
	for z.err == nil && len(p) > 0 {
		data := z.blocks.Peek()
		switch {
		case z.skipping && z.pastEnd && z.overrun == len(z.search.Delim)-1:
			z.Stop(io.EOF) // no delimiter starts in this range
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

func (z *Share) nextBlock() {
	owned, err := z.blocks.Next()
	z.pastEnd = !owned
	if err != nil {
		z.Stop(err)
	}
}

func (z *Share) skip(data []byte) {
	if z.pastEnd {
		// A delimiter that starts in the range ends within these bytes.
		data = data[:min(len(data), len(z.search.Delim)-1-z.overrun)]
	}
	n, found := z.search.Next(data)
	z.blocks.Skip(n)
	if z.pastEnd {
		z.overrun += n
	}
	if found {
		// The delimiter that ends the output starts past the range, but may overlap this one.
		z.search.KeepLast(z.overrun)
		z.skipping = false
	}
}

func (z *Share) deliver(p, data []byte) int {
	n, ended := min(len(p), len(data)), false
	if z.pastEnd {
		n, ended = z.search.Next(data[:n])
	}
	z.blocks.Skip(copy(p, data[:n]))
	if ended {
		z.Stop(io.EOF)
	}
	return n
}

// Stop makes every later Read return err.
func (z *Share) Stop(err error) {
	z.blocks.Release()
	z.err = err
}
