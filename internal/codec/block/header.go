package block

import (
	"math/bits"
	"slices"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/codec/tables"
)

// A Header is what a block holds between its magic and its symbols.
type Header struct {
	CRC        uint32
	Randomised bool
	Origin     int
	Alphabet   []byte // the byte values in the symbol map, ascending
	tables.Set
}

// AlphabetSize returns the size of the Huffman alphabet. Its last symbol ends the block.
func (h *Header) AlphabetSize() int { return len(h.Alphabet) + 2 }

// codeLengths returns the code lengths of each table, as a slice of buf.
func (h *Header) codeLengths(buf *[tables.MaxTables][]uint8) [][]uint8 {
	for table := range h.Count {
		buf[table] = h.Lengths[table][:h.AlphabetSize()]
	}
	return buf[:h.Count]
}

// A Field is a part of a block.
type Field int

// The fields, in order.
const (
	FieldMagic Field = iota
	FieldCRC
	FieldOrigin // with the randomised flag
	FieldMap
	FieldSelectors // with the two counts before them
	FieldTables
	FieldSymbols
	FieldEnd // all bits are read; what is left is to check the data
)

// A Layout says where a block's fields lie.
type Layout struct {
	Reached Field               // the last field that was begun
	Starts  [FieldEnd + 1]int64 // bit offsets, up to that field
}

func (l *Layout) begin(f Field, offset int64) { l.Reached, l.Starts[f] = f, offset }

// read fills h from in, which is just past the magic.
func (h *Header) read(in *Input, layout *Layout) error {
	h.CRC, h.Randomised, h.Origin = 0, false, 0
	h.Alphabet, h.Selectors, h.Count = h.Alphabet[:0], h.Selectors[:0], 0
	layout.begin(FieldMagic, in.Offset()-MagicBits)

	layout.begin(FieldCRC, in.Offset())
	crc, err := in.ReadBits(32)
	if err != nil {
		return err
	}
	h.CRC = uint32(crc)

	layout.begin(FieldOrigin, in.Offset())
	origin, err := in.ReadBits(1 + originBits)
	if err != nil {
		return err
	}
	h.Randomised, h.Origin = origin>>originBits != 0, int(origin%(1<<originBits))

	layout.begin(FieldMap, in.Offset())
	if err := h.readMap(in); err != nil {
		return err
	}
	layout.begin(FieldSelectors, in.Offset())
	if err := h.readSelectors(in); err != nil {
		return err
	}
	layout.begin(FieldTables, in.Offset())
	return h.readLengths(in, h.AlphabetSize())
}

// The symbol map is a bit for each row of 16 byte values, then a bit for each
// value in the rows that are marked.

func (h *Header) readMap(in *Input) error {
	rows, err := in.ReadBits(16)
	if err != nil {
		return err
	}
	h.Alphabet = slices.Grow(h.Alphabet, 16*bits.OnesCount64(rows))
	for marked := bits.Reverse16(uint16(rows)); marked != 0; marked &= marked - 1 {
		values, err := in.ReadBits(16)
		if err != nil {
			return err
		}
		alphabet, first := h.Alphabet, 16*bits.TrailingZeros16(marked)
		for used := bits.Reverse16(uint16(values)); used != 0; used &= used - 1 {
			alphabet = append(alphabet, byte(first+bits.TrailingZeros16(used)))
		}
		h.Alphabet = alphabet
	}
	if len(h.Alphabet) == 0 {
		return errNoSymbols
	}
	return nil
}

func (h *Header) symbolMap() (rows uint16, values [16]uint16) {
	for _, b := range h.Alphabet {
		rows |= 0x8000 >> (b / 16)
		values[b/16] |= 0x8000 >> (b % 16)
	}
	return rows, values
}

// fixedBits returns the size of the fields from the magic to the symbol map.
func (h *Header) fixedBits() int {
	rows, _ := h.symbolMap()
	return MagicBits + 32 + 1 + originBits + 16 + 16*bits.OnesCount16(rows)
}

// write writes the magic and h, made longer by padding bits, at most 7.
func (h *Header) write(w *bitio.Writer, padding int) {
	w.WriteBits(Magic, MagicBits)
	w.WriteBits(uint64(h.CRC), 32)
	w.WriteBits(uint64(h.Origin), 1+originBits)
	rows, values := h.symbolMap()
	w.WriteBits(uint64(rows), 16)
	for _, row := range values {
		if row != 0 {
			w.WriteBits(uint64(row), 16)
		}
	}
	// Two things pad without changing what is decoded: an unused selector takes one bit,
	// and each needless step before the first code length takes two.
	h.writeSelectors(w, padding%2)
	h.writeLengths(w, h.AlphabetSize(), padding/2)
}
