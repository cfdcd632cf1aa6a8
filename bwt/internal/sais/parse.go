package sais

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// A phrase is the text after one delimiter, up to and including the next. A hash table
// numbers the phrases, and the dictionary gets one copy of each. A search ends at the end
// of its bucket, and overwrites the slot there. As in distinct.go, a phrase that was
// forgotten gets a second number.

// A parser holds the parse of a text.
type parser struct {
	delimiters byteSet

	// parse has, for each phrase of the text, its number<<8 | the delimiter before it.
	// The first is the phrase that wraps around the text's end. No other has its number, 0.
	parse []uint32

	dictionary []byte   // with keySize bytes of slack
	starts     []uint32 // by number, in the dictionary; then its length
	counts     []uint32 // by number: how often the parse has it
	origin     int      // where the text's first byte is in the dictionary

	slots []uint32 // pairs of a start and a number; 0 if empty
}

const (
	// minParsed is the length from which a parse pays. A block of level 1 has it.
	minParsed = 90_000

	// A text below this length is sorted within the cache, which leaves less to gain.
	shortText = 190_000

	bucketSlots = 8 // a cache line; a search starts at an even one, and so has two or more

	keySize    = 32 // the bytes of a phrase that are hashed or compared at once
	parseWords = 32 // of marks, for one call of numberPhrases

	// The rest of a text adds to the dictionary at about this percentage of the rate so far.
	laterGrowth = 55

	// Comparing the suffixes of a phrase may take the square of its length. This bounds
	// the sum of those squares, for each byte of the text.
	maxSquares = 1024

	phraseFactor = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio, as in Fibonacci hashing
)

// parseText parses text at s.parser's delimiters, and takes the result's memory. It gives
// up, and reports false, if transformParse would take more time or memory than sorting
// budget bytes directly. budget is at least the text's length.
func (s *Sorter) parseText(text []byte, budget int) bool {
	p, memory := &s.parser, &s.arena
	marks := s.markMembers(text, &p.delimiters)
	phrases := 0
	for _, word := range marks {
		phrases += bits.OnesCount64(word)
	}
	// These limits leave the dictionary at most two fifths of the budget, and the parse a quarter.
	spare := int64(budget)*directCost - int64(phrases)*phraseCost
	longest := int(min(spare/dictionaryCost, int64(budget)*2/5))
	if budget < shortText {
		longest = min(longest, budget/4)
	}
	if phrases < 2 || phrases > budget/4 {
		return false
	}
	// sortText will copy the dictionary to the front of s.text.padded, so it is built
	// after the room for that copy.
	s.text.padded = pool.Resize(s.text.padded, 1+budget+cycleSlack)
	p.dictionary = s.text.padded[1+longest+cycleSlack:][:0]
	p.parse = memory.take(phrases)
	mark := memory.mark()
	ok := p.numberAll(text, marks, longest, budget/10, memory)
	memory.release(mark)
	s.work += phrases
	if !ok {
		return false
	}
	p.starts = memory.keep(p.starts)

	// Counted along with the numbering, each phrase would wait for the last one's address.
	counts := memory.take(len(p.starts) - 1)
	clear(counts)
	for _, phrase := range p.parse {
		counts[phrase>>8]++
	}
	p.counts = counts

	squares := int64(0)
	for number, end := range p.starts[1:] {
		length := int64(end - p.starts[number])
		squares += length * length
	}
	size := len(p.dictionary)
	quickToCompare := squares <= maxSquares*int64(budget)
	aperiodic := shortestPeriod(p.dictionary) == size // sortText needs rotations that all differ
	fits := parseArenaSize(size, len(p.counts), phrases) <= len(memory.free())
	return quickToCompare && aperiodic && fits
}

