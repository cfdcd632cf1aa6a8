// Package block codes one bzip2 block, alone, from and to any bit offset.
//
// A block holds up to 900,000 bytes, counted after RLE1, the run-length stage before
// the sort. Its fields, with their sizes in bits:
//
//	48  magic
//	32  checksum of the data before RLE1
//	 1  randomised flag
//	24  origin of the Burrows–Wheeler transform
//	    symbol map: which byte values occur
//	    selectors: which table codes each group of 50 symbols
//	    2 to 6 Huffman tables, as code lengths
//	    the symbols, the last of which ends the block
package block

import "compress/bzip2"

// The numbers that the format fixes.
const (
	Magic     = 0x314159265359 // starts a block
	EndMagic  = 0x177245385090 // starts a stream's footer
	MagicBits = 48

	LevelSize   = 100_000 // rle1 bytes per level
	MaxLevel    = 9
	MaxRLE1Size = MaxLevel * LevelSize

	maxCodeLength = 20

	originBits = 24
)

// UsualMaxSize is the size in bytes of a full block of data that does not
// compress, with some room to spare.
const UsualMaxSize = MaxRLE1Size + MaxRLE1Size/64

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
