package index

import (
	"io"
	"strings"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/seek"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// Build decodes and verifies all of r, and returns its index. With an error, it returns
// the index of what came before the fault, or nil if that is past a limit. The index
// is whole only if the error is nil, is bzip2.ErrTrailingData, or header.HidesMembers.
func Build(r io.Reader, c bzip2.ReaderConfig) (*Index, error) {
	blocks := seek.NewBuilder(r, c)
	defer blocks.Release()
	var b Builder
	members := tarheader.NewReader(blocks)
	m, ending := members.Next()
	for ; ending == nil; m, ending = members.Next() {
		if err := b.Add(m); err != nil {
			return nil, err
		}
	}
	if ending == io.EOF {
		ending = members.Finish()
	}
	x, err := b.Index((*bzfile.Index)(seek.Hide(blocks.Index)))
	if err != nil {
		return nil, err
	}
	return x, ending
}

// A Builder collects the members of an archive that is being read or written.
type Builder struct {
	records strings.Builder
	count   int
	record  []byte
}

// Add appends a member.
func (b *Builder) Add(m *tarheader.Member) error {
	b.record = appendHeader(b.record[:0], m)
	if len(b.record) > tarheader.MaxHeaderSize { // global records can add to a member's own
		return tarheader.ErrHeaderSize
	}
	b.record = appendSparseMap(b.record, m.Fragments)
	switch {
	case b.count == maxMembers:
		return errTooManyMembers
	case len(b.record) > maxTableSize-b.records.Len():
		return errTableSize
	}
	b.records.Grow(len(b.record)) // which doubles, and so leaves less garbage than append
	b.records.Write(b.record)
	b.count++
	return nil
}

// Index returns the index of the members so far, given that of their blocks.
func (b *Builder) Index(blocks *bzfile.Index) (*Index, error) {
	var t table
	t.reserve(b.count)
	if err := t.extend(b.records.String(), b.count); err != nil {
		return nil, err
	}
	return newIndex(*(*seek.Opaque)(blocks).Index(), t)
}
