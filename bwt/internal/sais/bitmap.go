package sais

import "math/bits"

// A bitmap has position p in bit p%64 of word p/64. The bits that are set are its marks.

func setMark(marks []uint64, p int) { marks[uint(p)/64] |= 1 << (uint(p) % 64) }

// nextMark returns the first mark from p on. There must be one.
func nextMark(p uint32, marks []uint64) uint32 {
	word := marks[p/64] >> (p % 64)
	for word == 0 {
		p = (p &^ 63) + 64 // the first of the next word
		word = marks[p/64]
	}
	return p + uint32(bits.TrailingZeros64(word))
}

// previousMark returns the last mark up to p. There must be one.
func previousMark(p uint32, marks []uint64) uint32 {
	word := marks[p/64] << (63 - p%64)
	for word == 0 {
		p = (p &^ 63) - 1 // the last of the word before
		word = marks[p/64]
	}
	return p - uint32(bits.LeadingZeros64(word))
}

// countMarks sets markCounts to the number of marks before every 32nd position.
func countMarks(markCounts []uint32, marks []uint64) {
	count := 0
	for i, word := range marks {
		markCounts[2*i] = uint32(count)
		markCounts[2*i+1] = uint32(count + bits.OnesCount32(uint32(word)))
		count += bits.OnesCount64(word)
	}
}

// rank returns the number of marks before p, given the result of countMarks.
func rank(p uint32, marks []uint64, markCounts []uint32) uint32 {
	half := uint32(marks[p/64] >> (p & 32))
	return markCounts[p/32] + uint32(bits.OnesCount32(half&((1<<(p%32))-1)))
}

// listBits writes first + (p<<shift) for each mark p, and returns their number. It may
// overwrite eight more elements. The shift is at most 8.
//
//go:noinline
func (goKernels) listBits(dst []uint32, marks []uint64, first uint32, shift uint) (n int) {
	for _, word := range marks {
		for ; word != 0; word &= word - 1 {
			dst[n] = first + (uint32(bits.TrailingZeros64(word)) << (shift % 32))
			n++
		}
		first += 64 << (shift % 32)
	}
	return n
}