// numberAll fills the parse and the dictionary. It reports false as soon as that seems to
// get longer than longest, or has more than mostNumbers phrases.
func (p *parser) numberAll(text []byte, marks []uint64, longest, mostNumbers int, memory *arena) bool {
	const batchBytes = 64 * parseWords
	n := len(text)
	p.starts = append(memory.take(mostNumbers + batchBytes + 2)[:0], 0)
	// There is a slot for every 4 to 8 bytes of text, or half as many if the table would
	// crowd the second-level cache.
	slots := max(1<<bits.Len(uint(n))/8, bucketSlots)
	if slots > 1<<15 {
		slots /= 2
	}
	p.slots = memory.take(2 * slots)
	clear(p.slots)

	firstEnd, lastEnd := int(nextMark(0, marks))+1, int(previousMark(uint32(n-1), marks))+1
	if firstEnd+n-lastEnd > longest {
		return false
	}
	p.dictionary = append(p.dictionary, text[lastEnd:]...)
	p.origin = len(p.dictionary)
	p.parse[0] = p.add(text[:firstEnd])<<8 | uint32(text[lastEnd-1])
	marks[(firstEnd-1)/64] &= marks[(firstEnd-1)/64] - 1 // clears the mark of that phrase

	borders := memory.take(1 + batchBytes + vectorSlack)
	borders[0] = uint32(firstEnd)
	parse := p.parse[1:]
	for at := 0; at < n; at += batchBytes {
		count := kernel.listBits(borders[1:], marks[at/64:min(at/64+parseWords, len(marks))], uint32(at+1), 0)
		size := len(p.dictionary)
		if size+int(borders[count]-borders[0]) > longest || len(p.starts)-1 > mostNumbers {
			return false
		}
		if at > n/8 && size+int(int64(size)*int64(n-at)/int64(at))*laterGrowth/100 > longest {
			return false
		}
		// A key must not be loaded past the text's end, so the last phrases count as new.
		inner := count
		for inner > 0 && int(borders[inner])+keySize > n {
			inner--
		}
		kernel.numberPhrases(p, parse[:inner], borders, text)
		for i := inner; i < count; i++ {
			parse[i] = p.add(text[borders[i]:borders[i+1]])<<8 | uint32(text[borders[i]-1])
		}
		parse, borders[0] = parse[count:], borders[count]
	}
	return true
}

// add appends a phrase to the dictionary, and returns its number.
func (p *parser) add(phrase []byte) (number uint32) {
	p.dictionary = append(p.dictionary, phrase...)
	p.starts = append(p.starts, uint32(len(p.dictionary)))
	return uint32(len(p.starts) - 2)
}

// keyMasks[keySize-n:] starts with n bytes of ones, and goes on with zeros.
var keyMasks = [2 * keySize]byte(append(bytes.Repeat([]byte{0xff}, keySize), make([]byte, keySize)...))

// numberPhrases fills parse with the phrases between borders. The text has keySize bytes
// after them, and the dictionary room for them all.
//
// No phrase is the start of another. So an entry that starts with the phrase is that phrase.
func (goKernels) numberPhrases(p *parser, parse, borders []uint32, text []byte) {
	shift := uint(64 - bits.TrailingZeros(uint(len(p.slots)/2)))
	borders = borders[:len(parse)+1]
	for i := range parse {
		start, end := int(borders[i]), int(borders[i+1])
		hash, at := uint64(0), start
		for ; at+keySize < end; at += keySize {
			hash = addKey(hash, text[at:], keyMasks[:])
		}
		hash = addKey(hash, text[at:], keyMasks[uint(at-end)%keySize:])
		index := (hash >> (shift % 64)) &^ 1
		slot := (*[2]uint32)(p.slots[2*index:])
		for {
			entry := int(slot[0])
			if entry > 0 && string(text[start:end]) == string(p.dictionary[entry:entry+end-start]) {
				break
			}
			index++
			if entry == 0 || index%bucketSlots == 0 {
				slot[0] = uint32(len(p.dictionary))
				slot[1] = p.add(text[start:end])
				break
			}
			slot = (*[2]uint32)(p.slots[2*index:])
		}
		parse[i] = slot[1]<<8 | uint32(text[start-1])
	}
}

// addKey adds the masked bytes of a key to a hash. The second half is shifted, so that
// exchanging the halves changes the sum.
func addKey(hash uint64, key, mask []byte) uint64 {
	key, mask = key[:keySize], mask[:keySize]
	even := (word(key, 0) & word(mask, 0)) + ((word(key, 16) & word(mask, 16)) << 3)
	odd := (word(key, 8) & word(mask, 8)) + ((word(key, 24) & word(mask, 24)) << 3)
	return ((hash+even)*phraseFactor + odd) * phraseFactor
}

// word loads eight bytes, the first lowest.
func word(b []byte, at int) uint64 { return binary.LittleEndian.Uint64(b[at : at+8 : at+8]) }
