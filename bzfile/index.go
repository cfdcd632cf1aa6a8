package bzfile

import (
	"io"
	"iter"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/seek"
)

// An Index says where each block of a file lies, and which data it holds. It is
// whole if it reaches the file's end. One from [File.Index] or [Writer.Index] may
// be partial: it then covers the file up to the end of some block.
//
// It takes 40 bytes of memory for each block. Its methods may be called at once
// from several goroutines, except for UnmarshalBinary.
type Index seek.Opaque

func newIndex(table seek.Index) *Index { return (*Index)(seek.Hide(table)) }

func (x *Index) table() *seek.Index { return (*seek.Opaque)(x).Index() }

// BuildIndex decodes and verifies all of r, in one pass, and returns its index.
// It obeys c, and fails, as a [bzip2.Reader] does. Set c.Concurrency to use
// several cores.
//
// With [bzip2.ErrTrailingData] it also returns the index, which covers all the
// streams before the other bytes. With any other error, the index is nil.
func BuildIndex(r io.Reader, c bzip2.ReaderConfig) (*Index, error) {
	b := seek.NewBuilder(r, c)
	defer b.Release()
	err := b.Drain()
	if err != nil && err != bzip2.ErrTrailingData {
		return nil, err
	}
	return newIndex(b.Index), err
}

// Size returns the number of bytes of data that x covers.
func (x *Index) Size() int64 { return x.table().Size() }

// Blocks yields the blocks in order, each with its offset in the data.
func (x *Index) Blocks() iter.Seq2[int64, Block] {
	entries := x.table().Blocks
	return func(yield func(int64, Block) bool) {
		for _, e := range entries {
			if !yield(e.Offset, Block{Start: e.Start, End: e.End, Size: e.Size, CRC: e.CRC}) {
				return
			}
		}
	}
}

// MarshalBinary returns x in a form that all later releases can read. It takes
// about 11 bytes for each block.
func (x *Index) MarshalBinary() ([]byte, error) { return x.table().Marshal(), nil }

// UnmarshalBinary sets x to an index that MarshalBinary saved. If b is damaged,
// it returns an error and leaves x as it was. It does not keep b, and Files
// that were opened with x are not affected.
func (x *Index) UnmarshalBinary(b []byte) error {
	table, err := seek.Unmarshal(b)
	if err == nil {
		*x.table() = table
	}
	return err
}

// ErrIndexMismatch is wrapped by every error that says that an index was built
// from another file, or from another version of this one.
var ErrIndexMismatch = seek.ErrMismatch

// Check returns an error that wraps [ErrIndexMismatch] if x is not r's index. That
// includes a file with more streams than a whole index knows. Any other error is r's.
//
// It compares the checksum of every stream, and of every block in a stream that x leaves
// open, at up to one short read each. It decodes no block, so it finds a stale index, but
// not damage. The zero Index matches any file. [Config.Index] still takes the index of a
// file that has only grown.
func (x *Index) Check(r io.ReaderAt) error { return x.table().Check(r) }
