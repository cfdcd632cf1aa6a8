package stream

import (
	"encoding/binary"
	"math/bits"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/codec/block"
)

// Blocks and footers start with a 48-bit magic, at any bit offset. Whatever that
// offset, the magic covers five whole bytes, and so four overlapping pairs of
// bytes. It is thus enough to look up every fourth pair of the input in a table,
// and to compare bit by bit only around the few that occur in a magic.
const scanStride = 4

// magicSpan is the most bytes that a magic can touch.
const magicSpan = block.MagicBits/8 + 1

// magicPairs marks the 16-bit values that occur anywhere in either magic. It is
// indexed by a little-endian load.
var magicPairs [1 << 16]bool

func init() {
	for _, magic := range []uint64{block.Magic, block.EndMagic} {
		for shift := 0; shift <= block.MagicBits-16; shift++ {
			pair := uint16(magic >> shift)
			magicPairs[bits.ReverseBytes16(pair)] = true
		}
	}
}

// FindMagic returns the first bit offset, from on, at which data holds a whole
// magic, and whether that is a block's or a footer's. The offset is -1 if there
// is none. A match is only a candidate: the same bits may occur inside a block.
func FindMagic(data []byte, from int64) (int64, Kind) {
	last := int64(len(data))*8 - block.MagicBits
	for at := int((from + 7) / 8); ; at += scanStride {
		at = nextMagicPair(data, at)
		if at < 0 {
			return -1, KindUnknown
		}
		// These are the starts for which this is the first pair looked up.
		for start := max(int64(at-scanStride)*8+1, from); start <= min(int64(at)*8, last); start++ {
			var r bitio.Reader
			_ = r.Reset(data, start) // start is inside data
			if kind := KindOf(r.Window() >> (64 - block.MagicBits)); kind != KindUnknown {
				return start, kind
			}
		}
	}
}

// findBlockMagic is FindMagic, but passes over footers.
func findBlockMagic(data []byte, from int64) int64 {
	for {
		found, kind := FindMagic(data, from)
		if kind != KindFooter {
			return found
		}
		from = found + 1
	}
}

// KindOf returns the kind of part that starts with a magic.
func KindOf(magic uint64) Kind {
	switch magic {
	case block.Magic:
		return KindBlock
	case block.EndMagic:
		return KindFooter
	}
	return KindUnknown
}

func isMagicPair(data []byte) bool { return magicPairs[binary.LittleEndian.Uint16(data)] }

// nextMagicPair returns the first of at, at+scanStride and so on where data has a pair
// of a magic, or -1. The first loop is the second, unrolled.
func nextMagicPair(data []byte, at int) int {
	for ; at >= 0 && at < len(data)-4*scanStride; at += 4 * scanStride {
		four := data[at : at+4*scanStride : at+4*scanStride]
		if isMagicPair(four) || isMagicPair(four[scanStride:]) || isMagicPair(four[2*scanStride:]) || isMagicPair(four[3*scanStride:]) {
			break
		}
	}
	for ; at >= 0 && at < len(data)-1; at += scanStride {
		if isMagicPair(data[at:]) {
			return at
		}
	}
	return -1
}
