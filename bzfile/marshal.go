package bzfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/stream"
)

// docs/index-format.md describes the saved form.
const (
	indexMagic   = "\x89BZI"
	indexVersion = 1

	minEntryBytes = 3 + crc32.Size

	// The decoder takes at most 16 MiB of tables, and symbols need under 3 MB.
	maxBlockBits = 8 * 20 << 20

	// Five RLE1 bytes stand for up to 259.
	maxBlockSize = block.MaxRLE1Size / 5 * 259
)

var (
	errNotIndex      = errors.New("bzfile: not a bzip2 index")
	errIndexChecksum = errors.New("bzfile: index is damaged: checksum mismatch")
	errIndexFields   = errors.New("bzfile: index is damaged: its fields describe no bzip2 file")
)

// MarshalBinary returns x in a form that all later releases can read. It takes
// about 11 bytes for each block.
func (x *Index) MarshalBinary() ([]byte, error) {
	b := append([]byte(indexMagic), indexVersion)
	b = binary.AppendUvarint(b, uint64(len(x.blocks)))
	var end int64
	for _, e := range x.blocks {
		b = binary.AppendUvarint(b, uint64(e.start-end))
		b = binary.AppendUvarint(b, uint64(e.end-e.start))
		b = binary.AppendUvarint(b, uint64(e.size))
		b = binary.BigEndian.AppendUint32(b, e.crc)
		end = e.end
	}
	b = binary.AppendUvarint(b, uint64(x.lastFooter-end))
	return binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b)), nil
}

// UnmarshalBinary sets x to an index that MarshalBinary saved. If b is damaged,
// it returns an error and leaves x as it was. It does not keep b, and readers
// that x has opened are not affected.
func (x *Index) UnmarshalBinary(b []byte) error {
	body, err := indexBody(b)
	if err != nil {
		return err
	}
	fields := fieldReader{rest: body}
	blocks := make([]entry, fields.number(0, int64(len(body)/minEntryBytes)))
	var end, offset int64
	for i := range blocks {
		e := &blocks[i]
		e.start = end + fields.number(0, stream.MaxOffset*8-end)
		e.end = e.start + fields.number(block.MagicBits, maxBlockBits)
		e.offset, e.size = offset, fields.number(1, maxBlockSize)
		e.crc = fields.checksum()
		end, offset = e.end, offset+e.size
	}
	lastFooter := end + fields.number(0, stream.MaxOffset*8-end)
	if fields.invalid || len(fields.rest) > 0 {
		return errIndexFields
	}
	*x = Index{blocks: blocks, lastFooter: lastFooter}
	return nil
}

// indexBody checks the magic, the version and the checksum, and returns what
// lies between the last two.
func indexBody(b []byte) ([]byte, error) {
	const headerSize = len(indexMagic) + 1
	if len(b) < headerSize || !bytes.HasPrefix(b, []byte(indexMagic)) {
		return nil, errNotIndex
	}
	if version := b[headerSize-1]; version != indexVersion {
		return nil, fmt.Errorf("bzfile: index has version %d, and this release reads only version %d", version, indexVersion)
	}
	end := len(b) - crc32.Size
	if end < headerSize || crc32.ChecksumIEEE(b[:end]) != binary.BigEndian.Uint32(b[end:]) {
		return nil, errIndexChecksum
	}
	return b[headerSize:end], nil
}

// A fieldReader gives zero for a field that is missing or out of range.
type fieldReader struct {
	rest    []byte
	invalid bool
}

func (r *fieldReader) number(least, most int64) int64 {
	u, n := binary.Uvarint(r.rest)
	if v := int64(u); n > 0 && v >= least && v <= most {
		r.rest = r.rest[n:]
		return v
	}
	*r = fieldReader{invalid: true}
	return 0
}

func (r *fieldReader) checksum() uint32 {
	if len(r.rest) < crc32.Size {
		*r = fieldReader{invalid: true}
		return 0
	}
	v := binary.BigEndian.Uint32(r.rest)
	r.rest = r.rest[crc32.Size:]
	return v
}
