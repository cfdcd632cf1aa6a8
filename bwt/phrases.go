package bwt

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// Most phrases are a few bytes long and occur many times. So a hash table first
// gives each a provisional number, and only one phrase per number is sorted.
// The table may forget a phrase, which then gets a second number: sorting
// brings the two together again. That keeps it small and free of branches.
//
// A phrase that is the start of a longer one sorts after it, since it ends on a
// rising position where the other falls. Padding with 0xff has just that effect.

type slot struct {
	key    uint64
	number uint32
}

const (
	maxTableBits = 15
	hashFactor   = 0x9e3779b97f4a7c15

	// A phrase is kept as start<<8 | length; this length means "or more".
	longPhrase = 255
)

// namePhrases replaces the valleys' positions, the last aside, by the names of
// the phrases that start there. It returns the number of names.
func (s *sorter) namePhrases(positions, scratch []uint32, memory arena) (distinct int) {
	names := positions[:len(positions)-1]
	phrases := s.numberPhrases(positions, scratch)

	numbers := memory.take(len(phrases))
	p := phraseSorter{sorter: s, phrases: phrases}
	p.sortAll(numbers, memory)

	nameOf := phrases
	for _, number := range numbers {
		nameOf[number&^lastInGroup] = uint32(distinct)
		distinct += int(number / lastInGroup)
	}
	for i, number := range names {
		names[i] = nameOf[number]
	}
	return distinct
}

// numberPhrases replaces positions by provisional numbers, and returns the
// phrase for each number in a prefix of phrases.
func (s *sorter) numberPhrases(positions, phrases []uint32) []uint32 {
	tableBits := min(bits.Len(uint(len(phrases))), maxTableBits)
	s.table = resize(s.table, 1<<tableBits)
	clear(s.table) // no phrase has the key 0
	text := s.padded[1:]
	var count uint32
	for i := 0; ; i++ {
		i, count = numberShort(positions, i, phrases, count, text, s.table)
		if i == len(phrases) {
			return phrases[:count]
		}
		start, length := positions[i], positions[i+1]-positions[i]+1
		phrase := text[start:][:length]
		hash := (binary.LittleEndian.Uint64(phrase)*hashFactor + binary.LittleEndian.Uint64(phrase[length-8:]) + uint64(length)) * hashFactor
		// No phrase starts with 0xff, so no short one has this key.
		key := hash&^0xffffffff | uint64(length)<<8 | 0xff
		entry := &s.table[hash>>(64-tableBits)]
		if entry.key != key || !bytes.Equal(phrase, s.phrase(phrases[entry.number])) {
			*entry = slot{key, count}
			phrases[count] = start<<8 | min(length, longPhrase)
			count++
		}
		positions[i] = entry.number
	}
}

// numberShortGo numbers the phrases from the i-th on, given count numbers so
// far, until one is longer than a key. It returns the new i and count.
func numberShortGo(positions []uint32, i int, phrases []uint32, count uint32, text []byte, table []slot) (newI int, newCount uint32) {
	shift := uint(bits.LeadingZeros64(uint64(len(table)-1))) & 63
	for start := positions[i]; i+1 < len(positions); i++ {
		end := positions[i+1]
		if end-start >= 8 {
			break
		}
		padding := ^uint64(0xff) << ((end - start) * 8 & 63)
		key := binary.LittleEndian.Uint64(text[start:start+8]) | padding
		entry := &table[key*hashFactor>>shift]
		isNew := bit(entry.key != key)
		number := entry.number ^ (entry.number^count)&-isNew
		entry.key, entry.number = key, number
		phrases[count] = start<<8 | (end - start + 1)
		count += isNew
		positions[i] = number
		start = end
	}
	return i, count
}

// phrase returns the bytes of a phrase that is kept as start<<8 | length.
func (s *sorter) phrase(kept uint32) []byte {
	start, length := kept>>8, kept&0xff
	if length == longPhrase {
		length = s.valleyAfter(start) - start + 1
	}
	return s.padded[1+start:][:length]
}

// A phraseSorter sorts phrases by three bytes at a time.
type phraseSorter struct {
	*sorter
	phrases []uint32
}

// sortAll lists the phrases' numbers in order, with lastInGroup on the last of
// each set of equal phrases.
func (p *phraseSorter) sortAll(numbers []uint32, memory arena) {
	// Splitting by the first byte needs no copy of the keys, and leaves parts
	// that fit the cache.
	var ends [256]uint32
	text := p.padded[1:]
	for _, phrase := range p.phrases {
		ends[text[phrase>>8]]++
	}
	startsFromCounts(ends[:])
	for number, phrase := range p.phrases {
		end := &ends[text[phrase>>8]]
		numbers[*end] = uint32(number)
		*end++
	}
	start := uint32(0)
	for _, end := range ends {
		if end > start {
			p.sort(numbers[start:end], 1, memory)
		}
		start = end
	}
}

// sort orders phrases that agree in their first depth bytes.
func (p *phraseSorter) sort(numbers []uint32, depth uint32, memory arena) {
	const padding = 1<<keyBits - 1
	text := p.padded[1:]
	for len(numbers) > 1 {
		rest := memory
		keys := rest.take(len(numbers) + keySlack)[:len(numbers)]
		for i, number := range numbers {
			start, length := p.phrases[number]>>8, p.phrases[number]&0xff
			if length == longPhrase {
				length = p.lengthUpTo(start, depth)
			}
			known := min(length-min(length, depth), 3)
			keys[i] = binary.BigEndian.Uint32(text[start+depth:])>>8 | padding>>(8*known&31)
		}
		sortByKey(numbers, keys, keyBits, rest)

		// The largest part is left to this loop, so that few calls are nested.
		var largest []uint32
		for start, end := 0, 1; start < len(keys); start, end = end, end+1 {
			for end < len(keys) && keys[end] == keys[start] {
				end++
			}
			part := numbers[start:end]
			if len(part) == 1 || p.ended(part[0], depth+3) {
				part[len(part)-1] |= lastInGroup
				continue
			}
			if len(part) > len(largest) {
				part, largest = largest, part
			}
			if len(part) > 0 {
				p.sort(part, depth+3, rest)
			}
		}
		if numbers, depth = largest, depth+3; len(numbers) == 0 {
			return
		}
	}
	numbers[0] |= lastInGroup
}

// lengthUpTo returns the length of the long phrase at start, which is at least
// depth, or any larger number than depth+3 if it is that long.
func (p *phraseSorter) lengthUpTo(start, depth uint32) uint32 {
	for length := max(depth, 2); length <= depth+3; length++ {
		if before := start + length - 2; p.valleys[before/64]>>(before%64)&1 != 0 {
			return length
		}
	}
	return depth + 4
}

// ended reports whether the key that ends at depth held some of a phrase's
// padding. All phrases that agree with it so far are then equal to it.
func (p *phraseSorter) ended(number, depth uint32) bool {
	start, length := p.phrases[number]>>8, p.phrases[number]&0xff
	if length == longPhrase {
		length = p.lengthUpTo(start, depth-3)
	}
	return length < depth
}
