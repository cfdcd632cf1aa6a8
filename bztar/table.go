package bztar

import (
	"archive/tar"
	"fmt"
	"strings"

	"github.com/bzip2/bzip2/internal/saved"
)

// A table lists the members of an archive, in its order. It never changes.
type table struct {
	records string
	starts  []uint32 // of each member's record
	offsets []int64  // of each member's data, in the decompressed archive
}

// newTable checks that records describe count members within archiveSize bytes.
func newTable(records string, count int, archiveSize int64) (t table, ok bool) {
	const minRecordSize = 20
	if count > len(records)/minRecordSize {
		return table{}, false
	}
	t = table{records, make([]uint32, count), make([]int64, count)}
	fields := saved.Fields{Rest: records}
	var m member
	var end int64
	for i := range count {
		t.starts[i] = uint32(len(records) - len(fields.Rest))
		m.readRecord(&fields, false)
		t.offsets[i] = padded(end) + m.gap
		if end = t.offsets[i] + m.storedSize(); fields.Invalid || end > archiveSize {
			return table{}, false
		}
	}
	return t, fields.Rest == ""
}

func (t *table) fields(i int32) saved.Fields { return saved.Fields{Rest: t.records[t.starts[i]:]} }

func (t *table) names(i int32) (name string, typeflag byte, linkname string) {
	fields := t.fields(i)
	return readNames(&fields)
}

func (t *table) member(i int32, withPAX bool) *member {
	m, fields := new(member), t.fields(i)
	m.readRecord(&fields, withPAX)
	return m
}

// A tableBuilder collects the records of an archive that is being read or written.
type tableBuilder struct {
	records    strings.Builder
	count      int
	dataEnd    int64  // the offset in the archive after the last member's data
	nextHeader int64  // and after its padding
	member     member // here, and not on the heap for each call
	record     []byte
}

// add appends a member, given the bytes from nextHeader to its data.
func (b *tableBuilder) add(h *tar.Header, raw []byte) (err error) {
	m := &b.member
	*m = member{Header: *h, gap: int64(len(raw))}
	if m.fragments, err = sparseMap(h, raw); err != nil {
		return err
	}
	b.record = m.appendRecord(b.record[:0])
	switch {
	case b.count == maxMembers:
		return errTooManyMembers
	case len(b.record) > maxTableSize-b.records.Len():
		return errTableSize
	case m.storedSize() > maxOffset-b.nextHeader:
		return fmt.Errorf("%w: the size is too large", tar.ErrHeader)
	}
	b.records.Grow(len(b.record)) // which doubles, and so leaves less garbage than append
	b.records.Write(b.record)
	b.count++
	b.dataEnd = b.nextHeader + m.gap + m.storedSize()
	b.nextHeader = padded(b.dataEnd)
	return nil
}
