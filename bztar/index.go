package bztar

import (
	"archive/tar"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"math"
	"strings"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/saved"
)

// An Index lists the members of a .tar.bz2, and the blocks that hold them. The zero
// value is that of an empty archive. Its methods may be called at once from several
// goroutines, except for UnmarshalBinary.
type Index struct {
	blocks bzfile.Index
	table  table
	tree   []entry
}

// docs/index-format.md describes the saved form.
var format = saved.Format{Package: "bztar", Name: "tar index", Magic: "\x89BZT", Latest: 1}

var errIndexFields = errors.New("bztar: index is damaged: its fields describe no archive")

// newIndex checks and joins the parts of an index, which are in their saved forms.
func newIndex(blocks []byte, records string, count int) (*Index, error) {
	x := new(Index)
	ok := x.blocks.UnmarshalBinary(blocks) == nil
	if ok {
		x.table, ok = newTable(records, count, min(x.blocks.Size(), maxOffset))
	}
	if !ok {
		return nil, errIndexFields
	}
	x.tree = buildTree(&x.table)
	return x, nil
}

// Members yields the header of every member, as archive/tar reads it, in the archive's
// order. That includes those that an [FS] does not show. The caller may keep them.
func (x *Index) Members() iter.Seq[*tar.Header] {
	t := x.table
	return func(yield func(*tar.Header) bool) {
		for i := range t.starts {
			if !yield(&t.member(int32(i), true).Header) {
				return
			}
		}
	}
}

// MarshalBinary returns x in a compressed form that all later releases can read.
func (x *Index) MarshalBinary() ([]byte, error) {
	blocks, err := x.blocks.MarshalBinary()
	if err != nil {
		return nil, err
	}
	b := binary.AppendUvarint(format.Begin(format.Latest), uint64(len(x.table.starts)))
	b = binary.AppendUvarint(b, uint64(len(x.table.records)))
	out := bytes.NewBuffer(saved.AppendText(b, string(blocks)))
	z, err := bzip2.WriterConfig{}.NewWriter(out)
	if err != nil {
		return nil, err
	}
	// Without its WriteTo method, the strings.Reader is copied in pieces and not at once.
	if _, err := io.Copy(z, struct{ io.Reader }{strings.NewReader(x.table.records)}); err != nil {
		return nil, err
	}
	if err := z.Close(); err != nil {
		return nil, err
	}
	return format.Seal(out.Bytes()), nil
}

// UnmarshalBinary sets x to an index that MarshalBinary saved. If b is damaged or is
// past the limits, it returns an error and leaves x as it was. It does not keep b, and
// file systems that x has opened are not affected.
func (x *Index) UnmarshalBinary(b []byte) error {
	_, body, err := format.Open(b)
	if err != nil {
		return err
	}
	fields := saved.Fields{Rest: string(body)}
	count, size, blocks := fields.Number(0, math.MaxInt64), fields.Number(0, math.MaxInt64), fields.Text()
	switch {
	case fields.Invalid:
		return errIndexFields
	case count > maxMembers:
		return errTooManyMembers
	case size > maxTableSize:
		return errTableSize
	}
	records, ok := decompress(fields.Rest, int(size))
	if !ok {
		return errIndexFields
	}
	loaded, err := newIndex([]byte(blocks), records, int(count))
	if err == nil {
		*x = *loaded
	}
	return err
}

// decompress returns the data of a stream, which must have that size. It allocates
// the whole size only once a sixteenth has arrived, so a false claim costs little.
func decompress(compressed string, size int) (data string, ok bool) {
	z := bzip2.NewReader(strings.NewReader(compressed))
	defer z.Close()
	var start bytes.Buffer
	if _, err := io.CopyN(&start, z, int64(size/16)); err != nil {
		return "", false
	}
	var all strings.Builder
	all.Grow(size)
	_, err := io.CopyN(&all, io.MultiReader(&start, z), int64(size))
	if n, end := z.Read(make([]byte, 1)); err != nil || n > 0 || end != io.EOF {
		return "", false
	}
	return all.String(), true
}
