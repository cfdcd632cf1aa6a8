package wzip

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/bzip2/bzip2/internal/base/saved"
	"github.com/bzip2/bzip2/wzip/internal/wavelet"
)

// The saved index, which docs/wzip-format.md specifies in full:
//
//	index = "WZIX" version entry* 0 crc
//	entry = header checksum size [head tail samples directory]
//
// An entry repeats a block's header and checksum. The part in brackets has size
// bytes, and makes the block an FM-index; where size is 0, a query scans the block.

const indexVersion = 1

var indexFormat = saved.Format{Name: "wzip index", Magic: "WZIX", Latest: indexVersion, Wraps: ErrCorrupt, Checksum: wavelet.Checksum}

const (
	// The index holds the row of every so many text positions, in rowLen bytes.
	sampleSpacing = 128
	rowLen        = 3

	// edgeLen bytes from each end of a block decide most matches across that end.
	edgeLen = 32

	// A shorter block is decoded as fast as it is searched. A block of this length
	// holds any pattern, so a match crosses at most one of its ends.
	minSearchedLen = maxPatternLen
)

var (
	errNotGamma = fmt.Errorf("wzip: only a file of the Gamma coder can be indexed: decompress it, and compress it again with that coder: %w", errors.ErrUnsupported)

	errIndexFields = corrupt("index is damaged: its fields describe no wzip file")
)

// An Index lets a [Text] search and read one file of the [Gamma] coder without
// decompressing it. Saved, it takes under 4% of the data's size with the default
// block size, and in memory about 7%.
//
// The checksums in an index guard against accidents. One that was forged, with its
// checksums put right, can give wrong results, but no panic and no endless query.
//
// An Index is safe for concurrent use, except for UnmarshalBinary. The zero value is
// the index of a file without data.
type Index struct {
	saved   []byte
	entries []entry
	size    int64
}

// An entry describes a block.
type entry struct {
	header   blockHeader
	checksum uint32
	start    int64 // in the data

	// head and tail are set in the blocks that a query need not scan: those with a
	// directory, and the long uniform ones.
	head, tail []byte
	samples    []byte
	directory  *wavelet.Directory
}

func (e *entry) end() int64 { return e.start + int64(e.header.length) }

func sampleCount(length int) int { return (length + sampleSpacing - 1) / sampleSpacing }

// sample returns the row of the rotation that starts at k*sampleSpacing.
func (e *entry) sample(k int) int {
	b := e.samples[k*rowLen:][:rowLen]
	return (int(b[0]) << 16) | (int(b[1]) << 8) | int(b[2])
}

// BuildIndex reads and verifies a whole file, and returns its index. It gives the
// errors of a [Reader] with c's settings. Blocks of another coder than [Gamma] give
// one that matches [errors.ErrUnsupported].
func BuildIndex(r io.Reader, c ReaderConfig) (*Index, error) {
	z := c.NewReader(r)
	z.indexing = true
	var entries [][]byte
	for {
		switch err := z.advance(); err {
		case nil:
			entries = append(entries, z.current.entry)
			z.current.entry = nil // or the next job would write over it
		case io.EOF:
			return parseIndex(joinEntries(entries))
		default:
			return nil, err
		}
	}
}

// appendEntry appends the entry of a block that has just been decoded with d.
func (j *decodeJob) appendEntry(dst []byte, d *decoder) []byte {
	h, data := &j.header, j.data.Data
	dst = binary.BigEndian.AppendUint32(h.appendTo(dst), j.checksum)
	if h.stored() || h.uniform() || h.length < minSearchedLen {
		return append(dst, 0)
	}
	if d.period < h.length {
		// The block is periodic. The LF mapping then has several cycles, and the
		// samples lie on only one.
		return append(dst, 0)
	}
	d.directory = wavelet.AppendDirectory(d.directory[:0], j.body.Data, len(h.alphabet), h.length)

	size := 2*edgeLen + rowLen*len(d.rows) + len(d.directory)
	dst = slices.Grow(binary.AppendUvarint(dst, uint64(size)), size)
	dst = append(append(dst, data[:edgeLen]...), data[h.length-edgeLen:]...)
	for _, row := range d.rows {
		dst = append(dst, byte(row>>16), byte(row>>8), byte(row))
	}
	return append(dst, d.directory...)
}

// joinEntries returns the saved index that has these entries.
func joinEntries(entries [][]byte) []byte {
	size := 1 + checksumLen // of the end
	for _, e := range entries {
		size += len(e)
	}
	b := slices.Grow(indexFormat.Begin(indexVersion), size)
	for _, e := range entries {
		b = append(b, e...)
	}
	return indexFormat.Seal(append(b, endMark))
}

// MarshalBinary returns x in a form that all later releases can read.
func (x *Index) MarshalBinary() ([]byte, error) {
	if x.saved == nil {
		return joinEntries(nil), nil
	}
	return bytes.Clone(x.saved), nil
}

// UnmarshalBinary sets x to an index that MarshalBinary saved. If b is damaged, it
// returns an error that wraps [ErrCorrupt] and leaves x as it was. It does not keep
// b, and a Text that x has opened is not affected.
func (x *Index) UnmarshalBinary(b []byte) error {
	if _, _, err := indexFormat.Open(b); err != nil {
		return err
	}
	parsed, err := parseIndex(bytes.Clone(b))
	if err == nil {
		*x = *parsed
	}
	return err
}

// parseIndex keeps b, whose magic, version and checksum are right.
func parseIndex(b []byte) (*Index, error) {
	x := &Index{saved: b}
	fields := indexFormat.Fields(b)
	src := bytes.NewReader(fields)
	var p parser
	p.reset(src)
	for {
		e := entry{start: x.size}
		p.blockHeader(&e.header)
		if e.header.length == endMark {
			break
		}
		e.checksum = p.checksum()
		size := p.number("size", maxBlockSize)
		if p.err != nil || size > len(fields)-int(p.offset) {
			return nil, errIndexFields
		}
		if err := e.setSearchData(fields[p.offset:][:size]); err != nil {
			return nil, errIndexFields
		}
		p.skip(src, size)
		x.entries, x.size = append(x.entries, e), e.end()
	}
	if p.err != nil || int(p.offset) < len(fields) {
		return nil, errIndexFields
	}
	return x, nil
}

// setSearchData takes the optional part of e.
func (e *entry) setSearchData(b []byte) (err error) {
	h := &e.header
	if len(b) == 0 {
		if h.uniform() && h.length >= minSearchedLen {
			e.head = bytes.Repeat(h.alphabet, edgeLen)
			e.tail = e.head
		}
		return nil
	}
	samplesEnd := 2*edgeLen + rowLen*sampleCount(h.length)
	if h.stored() || h.uniform() || h.length < minSearchedLen || len(b) < samplesEnd {
		return errIndexFields
	}
	e.head, e.tail, e.samples = b[:edgeLen], b[edgeLen:2*edgeLen], b[2*edgeLen:samplesEnd]
	for k := range sampleCount(h.length) {
		if e.sample(k) >= h.length {
			return errIndexFields
		}
	}
	e.directory, err = wavelet.ParseDirectory(b[samplesEnd:], h.alphabet, h.length, h.size)
	return err
}
