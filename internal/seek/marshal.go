package seek

import (
	"encoding/binary"
	"errors"
	"hash/crc32"

	"github.com/bzip2/bzip2/internal/base/saved"
	"github.com/bzip2/bzip2/internal/codec/block"
)

// docs/index-format.md describes the saved form. The versions differ only in
// their last field.
const versionWhole, versionPartial = 1, 2

var format = saved.Format{Package: "bzfile", Name: "bzip2 index", Magic: "\x89BZI", Latest: versionPartial}

const (
	minEntryBytes = 3 + crc32.Size

	// The decoder takes at most 16 MiB of tables, and symbols need under 3 MB.
	maxBlockBits = 8 * (20 << 20)

	// Five RLE1 bytes stand for up to 259.
	maxBlockSize = block.MaxRLE1Size / 5 * 259
)

var errFields = errors.New("bzfile: index is damaged: its fields describe no bzip2 file")

// Marshal returns the saved form of x.
func (x *Index) Marshal() []byte {
	if x.Partial() {
		b, _ := x.appendEntries(format.Begin(versionPartial))
		return format.Seal(binary.AppendUvarint(b, uint64(x.OpenLevel)))
	}
	b, end := x.appendEntries(format.Begin(versionWhole))
	return format.Seal(binary.AppendUvarint(b, uint64(x.LastFooter-end)))
}

func (x *Index) appendEntries(b []byte) (_ []byte, end int64) {
	b = binary.AppendUvarint(b, uint64(len(x.Blocks)))
	for _, e := range x.Blocks {
		b = binary.AppendUvarint(b, uint64(e.Start-end))
		b = binary.AppendUvarint(b, uint64(e.End-e.Start))
		b = binary.AppendUvarint(b, uint64(e.Size))
		b = binary.BigEndian.AppendUint32(b, e.CRC)
		end = e.End
	}
	return b, end
}

// Unmarshal returns the index that Marshal saved. It does not keep b.
func Unmarshal(b []byte) (Index, error) {
	version, body, err := format.Open(b)
	if err != nil {
		return Index{}, err
	}
	fields := saved.Fields{Rest: string(body)}
	x := Index{Blocks: make([]Entry, fields.Count(minEntryBytes))}
	var end, offset int64
	for i := range x.Blocks {
		e := &x.Blocks[i]
		e.Start = end + fields.Number(0, MaxOffset*8-end)
		e.End = e.Start + fields.Number(block.MagicBits, maxBlockBits)
		e.Offset, e.Size = offset, fields.Number(1, maxBlockSize)
		e.CRC = fields.Checksum()
		end, offset = e.End, offset+e.Size
	}
	switch {
	case version == versionWhole:
		x.LastFooter = end + fields.Number(0, MaxOffset*8-end)
	case len(x.Blocks) == 0:
		fields.Fail()
	default:
		x.OpenLevel = int(fields.Number(1, block.MaxLevel))
	}
	if fields.Invalid || fields.Rest != "" {
		return Index{}, errFields
	}
	return x, nil
}
