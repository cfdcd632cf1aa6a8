package study

import (
	"bytes"
	"math/bits"

	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/codec/tables"
)

// frameBits is the size of a stream's header and footer, without padding.
const frameBits = int64(stream.HeaderSize*8 + stream.FooterBits)

// headerBits returns the size of a block's fields up to its selectors, given the
// byte values in it.
func headerBits(alphabet []byte) int64 {
	const crc, randomised, origin, mapRow = 32, 1, 24, 16
	var rows uint16
	for _, b := range alphabet {
		rows |= 1 << (b / mapRow)
	}
	return int64(block.MagicBits + crc + randomised + origin + mapRow*(1+bits.OnesCount16(rows)) + tables.TableCountBits + tables.SelectorCountBits)
}

// bits returns the size of c as the format stores it, after the block's header.
func (c *coding) bits() int64 { return c.mtfSelectorBits() + c.tableBits() + c.dataBits() }

// binaryBits is bits with selectors of a fixed width. The count of tables takes
// more than the format's three bits if it must.
func (c *coding) binaryBits() int64 {
	wider := max(bits.Len(uint(len(c.lengths)))-tables.TableCountBits, 0)
	return int64(wider) + c.binarySelectorBits() + c.tableBits() + c.dataBits()
}

func (c *coding) dataBits() (size int64) {
	for table, counts := range c.counts {
		for symbol, count := range counts {
			size += int64(count) * int64(c.lengths[table][symbol])
		}
	}
	return size
}

func (c *coding) tableBits() (size int64) {
	for _, lengths := range c.lengths {
		size += int64(tables.LengthBits(lengths))
	}
	return size
}

// steps counts the differences from one code length to the next, by their size.
func (c *coding) steps() (counts [longestCode]int64) {
	for _, lengths := range c.lengths {
		last := lengths[0]
		for _, length := range lengths {
			counts[max(length, last)-min(length, last)]++
			last = length
		}
	}
	return counts
}

// signedTableBits is tableBits in the thesis's code: a step is 0, or else 1, a
// sign and its size in unary.
func (c *coding) signedTableBits() int64 {
	const flagAndSign = 2
	steps := c.steps()
	size := int64(tables.StartLengthBits*len(c.lengths)) + steps[0]
	for step := 1; step < len(steps); step++ {
		size += steps[step] * int64(flagAndSign+step)
	}
	return size
}

// mtfSelectorBits is the selectors' size in the format's code: a move-to-front rank, in unary.
func (c *coding) mtfSelectorBits() (size int64) {
	var list [maxTables]uint8
	for i := range list {
		list[i] = uint8(i)
	}
	for _, table := range c.selectors {
		rank := bytes.IndexByte(list[:], table)
		copy(list[1:], list[:rank])
		list[0] = table
		size += int64(rank + 1)
	}
	return size
}

func (c *coding) unarySelectorBits() (size int64) {
	for _, table := range c.selectors {
		size += int64(table + 1)
	}
	return size
}

func (c *coding) binarySelectorBits() int64 {
	return int64(len(c.selectors) * bits.Len(uint(len(c.lengths)-1)))
}
