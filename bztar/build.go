package bztar

import (
	"archive/tar"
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
	if err := listMembers(&archiveReader{blocks: blocks, members: &members}); err != nil {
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

func listMembers(r *archiveReader) error {
	for archive := tar.NewReader(r); ; r.headers = r.headers[:0] {
		h, err := nextHeader(archive)
		if err == nil {
			if err = r.members.add(h, r.headers); err == errTooManyMembers || err == errTableSize {
				return err
			}
		}
		switch {
		case err == nil:
		case err == io.EOF:
			return nil
		case r.err == bzip2.ErrTrailingData:
			return errInterrupted
		case r.err != nil && r.err != io.EOF:
			return r.err
		case r.members.count == 0:
			return fmt.Errorf("bztar: the data is not a tar archive: %w", err)
		default:
			return fmt.Errorf("bztar: the tar archive is invalid after %d members: %w", r.members.count, err)
		}
	}
}

// nextHeader takes any name, whatever GODEBUG says: the FS is what keeps names inside.
func nextHeader(r *tar.Reader) (*tar.Header, error) {
	h, err := r.Next()
	if err == tar.ErrInsecurePath {
		err = nil
	}
	return h, err
}

// An archiveReader yields the decompressed archive to a tar.Reader, and keeps the
// bytes of the headers that it reads.
type archiveReader struct {
	blocks  *blockindex.Builder
	members *tableBuilder

	block    *block.Block
	position int64
	skip     int64  // the bytes before position that are yet to be passed
	headers  []byte // from members.nextHeader to position
	err      error
}

func (r *archiveReader) Read(p []byte) (int, error) {
	for r.err == nil {
		if r.block == nil || r.block.Done() {
			r.block, r.err = r.blocks.Next()
			continue
		}
		data := r.block.Peek()
		if r.skip > 0 {
			n := min(r.skip, int64(len(data)))
			r.block.Skip(int(n))
			r.skip -= n
			continue
		}
		n := copy(p, data)
		r.block.Skip(n)
		r.position += int64(n)
		if inHeaders := min(r.position-r.members.nextHeader, int64(n)); inHeaders > 0 {
			r.headers = append(r.headers, p[n-int(inHeaders):n]...)
		}
		if len(r.headers) > maxHeaderSize {
			r.err = errHeaderSize
			break
		}
		return n, nil
	}
	return 0, r.err
}

// Seek lets the tar.Reader pass a member's data without a copy. It only ever
// moves forwards from the current position.
func (r *archiveReader) Seek(offset int64, _ int) (int64, error) {
	r.skip, r.position = r.skip+offset, r.position+offset
	return r.position, nil
}
