package bwt

import (
	"encoding/binary"
	"math/bits"
)

// The sorter compares only about a third of the rotations, and lets the rest
// fall into place. It follows the induced sorting of Nong, Zhang and Chan, on a
// cycle, with other means for their first steps.
//
// Call a position falling if its rotation is greater than the next one, and
// rising if it is less. That is plain from the first bytes that differ. A
// valley is a rising position after a falling one. (The literature says L, S
// and LMS.) A phrase is the text from one valley up to and including the next.
//
//	m i s s i s s i p p i
//	  v     v     v     v    phrases: issi, issi, ippi, imi
//
//  1. Find the valleys (this file).
//  2. Give each distinct phrase a name, a number that sorts as it does
//     (phrases.go). The names form a cycle at most half as long as the text,
//     whose rotations are in the same order as those of the valleys.
//  3. Sort the rotations of that cycle (refine.go, or reduce.go if it is very
//     repetitive).
//  4. Derive the order of all other rotations from the valleys' (induce.go).

type sorter struct {
	// padded is the input, turned to start at a valley, between a copy of its
	// last byte and one of its first, so that no loop has to wrap around.
	padded  []byte
	valleys []uint64 // bit p is set if position p+1 is a valley
	table   []slot
	words   []uint32
}

// textSlack lets word-wide loads run past the end of the text.
const textSlack = 80

// An arena hands out scratch memory. Passing it by value frees, on return, all
// that the callee took.
type arena []uint32

// take returns n words with any contents.
func (a *arena) take(n int) []uint32 {
	if n > len(*a) {
		return make([]uint32, n) // small or contrived input only
	}
	words := (*a)[:n:n]
	*a = (*a)[n:]
	return words
}

// transform is Forward for a text whose rotations all differ.
func (s *sorter) transform(dst, src []byte) (origin int) {
	n := len(src)
	if n == 1 {
		dst[0] = src[0]
		return 0
	}
	turn := findValley(src)
	s.padded = resize(s.padded, 1+n+textSlack)
	text := s.padded[1:]
	copy(text[copy(text, src[turn:]):], src[:turn])
	s.padded[0], text[n] = text[n-1], text[0]
	for i := n + 1; i < len(text); i++ {
		text[i] = 0xff // makes position n rise, as position 0 does
	}

	s.words = resize(s.words, n+n*3/4+2*radixSize(n))
	memory := arena(s.words)
	count := s.markValleys(text, n)
	order := memory.take(count)

	rest := memory
	names := rest.take(count + 1)
	s.listValleys(names)
	distinct := s.namePhrases(names, order, rest)
	sortCycle(order, names[:count], distinct, rest)

	// Turn the valleys' numbers into their positions. The first is taken at
	// the end of the text, where the bytes before it are.
	positions := names
	s.listValleys(positions)
	positions[0] = uint32(n)
	for i, valley := range order {
		order[i] = positions[valley]
	}
	return induce(dst, s.padded, order, memory.take(n+1), uint32((n-turn)%n))
}

// findValley returns a valley of a cycle whose elements are not all equal.
func findValley[T byte | uint32](s []T) int {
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

// markValleys fills s.valleys and returns their number.
//
// A position rises if its byte is less than the next, or equal to it and the
// next position rises. That is the rule for carries in an addition, so one
// addition settles 64 positions, given the last of them in the lowest bit.
func (s *sorter) markValleys(text []byte, n int) (count int) {
	s.valleys = resize(s.valleys, n/64+1)
	var nextRises uint64
	for word := len(s.valleys) - 1; word >= 0; word-- {
		less, greater := compareNeighbours((*[65]byte)(text[word*64:]))
		equal := ^(less | greater)
		sum, carry := bits.Add64(less|equal, less, nextRises)
		// sum^equal has the carry into each bit: whether the next one rises.
		// So this marks the positions just before a valley.
		s.valleys[word] = bits.Reverse64(greater & (sum ^ equal))
		count += bits.OnesCount64(s.valleys[word])
		nextRises = carry
	}
	return count
}

// compareNeighbours compares each of 64 bytes with the next, eight at a time.
// The first byte's results are in the highest bits.
func compareNeighbours(text *[65]byte) (less, greater uint64) {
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

// listValleys writes the position of each valley, from 0 to n.
func (s *sorter) listValleys(positions []uint32) {
	positions[0] = 0
	i := 1
	for word, marks := range s.valleys {
		for base := uint32(word*64 + 1); marks != 0; marks &= marks - 1 {
			positions[i] = base + uint32(bits.TrailingZeros64(marks))
			i++
		}
	}
}

// valleyAfter returns the first valley after position p.
func (s *sorter) valleyAfter(p uint32) uint32 {
	for {
		if marks := s.valleys[p/64] >> (p % 64); marks != 0 {
			return p + 1 + uint32(bits.TrailingZeros64(marks))
		}
		p = p&^63 + 64
	}
}
