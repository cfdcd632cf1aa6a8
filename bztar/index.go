package bztar

import (
	"archive/tar"
	"io"
	"iter"

	"github.com/bzip2/bzip2"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
	tarindex "github.com/bzip2/bzip2/internal/tar/index"
)

// An Index lists the members of a .tar.bz2, and the blocks that hold them. The zero
// value is that of an empty archive. Its methods may be called at once from several
// goroutines, except for UnmarshalBinary.
type Index struct{ index tarindex.Index }

// BuildIndex decodes and verifies all of r, in one pass, and returns the index of its
// members and blocks. It obeys c, and fails, as a [bzip2.Reader] does. A fault in the
// tar inside gives an error that wraps [tar.ErrHeader] or [io.ErrUnexpectedEOF].
//
// It returns the index of the archive along with two errors: [bzip2.ErrTrailingData], and
// one that says that more members follow the end marker, as after "cat a.tbz b.tbz". With
// any other error, the index is nil.
func BuildIndex(r io.Reader, c bzip2.ReaderConfig) (*Index, error) {
	x, err := tarindex.Build(r, c)
	if err != nil && err != bzip2.ErrTrailingData && !tarheader.HidesMembers(err) {
		return nil, err
	}
	return &Index{*x}, err
}

// Members yields the header of every member, in the archive's order. That includes those
// that an [FS] does not show. The caller may keep them. They are as archive/tar reads
// them, except that the records of a global header apply to the later members' fields.
func (x *Index) Members() iter.Seq[*tar.Header] {
	members := x.index.Members()
	return func(yield func(*tar.Header) bool) {
		for _, h := range members {
			if !yield(h) {
				return
			}
		}
	}
}

// MarshalBinary returns x in a compressed form that all later releases can read.
func (x *Index) MarshalBinary() ([]byte, error) { return x.index.MarshalBinary() }

// UnmarshalBinary sets x to an index that MarshalBinary saved. If b is damaged or is
// past the limits, it returns an error and leaves x as it was. It does not keep b, and
// file systems that x has opened are not affected.
func (x *Index) UnmarshalBinary(b []byte) error { return x.index.UnmarshalBinary(b) }
