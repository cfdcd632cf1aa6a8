package sais

import (
	"encoding/binary"
	"math/bits"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// In text, most LMS substrings are short and occur many times. So a hash table first
// gives each a number, and only one substring of each number is sorted. The table
// may forget a substring, which then gets a second number: sorting brings the two
// together again. So the table can be small, and a collision just overwrites a slot.

const (
	// minDistinct is the number of LMS positions from which to look for repeats.
	minDistinct = 4096

	// maxKey is the most bytes of a substring that the table holds. A longer one
	// always gets a new number.
	maxKey = 7

	maxTableBits = 15 // so that the table fits the second-level cache

	// hashFactor is an odd number times 256. Multiplying by it drops the eighth byte of
	// a word and maps the other seven one to one, so equal hashes mean equal keys.
	hashFactor = 0x3779b97f4a7c15 << 8

	numberWords = 64 // of marks, for one call of number
)

// A substringTable numbers LMS substrings.
type substringTable struct {
	// The top bits of a substring's hash choose a slot. That holds the other bits,
	// shifted to the top, and below them the number.
	slots []uint64

	count  uint32   // the numbers given out
	ends   []uint32 // by number: the position at which one of its substrings ends
	copies []uint32 // by number: how many substrings have it

	positions []uint32 // consecutive LMS positions, for one call of number
}

// sortLMSByDistinct is steps 2 and 3, with the results of sortGroups. It gives up, and
// reports false, if too few substrings repeat.
func (s *Sorter) sortLMSByDistinct(order []row) (rotatedBy int, ok bool) {
	text, in, t := &s.text, &s.inducer, &s.table
	if text.count < minDistinct {
		return 0, false
	}
	mark := s.arena.mark()
	defer s.arena.release(mark)
	in.rows = s.arena.take(text.size() + vectorSlack)
	most := min(text.count/2, len(s.arena.free())/2-vectorSlack)
	t.ends, t.copies = s.arena.take(most+vectorSlack), s.arena.take(most)
	numbers := order
	ok = t.numberAll(numbers, text)
	if !ok {
		return 0, false
	}

	// The seeds are the ends of the chosen substrings, one for each number.
	sorted := t.ends[:t.count]
	for i, end := range sorted {
		sorted[i] = (end+1)<<8 | uint32(text.padded[end+1])
	}
	in.clearSeeds()
	in.addSeeds(sorted)
	s.work += in.sortSubstrings(sorted)
	groups := text.groupSubstrings(sorted, in.rows, kernel.groupBytes)

	// Name the groups, and find where each name's bucket ends. Both results overwrite
	// elements that have been read: a name replaces a count, and an end a row.
	nameOf, name, end := t.copies, uint32(0), uint32(0)
	for _, r := range sorted {
		number := numbers[r>>8] >> 8
		end += t.copies[number]
		nameOf[number], sorted[name] = name, end
		name += r & lastInGroup
	}
	buckets := s.markBuckets(sorted[:groups], len(order))
	names := in.rows[:1+len(order)+cycleSlack] // the scans are done with them
	lookUp(names, numbers, nameOf)
	s.arena.release(mark)
	return s.induceCycle(order, s.arena.keep(names), buckets, groups), true
}

// numberAll writes each substring's number<<8 to numbers. It reports false as soon
// as the numbers seem likely to run out.
func (t *substringTable) numberAll(numbers []uint32, text *level[byte]) bool {
	// A slot has room for a number of tableBits+8 bits, which is enough: there are at
	// most text.count/2 ≤ 1<<22 numbers.
	// The table has a slot for every two to four substrings, up to its limit.
	tableBits := min(bits.Len(uint(text.count))-2, maxTableBits)
	t.slots = pool.Resize(t.slots, 1<<tableBits)
	t.empty()
	t.positions = pool.Resize(t.positions, 1+32*numberWords+vectorSlack)
	t.positions[0] = 0
	done, cleared := 0, 0
	for start := 0; start < len(text.marks); start += numberWords {
		marks := text.marks[start:min(start+numberWords, len(text.marks))]
		found := kernel.listBits(t.positions[1:], marks, uint32(64*start+1), 0)
		need := int(t.count) + found
		// If three in four are new after an eighth of the text, half will be at its end.
		if need > len(t.copies) || (done > text.count/8 && int(t.count) > done*3/4) {
			return false
		}
		if need > cleared {
			clear(t.copies[cleared:need])
			cleared = need
		}
		kernel.number(t, numbers[done:done+found], text.padded[1:], &keyPadding)
		t.positions[0], done = t.positions[found], done+found
	}
	return true
}

// empty fills the slots with the highest number that they can hold, which is never
// given out.
func (t *substringTable) empty() {
	t.count = 0
	for i := range t.slots {
		t.slots[i] = (uint64(len(t.slots)) << 8) - 1
	}
}

// keyPadding[n] has 0xff in all bytes of a word after the first n+1. An LMS position
// cannot hold 0xff, so substrings of different lengths still differ when padded.
var keyPadding = func() (table [maxKey]uint64) {
	for n := range table {
		table[n] = ^uint64(0) << (8 * (n + 1))
	}
	return table
}()

// number numbers the substrings between the first len(numbers)+1 of t.positions.
func (goKernels) number(t *substringTable, numbers []uint32, text []byte, padding *[maxKey]uint64) {
	// In one loop, each load of a slot would wait for the addresses of these stores.
	t.findNumbers(numbers, text, padding)
	ends, copies, positions := t.ends[:len(t.copies)], t.copies, t.positions[1:][:len(numbers)]
	for i, number := range numbers {
		ends[number], numbers[i] = positions[i], number<<8
		copies[number]++
	}
}

func (t *substringTable) findNumbers(numbers []uint32, text []byte, padding *[maxKey]uint64) {
	slots, count := t.slots, uint64(t.count)
	tableBits := bits.TrailingZeros(uint(len(slots)))
	start := t.positions[0]
	for i, end := range t.positions[1:][:len(numbers)] {
		number := count
		if end-start < maxKey {
			hash := (binary.LittleEndian.Uint64(text[start:start+8:start+8]) | padding[end-start]) * hashFactor
			rotated := bits.RotateLeft64(hash, tableBits)
			index := rotated & uint64(len(slots)-1)
			// The XOR leaves the slot's number if the slot holds this hash, and otherwise
			// a value above every number.
			number = min(slots[index]^rotated^index, count)
			slots[index] = (rotated ^ index) | number
		}
		count += (count - 1 - number) >> 63 // one if the number is new
		numbers[i], start = uint32(number), end
	}
	t.count = uint32(count)
}
