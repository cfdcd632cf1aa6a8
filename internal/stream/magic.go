package stream

import (
	"encoding/binary"

	"github.com/bzip2/bzip2/internal/bitstate"
	"github.com/bzip2/bzip2/internal/block"
)

// At any bit offset the magic covers five whole bytes, and so four pairs of
// them. It is thus enough to look at every fourth pair of the input.
const scanStride = 4

// magicPairs marks the 16-bit values that occur anywhere in the magic.
var magicPairs [1 << 16]bool

func init() {
	for shift := 0; shift <= block.MagicBits-16; shift++ {
		pair := uint16(uint64(block.Magic) >> shift)
		magicPairs[pair<<8|pair>>8] = true
	}
}

// FindMagic returns the first bit offset, from on, at which data holds a whole
// block magic, or -1. A match is only a candidate: the same bits may occur
// inside a block.
func FindMagic(data []byte, from int64) int64 {
	last := int64(len(data))*8 - block.MagicBits
	for at := int((from + 7) / 8); ; at += scanStride {
		if at = nextMagicPair(data, at); at < 0 {
			return -1
		}
		// These are the starts for which this is the first pair looked at.
		for start := max(int64(at-scanStride)*8+1, from); start <= min(int64(at)*8, last); start++ {
			var r bitstate.Reader
			r.Set(data, start)
			if r.Window()>>(64-block.MagicBits) == block.Magic {
				return start
			}
		}
	}
}

func isMagicPair(data []byte) bool { return magicPairs[binary.LittleEndian.Uint16(data)] }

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
