package index

import (
	"archive/tar"

	"github.com/bzip2/bzip2/internal/base/saved"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// A table lists the members of an archive, in its order.
type table struct {
	records string
	starts  []uint32           // of each member's record
	offsets []int64            // of each member's data, in the decompressed archive
	sparse  map[int32][]cursor // for the members that are sparse

	parsed  int   // how much of records the lists cover
	dataEnd int64 // of the last member
}

// maxRecordSize bounds a record. Its two parts are each limited to one member's headers.
const maxRecordSize = 2 * tarheader.MaxHeaderSize

// extend adds to t the members that records has after those in t, up to a total of count.
// It stops without an error at a record that may only be incomplete.
func (t *table) extend(records string, count int) error {
	t.records = records
	var r record
	for len(t.starts) < count {
		rest := records[t.parsed:]
		header := rest[:min(len(rest), tarheader.MaxHeaderSize)]
		fields := saved.Fields{Rest: header}
		r.readScalars(&fields)
		skipPAX(&fields)
		if fields.Invalid && len(header) == tarheader.MaxHeaderSize {
			return errRecordSize
		}

		fields.Rest = rest[len(header)-len(fields.Rest):]
		stored, cursors := readSparseMap(&fields, r.Size)
		switch {
		case fields.Invalid && len(rest) >= maxRecordSize:
			return errFields
		case fields.Invalid:
			return nil
		}
		if err := t.add(&r, stored, cursors); err != nil {
			return err
		}
		t.parsed = len(records) - len(fields.Rest)
	}
	return nil
}

func (t *table) add(r *record, stored int64, cursors []cursor) error {
	if !tarheader.HasData(r.Typeflag) {
		stored = 0
	}
	offset := tarheader.Padded(t.dataEnd) + r.gap
	if stored < 0 || stored > tarheader.MaxOffset-offset {
		return errFields
	}
	if cursors != nil {
		if t.sparse == nil {
			t.sparse = map[int32][]cursor{}
		}
		t.sparse[t.count()] = cursors
	}
	t.starts = append(t.starts, uint32(t.parsed))
	t.offsets = append(t.offsets, offset)
	t.dataEnd = offset + stored
	return nil
}

// reserve makes room for count members in all.
func (t *table) reserve(count int) {
	t.starts = append(make([]uint32, 0, count), t.starts...)
	t.offsets = append(make([]int64, 0, count), t.offsets...)
}

func (t *table) count() int32 { return int32(len(t.starts)) }

func (t *table) fields(i int32) saved.Fields { return saved.Fields{Rest: t.records[t.starts[i]:]} }

// names returns a header with only the name, the type and the link's target.
func (t *table) names(i int32) (h tar.Header) {
	fields := t.fields(i)
	h.Name, h.Typeflag, h.Linkname = readNames(&fields)
	return h
}

// Summary is Header without the pax records, of which there may be a million.
func (t *table) Summary(i int32) *tar.Header {
	r, fields := new(record), t.fields(i)
	r.readScalars(&fields)
	return &r.Header
}

// Header returns a new copy of a member's header.
func (t *table) Header(i int32) *tar.Header {
	r, fields := new(record), t.fields(i)
	r.readScalars(&fields)
	r.readPAX(&fields)
	return &r.Header
}
