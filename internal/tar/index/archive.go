package index

import (
	"io"
	"sync/atomic"

	"github.com/bzip2/bzip2/bzfile"
)

// An Archive is an index together with its file. It is safe for concurrent use.
type Archive struct {
	Index
	source  io.ReaderAt
	data    *bzfile.File
	checked atomic.Bool
}

// Open returns the Archive of r, and reads nothing yet. It ignores c.Index.
func (x *Index) Open(r io.ReaderAt, c bzfile.Config) *Archive {
	c.Index = x.Blocks()
	return &Archive{Index: *x, source: r, data: c.Open(r)}
}

// Check compares the index with the file, unless that has succeeded before. It is for
// what no block vouches for: holes, and that a member is empty.
func (a *Archive) Check() error {
	if a.checked.Load() {
		return nil
	}
	err := a.Blocks().Check(a.source)
	a.checked.Store(err == nil)
	return err
}

// Content returns the data of a member that is a regular file.
func (a *Archive) Content(member int32) *io.SectionReader {
	start, size := a.table.offsets[member], a.Summary(member).Size
	if cursors := a.table.sparse[member]; cursors != nil {
		return io.NewSectionReader(&sparseFile{a, start, size, cursors}, 0, size)
	}
	return io.NewSectionReader(a.data, start, size)
}

// IsWhole reports whether the indexed blocks hold all the data of a member. Only the
// last member of an index that Build returned with an error can fail this.
func (x *Index) IsWhole(member int32) bool {
	return member < x.table.count()-1 || x.table.dataEnd <= x.blocks.Size()
}
