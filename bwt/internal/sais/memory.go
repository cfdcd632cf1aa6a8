package sais

import (
	"math/bits"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// A text of n bytes has m ≤ n/2 LMS positions. Their order takes m words throughout.
// Beside it, 5n/4 words are enough for whichever of these is under way:
//
//   - the n rows of an induced sort, and for distinct.go two lists that it sizes to
//     fit the rest;
//   - the m names, and 3m/2 words of temporary lists.
//
// Deeper levels keep their order and their names inside the order of the level above.
// In sortShort every byte is a name, so m is n, and the total is 7n/2 words,
// to which arenaSize adds a margin.
//
// The text has a bitmap of marks, and each level of names has that and one of buckets.
// As the levels at least halve, that makes 3n bits, or 4n in sortShort.
//
// A parse has no such bound, so parseText checks that it fits.

const (
	// cycleSlack lets wide loads run past the end of a text.
	cycleSlack = 80

	// vectorSlack lets wide loads and stores run past the end of a list.
	vectorSlack = 64
)

// Reserve takes the memory for a text of n bytes. That saves taking it again and again
// for texts of different lengths up to n.
func (s *Sorter) Reserve(n int) {
	s.reserve(n)
	s.text.padded = pool.Resize(s.text.padded, 1+n+cycleSlack)
}

// reserve prepares s for a text of n bytes.
func (s *Sorter) reserve(n int) {
	bitmaps := 3*(n/64) + min(n, longestShort)/64
	roundingUp := 6 * bits.Len(uint(n)) // each level's bitmaps end in spare words
	s.bits = pool.Resize(s.bits, bitmaps+roundingUp)[:0]
	s.arena = arena{words: pool.Resize(s.arena.words, arenaSize(n))}
}

// arenaSize returns the words that sortText needs for n bytes.
func arenaSize(n int) int {
	order, besideIt := n/2, n*5/4
	asNames := min(n, longestShort) * 15 / 4
	return max(order+besideIt+1, asNames) + slackSize(n)
}

// slackSize covers the slack of all lists that sorting n rows takes at once.
func slackSize(n int) int {
	const mostLists = 8
	return orderSlack(n) + radixSize(n) + mostLists*cycleSlack
}

// parseArenaSize returns the words that transformParse needs, for a dictionary of size bytes
// and so many phrases, and a parse of the given length.
func parseArenaSize(size, phrases, length int) int {
	suffixes, ends, places := size+suffixStep, phrases, size
	mixedGroups := suffixes + ends + places

	markCounts := 2 * (size/64 + 1)
	sortDictionary := markCounts + arenaSize(size)

	orderAndNames, naming, deeperLevels := 2*length, phrases+size, length*3/2
	sortParse := orderAndNames + max(naming, deeperLevels) + slackSize(length)
	return mixedGroups + max(sortDictionary, sortParse)
}

// orderSlack is the spare capacity of an order of n rows, from which each deeper
// level takes the slack of its names.
func orderSlack(n int) int { return bits.Len(uint(n))*(1+cycleSlack) + vectorSlack }

// takeBits returns a bitmap with any contents for positions 0 to n, and in its
// capacity a word to spare.
func (s *Sorter) takeBits(n int) []uint64 {
	start, words := len(s.bits), n/64+1
	s.bits = s.bits[:start+words+1]
	s.bits[start+words] = 0
	return s.bits[start:][: words : words+1]
}
