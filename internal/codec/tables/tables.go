// Package tables chooses the Huffman tables of a block.
//
// A block has two to six tables. Its symbols are coded in groups of 50, and a
// selector names the table of each group. Which tables there are, and which group
// gets which, is the encoder's choice, and the only freedom that it has within a
// block. search.go describes the search.
package tables

import "math/bits"

// The numbers that the format fixes.
const (
	GroupSize  = 50 // symbols per selector
	MinTables  = 2
	MaxTables  = 6
	MaxSymbols = 256 + 2 // RUNA, RUNB, 255 ranks and the end of the block

	// The widths of fields, in bits.
	TableCountBits    = 3
	SelectorCountBits = 15
	StartLengthBits   = 5
)

// A Set is a block's Huffman codes, and the choice among them for each group.
type Set struct {
	Count     int
	Lengths   [MaxTables][MaxSymbols]uint8
	Selectors []uint8
}

// A selector is stored as its table's rank in a move-to-front list, in unary:
// that many ones, then a zero.

// An Order is that list: a table in each field of four bits, the front lowest.
type Order uint32

const (
	fieldBits = 4
	fieldMask = (1 << fieldBits) - 1
	eachField = 0x111111 // a 1 in the field of each table
	fieldTops = eachField << (fieldBits - 1)
)

// shiftOf returns the position of a rank's field. The mask changes nothing, but spares
// a shift by the result its range check.
func shiftOf(rank int) int { return (fieldBits * rank) & 31 }

// FirstOrder is the list at the start of a block.
const FirstOrder Order = 0x543210

// At returns the table that has the given rank.
func (o Order) At(rank int) uint8 { return uint8((o >> shiftOf(rank)) & fieldMask) }

// RankOf is the inverse of At.
func (o Order) RankOf(table uint8) int {
	// The XOR makes the table's field zero. When one is taken from each field, the
	// lowest top bit that goes from 0 to 1 is that field's.
	differs := uint32(o) ^ (uint32(table) * eachField)
	return bits.TrailingZeros32(((differs-eachField)&^differs)&fieldTops) / fieldBits
}

// ToFront moves the table that has the given rank to the front.
func (o Order) ToFront(rank int) Order {
	moved := (Order(1<<fieldBits) << shiftOf(rank)) - 1 // a mask of the fields up to rank's
	return (o &^ moved) | ((o << fieldBits) & moved) | Order(o.At(rank))
}

// SelectorBits returns the size of the selectors and the two counts before them.
func (t *Set) SelectorBits() int {
	size, order := TableCountBits+SelectorCountBits, FirstOrder
	for _, table := range t.Selectors {
		rank := order.RankOf(table)
		order = order.ToFront(rank)
		size += rank + 1
	}
	return size
}

// LengthBits returns the size of one stored table: a bit that ends each length, and two
// for each step up or down.
func LengthBits(lengths []uint8) int {
	size, current := StartLengthBits+len(lengths), lengths[0]
	for _, length := range lengths {
		size += 2 * int(max(length, current)-min(length, current))
		current = length
	}
	return size
}
