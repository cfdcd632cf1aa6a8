package index

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/base/saved"
	"github.com/bzip2/bzip2/internal/seek"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// docs/index-format.md describes the saved form.
var format = saved.Format{Package: "bztar", Name: "tar index", Magic: "\x89BZT", Latest: 1}

// minRecordSize is that of a record whose every field is one byte, and gap two.
const minRecordSize = 20

var (
	errFields     = errors.New("bztar: index is damaged: its fields describe no archive")
	errRecordSize = fmt.Errorf("bztar: index is damaged: a record is invalid, or takes more than %d MiB", tarheader.MaxHeaderSize>>20)
)

// MarshalBinary returns the saved form of x.
func (x *Index) MarshalBinary() ([]byte, error) {
	b := binary.AppendUvarint(format.Begin(format.Latest), uint64(x.table.count()))
	b = binary.AppendUvarint(b, uint64(len(x.table.records)))
	out := bytes.NewBuffer(saved.AppendText(b, string(x.blocks.Marshal())))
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

// UnmarshalBinary is the reverse of MarshalBinary. With an error, it leaves x as it was.
func (x *Index) UnmarshalBinary(b []byte) error {
	_, body, err := format.Open(b)
	if err != nil {
		return err
	}
	fields := saved.Fields{Rest: string(body)}
	count, size := fields.Number(0, math.MaxInt64), fields.Number(0, math.MaxInt64)
	blocks, err := seek.Unmarshal([]byte(fields.Text()))
	switch {
	case err != nil:
		return errFields
	case count > maxMembers:
		return errTooManyMembers
	case size > maxTableSize:
		return errTableSize
	case size > count*maxRecordSize:
		return errRecordSize
	case size < count*minRecordSize:
		return errFields
	}
	t, err := loadTable(fields.Rest, int(size), int(count))
	if err != nil {
		return err
	}
	if t.dataEnd > blocks.Size() {
		return errFields
	}
	loaded, err := newIndex(blocks, t)
	if err == nil {
		*x = *loaded
	}
	return err
}

// loadTable decompresses count records of size bytes in all, and checks them as they
// arrive. So a record that is too long is refused before it is expanded.
func loadTable(compressed string, size, count int) (t table, err error) {
	z := bzip2.NewReader(strings.NewReader(compressed))
	defer z.Close()
	records := new(strings.Builder)
	for capacity := 0; records.Len() < size; {
		if records.Len() == capacity {
			capacity = nextCapacity(capacity, t.parsed, size)
			records = regrow(records, capacity)
			t.reserve(min(count, capacity/minRecordSize))
		}
		step := min(capacity-records.Len(), tarheader.MaxHeaderSize)
		if _, err := io.CopyN(records, z, int64(step)); err != nil {
			return table{}, errFields
		}
		if err := t.extend(records.String(), count); err != nil {
			return table{}, err
		}
		if len(t.starts) == count && t.parsed < size {
			return table{}, errFields
		}
	}
	if n, err := z.Read(make([]byte, 1)); n > 0 || err != io.EOF || len(t.starts) < count {
		return table{}, errFields
	}
	return t, nil
}

// nextCapacity doubles the room for records, so that a false size costs little. Once a
// sixteenth of them have proved valid it trusts the size, which saves the largest copies.
func nextCapacity(capacity, valid, size int) int {
	const least = 64 << 10
	if valid >= size/16 {
		return size
	}
	return min(max(2*capacity, least), size)
}

// regrow copies old into a Builder of exactly that capacity, which Grow would exceed.
func regrow(old *strings.Builder, capacity int) *strings.Builder {
	b := new(strings.Builder)
	b.Grow(capacity)
	b.WriteString(old.String())
	return b
}
