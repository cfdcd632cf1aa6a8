// Package block codes one bzip2 block, alone, from and to any bit offset.
//
// A block holds up to 900,000 bytes that have been through the first run-length
// stage; this package calls them packed. Its fields, with their sizes in bits:
//
//	48  magic
//	32  checksum of the unpacked data
//	 1  randomised flag
//	24  origin of the Burrows–Wheeler transform
//	    symbol map: which byte values occur
//	    selectors: which table codes each group of 50 symbols
//	    2 to 6 Huffman tables, as code lengths
//	    the symbols, the last of which ends the block
package block

import (
	"compress/bzip2"
	"math/bits"
)

// The numbers that the format fixes.
const (
	Magic     = 0x314159265359 // starts a block
	EndMagic  = 0x177245385090 // starts a stream's footer
	MagicBits = 48

	LevelSize = 100_000 // packed bytes per level
	MaxLevel  = 9
	MaxPacked = MaxLevel * LevelSize

	GroupSize  = 50 // symbols per selector
	MinTables  = 2
	MaxTables  = 6
	MaxSymbols = 256 + 2 // two run digits, 255 ranks and the end

	maxCodeLength = 20

	originBits        = 24
	tableCountBits    = 3
	selectorCountBits = 15
	startLengthBits   = 5
)

// The texts are those of compress/bzip2, where it has one for the fault.
const (
	errNoSymbols     = bzip2.StructuralError("no symbols in input")
	errTableCount    = bzip2.StructuralError("invalid number of Huffman trees")
	errSelector      = bzip2.StructuralError("tree index too large")
	errNoSelectors   = bzip2.StructuralError("no tree selectors given")
	errFewSelectors  = bzip2.StructuralError("insufficient selector indices for number of symbols")
	errCodeLength    = bzip2.StructuralError("Huffman length out of range")
	errTablesTooLong = bzip2.StructuralError("compressed block exceeds the limit of 16 MiB")
	errCode          = bzip2.StructuralError("bits match no Huffman code")
	errHugeRun       = bzip2.StructuralError("repeat count too large")
	errRunPastEnd    = bzip2.StructuralError("repeats past end of block")
	errOverfull      = bzip2.StructuralError("data exceeds block size")
	errOrigin        = bzip2.StructuralError("origPtr out of bounds")
	errMissingCount  = bzip2.StructuralError("block ends before a run's count")
	errChecksum      = bzip2.StructuralError("block checksum mismatch")
)

// A Checksum is the CRC of a run of blocks, as a stream's footer holds it. The
// zero value is that of no blocks.
type Checksum struct {
	CRC    uint32
	blocks uint8 // may wrap: only its remainder by 32 matters
}

// Add appends one block, given its CRC.
func (c *Checksum) Add(crc uint32) { c.Join(Checksum{crc, 1}) }

// Join appends a run of blocks.
func (c *Checksum) Join(next Checksum) {
	c.CRC = bits.RotateLeft32(c.CRC, int(next.blocks)) ^ next.CRC
	c.blocks += next.blocks
}
