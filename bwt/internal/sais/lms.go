package sais

import (
	"encoding/binary"
	"math/bits"
)

// A symbol is a byte of the text, or a name.
type symbol interface{ byte | uint32 }

// A level is the text at one depth of the recursion, rotated to start at an LMS
// position. LMS positions are also known by their index, counting from that one.
type level[T symbol] struct {
	// padded holds the last symbol, the text, and the first symbol again, so that no
	// loop has to wrap around. Thus padded[p] is the symbol before position p.
	padded []T

	marks []uint64 // bit p is set if position p+1 is LMS; position 0 counts as the text's length
	count int      // of LMS positions
}

// size returns the length of the text.
func (l *level[T]) size() int { return len(l.padded) - 1 - cycleSlack }

// firstLMS returns an LMS position near the start of a cycle whose symbols are not
// all equal.
func firstLMS[T symbol](s []T) int {
	afterFall := -1
	for i, previous := 0, s[len(s)-1]; ; i++ {
		if i == len(s) {
			i = 0
		}
		if s[i] < previous {
			afterFall = i
		} else if s[i] > previous && afterFall >= 0 {
			return afterFall
		}
		previous = s[i]
	}
}

// pad makes head and tail the text. head may lie in padded. The slack is filled with
// the highest symbol, which makes the position after the text S-type, like the first.
func (l *level[T]) pad(padded, head, tail []T, highest T) {
	n, text := len(head)+len(tail), padded[1:]
	copy(text, head)
	copy(text[len(head):], tail)
	padded[0], text[n] = text[n-1], text[0]
	for i := n + 1; i < len(text); i++ {
		text[i] = highest
	}
	l.padded = padded
}

// markLMS finds the LMS positions.
//
// A position is S-type if its symbol is less than the next, or equal to it and the
// next position is S-type. That is the rule for carries in an addition, so one
// addition settles 64 positions, given the last of them in the lowest bit.
func (l *level[T]) markLMS(marks []uint64, compare func(*[65]T) (less, greater uint64)) {
	var carry uint64
	count, text := 0, l.padded[1:]
	for word := len(marks) - 1; word >= 0; word-- {
		less, greater := compare((*[65]T)(text[word*64:]))
		equal := ^(less | greater)
		sum, carryOut := bits.Add64(less|equal, less, carry)
		carry = carryOut
		// sum^equal has the carry into each bit: whether the next position is S-type.
		marks[word] = bits.Reverse64(greater & (sum ^ equal))
		count += bits.OnesCount64(marks[word])
	}
	l.marks, l.count = marks, count
}

// compareBytes compares each of 64 bytes with the next, eight at a time. The first
// byte's results are in the highest bits.
func (goKernels) compareBytes(text *[65]byte) (less, greater uint64) {
	const (
		signs  = 0x8080808080808080
		gather = 0x8040201008040201 // as a factor, brings bit 0 of each byte to the top, reversed
	)
	for i := 0; i < 64; i += 8 {
		a, b := binary.LittleEndian.Uint64(text[i:]), binary.LittleEndian.Uint64(text[i+1:])
		// Where the sign bits agree, the borrow from the other seven decides. Setting the
		// sign bits of the minuend keeps each borrow within its byte.
		agree := ^(a ^ b)
		aLess := (b&^a | agree&^((a|signs)-(b&^signs))) & signs
		bLess := (a&^b | agree&^((b|signs)-(a&^signs))) & signs
		less = less<<8 | ((aLess>>7)*gather)>>56
		greater = greater<<8 | ((bLess>>7)*gather)>>56
	}
	return less, greater
}

// compareNames is compareBytes for names.
func (goKernels) compareNames(names *[65]uint32) (less, greater uint64) {
	for i := 0; i <= 60; i += 4 {
		a, b, c, d, e := names[i], names[i+1], names[i+2], names[i+3], names[i+4]
		less = less<<4 | uint64(8*isLess(a, b)+4*isLess(b, c)+2*isLess(c, d)+isLess(d, e))
		greater = greater<<4 | uint64(8*isLess(b, a)+4*isLess(c, b)+2*isLess(d, c)+isLess(e, d))
	}
	return less, greater
}

// isLess returns 1 if a < b, and else 0. Names are small, so the sign of their difference tells.
func isLess(a, b uint32) uint32 { return (a - b) >> 31 }

// listLMS writes a row for each LMS position to dst, by index, and then the first again.
// Both copies of that one have the text's length in place of position 0, so that a step
// back needs no wrapping. list writes the rows for some words of marks, whose first bit
// stands for position first.
func (l *level[T]) listLMS(dst []row, list func(dst []row, marks []uint64, first int) int) {
	count := listAll(dst[1:], l.marks, list)
	dst[0] = dst[count]
}

// listAll calls list with each part of a bitmap whose bit p stands for p+1. It returns
// the number of elements written.
func listAll(dst []uint32, words []uint64, list func(dst []uint32, words []uint64, first int) int) (n int) {
	for start := 0; start < len(words); start += maxCall / 64 {
		n += list(dst[n:], words[start:min(start+maxCall/64, len(words))], 64*start+1)
	}
	return n
}

// rotated returns cycle[:count] rotated to start at index rotatedBy. cycle has room for
// twice as many elements.
func rotated(cycle []uint32, count, rotatedBy int) []uint32 {
	copy(cycle[count:], cycle[:rotatedBy])
	return cycle[rotatedBy:][:count]
}

// listRows is like listBits, and writes (first+p)<<8 | text[p]. text has 64 bytes for
// each word.
//
//go:noinline
func (goKernels) listRows(dst []row, words []uint64, text []byte, first uint32) (n int) {
	for i, word := range words {
		for part := (*[64]byte)(text[64*i:]); word != 0; word &= word - 1 {
			p := uint32(bits.TrailingZeros64(word)) % 64
			dst[n] = (first+p)<<8 | uint32(part[p])
			n++
		}
		first += 64
	}
	return n
}
