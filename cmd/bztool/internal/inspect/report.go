// Package inspect describes a bzip2 file part by part, whole or damaged.
//
// The parts tile the file: each starts at the bit where the last one ends. The
// JSON names are those of "bztool inspect --json", and must not change.
package inspect

import (
	"cmp"
	"fmt"

	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/tables"
)

// A Kind tells parts apart.
type Kind string

// The kinds of part.
const (
	Header  Kind = "header"
	Block   Kind = "block"
	Footer  Kind = "footer"
	Zeros   Kind = "zeros"   // after the last stream
	Unknown Kind = "unknown" // always has a Fault
)

// A Part is a stretch of the file. One with a Fault reaches to the next magic.
type Part struct {
	Kind  Kind  `json:"kind"`
	Start int64 `json:"start_bit"`
	End   int64 `json:"end_bit"`

	Number int    `json:"number,omitempty"` // of a header or block in the file, from 1
	Level  int    `json:"level,omitempty"`  // of a header
	CRC    string `json:"crc,omitempty"`    // as stored in a block or footer

	// Unchecked marks a footer whose stream has lost a block or its header.
	Unchecked bool `json:"unchecked,omitempty"`

	Block *Contents `json:"block,omitempty"`
	Fault *Fault    `json:"fault,omitempty"`
}

// Contents are what a block holds. Those that a fault has hidden are zero.
type Contents struct {
	Size       int64     `json:"size"`        // of the data, in bytes
	RLE1Size   int       `json:"packed_size"` // the size after RLE1
	Randomised bool      `json:"randomised"`
	Origin     int       `json:"origin"`
	ByteValues int       `json:"byte_values"` // in the symbol map
	Symbols    int       `json:"symbols"`
	Selectors  int       `json:"selectors"`
	Tables     []Table   `json:"tables"`
	Bits       BlockBits `json:"bits"`

	reached block.Field
}

// A Table is one of a block's Huffman codes.
type Table struct {
	Groups  int   `json:"groups"`  // that select it; surplus selectors do not count
	Lengths []int `json:"lengths"` // by symbol
}

// BlockBits are the sizes of a block's fields.
type BlockBits struct {
	Header    int64 `json:"header"` // magic, CRC, randomised flag and origin
	Map       int64 `json:"map"`
	Selectors int64 `json:"selectors"` // with the counts of tables and selectors
	Tables    int64 `json:"tables"`
	Data      int64 `json:"data"`
}

// A Fault says where decoding stopped, and why. The damage itself may lie before.
type Fault struct {
	Field      string `json:"field"`
	FieldStart int64  `json:"field_start_bit"`
	Bit        int64  `json:"bit"` // the first that was not read
	Cause      string `json:"cause"`
}

// The fields that a Fault can name, beside those in blockFields.
const (
	fieldStreamHeader = "stream header"
	fieldStreamCRC    = "stream CRC"
)

var blockFields = [...]string{
	block.FieldMagic:     "magic",
	block.FieldCRC:       "block CRC",
	block.FieldOrigin:    "origin",
	block.FieldMap:       "map",
	block.FieldSelectors: "selectors",
	block.FieldTables:    "tables",
	block.FieldSymbols:   "data",
	block.FieldEnd:       "final check",
}

// A Summary adds up the parts. Only those without a Fault count as streams,
// blocks and data.
type Summary struct {
	FileSize int64    `json:"file_size"`
	Size     int64    `json:"size"`
	Streams  int      `json:"streams"`
	Blocks   int      `json:"blocks"`
	Faults   int      `json:"faults"`
	Bits     FileBits `json:"bits"`

	FirstFault *Fault `json:"-"`
}

// FileBits account for every bit of a file.
type FileBits struct {
	Frame int64 `json:"frame"` // stream headers and footers, and zeros at the end
	BlockBits
	Damaged int64 `json:"damaged"`
}

func (s *Summary) add(p *Part) {
	switch {
	case p.Fault != nil:
		s.Faults++
		s.FirstFault = cmp.Or(s.FirstFault, p.Fault)
		s.Bits.Damaged += p.End - p.Start
	case p.Kind == Block:
		s.Blocks++
		s.Size += p.Block.Size
		s.Bits.Header += p.Block.Bits.Header
		s.Bits.Map += p.Block.Bits.Map
		s.Bits.Selectors += p.Block.Bits.Selectors
		s.Bits.Tables += p.Block.Bits.Tables
		s.Bits.Data += p.Block.Bits.Data
	case p.Kind == Header:
		s.Streams++
		fallthrough
	default:
		s.Bits.Frame += p.End - p.Start
	}
}

func formatCRC(crc uint32) string { return fmt.Sprintf("%08x", crc) }

// describe returns what d has read of its last block.
func describe(d *block.Decoder) *Contents {
	h, reached := &d.Header, d.Layout.Reached
	size := func(first, last block.Field) int64 {
		if reached <= last {
			return 0
		}
		return d.Layout.Starts[last+1] - d.Layout.Starts[first]
	}
	c := &Contents{
		Randomised: h.Randomised, Origin: h.Origin, Symbols: d.SymbolCount, Tables: []Table{},
		reached: reached,
		Bits: BlockBits{
			Header:    size(block.FieldMagic, block.FieldOrigin),
			Map:       size(block.FieldMap, block.FieldMap),
			Selectors: size(block.FieldSelectors, block.FieldSelectors),
			Tables:    size(block.FieldTables, block.FieldTables),
			Data:      size(block.FieldSymbols, block.FieldSymbols),
		},
	}
	if reached > block.FieldMap {
		c.ByteValues = len(h.Alphabet)
	}
	if reached > block.FieldSelectors {
		c.Selectors = len(h.Selectors)
		c.Tables = describeTables(d)
	}
	return c
}

func describeTables(d *block.Decoder) []Table {
	h := &d.Header
	described, used := make([]Table, h.Count), h.Selectors
	if d.Layout.Reached == block.FieldEnd {
		used = used[:(d.SymbolCount+tables.GroupSize-1)/tables.GroupSize]
	}
	for _, table := range used {
		described[table].Groups++
	}
	for i := range described {
		described[i].Lengths = []int{}
		if d.Layout.Reached > block.FieldTables {
			for _, length := range h.Lengths[i][:h.AlphabetSize()] {
				described[i].Lengths = append(described[i].Lengths, int(length))
			}
		}
	}
	return described
}
