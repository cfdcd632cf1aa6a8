package sais

import (
	"encoding/binary"
	"math/bits"
)

// A symbol is a byte of the text, or a name.
type symbol interface{ byte | uint32 }

// cycleSlack lets wide loads and stores run past the end of a cycle.
const cycleSlack = 80

// pad copies cycle to padded[1:], turned to start at a valley, between a copy of
// its last symbol and one of its first, so that no loop has to wrap around. What
// follows makes that last position rise too. It returns where the valley was.
func pad[T symbol](padded, cycle []T, highest T) (turn int) {
	n, text := len(cycle), padded[1:]
	turn = findValley(cycle)
	copy(text[copy(text, cycle[turn:]):], cycle[:turn])
	padded[0], text[n] = text[n-1], text[0]
	for i := n + 1; i < len(text); i++ {
		text[i] = highest
	}
	return turn
}

// findValley returns a valley of a cycle whose elements are not all equal.
func findValley[T symbol](s []T) int {
	valley := -1
	for i, previous := 0, s[len(s)-1]; ; i++ {
		if i == len(s) {
			i = 0
		}
		if s[i] < previous {
			valley = i
		} else if s[i] > previous && valley >= 0 {
			return valley
		}
		previous = s[i]
	}
}

// markValleys sets bit p of marks if position p+1 of text is a valley, and returns
// their number.
//
// A position rises if its byte is less than the next, or equal to it and the
// next position rises. That is the rule for carries in an addition, so one
// addition settles 64 positions, given the last of them in the lowest bit.
func markValleys[T symbol](marks []uint64, text []T, compare func(*[65]T) (less, greater uint64)) (count int) {
	var nextRises uint64
	for word := len(marks) - 1; word >= 0; word-- {
		less, greater := compare((*[65]T)(text[word*64:]))
		equal := ^(less | greater)
		sum, carry := bits.Add64(less|equal, less, nextRises)
		// sum^equal has the carry into each bit: whether the next one rises.
		marks[word] = bits.Reverse64(greater & (sum ^ equal))
		count += bits.OnesCount64(marks[word])
		nextRises = carry
	}
	return count
}

// compareBytesGo compares each of 64 bytes with the next, eight at a time.
// The first byte's results are in the highest bits.
func compareBytesGo(text *[65]byte) (less, greater uint64) {
	const (
		signs  = 0x8080808080808080
		gather = 0x8040201008040201 // brings bit 0 of each byte to the top, reversed
	)
	for i := 0; i < 64; i += 8 {
		a, b := binary.LittleEndian.Uint64(text[i:]), binary.LittleEndian.Uint64(text[i+1:])
		// Where the sign bits agree, the borrow from the other seven decides.
		agree := ^(a ^ b)
		aLess := (b&^a | agree&^((a|signs)-(b&^signs))) & signs
		bLess := (a&^b | agree&^((b|signs)-(a&^signs))) & signs
		less = less<<8 | (aLess>>7)*gather>>56
		greater = greater<<8 | (bLess>>7)*gather>>56
	}
	return less, greater
}

// compareNamesGo is compareBytesGo for names.
func compareNamesGo(names *[65]uint32) (less, greater uint64) {
	for i := range 64 {
		less = less<<1 | uint64((names[i]-names[i+1])>>31)
		greater = greater<<1 | uint64((names[i+1]-names[i])>>31)
	}
	return less, greater
}

// listValleys writes step times the position of each valley, from 0 to the
// cycle's length. It may overwrite eight more elements.
func listValleys(dst []uint32, marks []uint64, step uint32) {
	dst[0] = 0
	listBits(dst[1:], marks, step, step)
}

// listBitsGo writes first + step*p for each bit p that is set in words. The step
// is at most 256.
func listBitsGo(dst []uint32, words []uint64, first, step uint32) {
	i := 0
	for _, word := range words {
		for ; word != 0; word &= word - 1 {
			dst[i] = first + step*uint32(bits.TrailingZeros64(word))
			i++
		}
		first += 64 * step
	}
}
