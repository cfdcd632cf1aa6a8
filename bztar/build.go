package bztar

import (
	"fmt"
	"io"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/blockindex"
)

// BuildIndex decodes and verifies all of r, in one pass, and returns the index of its
// members and blocks. It obeys c, and fails, as a [bzip2.Reader] does. A fault in the
// tar inside gives an error that wraps archive/tar's. Like tar, it lists no member
// after the archive's end marker.
//
// With [bzip2.ErrTrailingData], which it gives only after a whole archive, it also
// returns the index. With any other error, the index is nil.
func BuildIndex(r io.Reader, c bzip2.ReaderConfig) (*Index, error) {
	blocks := blockindex.NewBuilder(r, c)
	defer blocks.Release()
	var members tableBuilder
	if err := listMembers(&members, &archiveReader{blocks: blocks}); err != nil {
		return nil, err
	}
	ending := blocks.Drain()
	if ending != nil && ending != bzip2.ErrTrailingData {
		return nil, ending
	}
	x, err := newIndex(blocks.Index.Marshal(), members.records.String(), members.count)
	if err != nil {
		return nil, err
	}
	return x, ending
}

// errInterrupted stands for ErrTrailingData where members may be missing.
const errInterrupted = bzip2.StructuralError("trailing data before the end of the tar archive")

func listMembers(members *tableBuilder, r *archiveReader) error {
	var headers headerReader
	for {
		h, err := headers.next(r)
		if err == nil {
			err = members.add(h, headers.raw)
		}
		if err == nil {
			r.skipTo(members.nextHeader)
			if r.position < members.dataEnd {
				err = io.ErrUnexpectedEOF
			}
		}
		switch {
		case err == nil:
		case r.err == bzip2.ErrTrailingData:
			return errInterrupted
		case r.err != nil && r.err != io.EOF:
			return r.err
		case err == io.EOF:
			return nil
		case err == errTooManyMembers || err == errTableSize || err == errHeaderSize:
			return err
		case members.count == 0:
			return fmt.Errorf("bztar: the data is not a tar archive: %w", err)
		default:
			return fmt.Errorf("bztar: the tar archive is invalid after member %d: %w", members.count, err)
		}
	}
}

// An archiveReader yields the decompressed archive. Its first error is final.
type archiveReader struct {
	blocks   *blockindex.Builder
	block    *block.Block
	position int64
	err      error
}

// peek returns some of the unread data, or sets r.err.
func (r *archiveReader) peek() []byte {
	if r.block == nil || r.block.Done() {
		if r.block, r.err = r.blocks.Next(); r.err != nil {
			return nil
		}
	}
	return r.block.Peek()
}

func (r *archiveReader) skip(n int) {
	r.block.Skip(n)
	r.position += int64(n)
}

func (r *archiveReader) Read(p []byte) (int, error) {
	n := copy(p, r.peek())
	if r.err == nil {
		r.skip(n)
	}
	return n, r.err
}

// skipTo moves on to an offset, or as far as it can.
func (r *archiveReader) skipTo(offset int64) {
	for r.position < offset && r.peek() != nil {
		r.skip(int(min(offset-r.position, int64(len(r.peek())))))
	}
}
