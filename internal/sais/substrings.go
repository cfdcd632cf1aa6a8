package sais

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// Most phrases are short and occur many times. So a hash table first gives each
// a provisional number, and only one phrase per number is sorted. The table may
// forget a phrase, which then gets a second number: sorting brings the two
// together again. That keeps it small and free of branches.
//
// A phrase that is the start of a longer one sorts after it, since it ends on a
// rising position where the other falls. Padding with 0xff has just that effect,
// and no phrase starts or ends with a symbol that looks like padding.

// A phraseBook names the phrases of a text whose symbols are big-endian numbers.
type phraseBook struct {
	text  []byte // with cycleSlack bytes to spare
	width uint32 // of a symbol, in bytes
	table []slot

	// spans holds each number's phrase as start<<lengthBits | length, or else as
	// an index of long, shifted alike.
	spans []uint32
	long  []struct{ start, end uint32 }
}

type slot struct {
	low, high uint64 // a padded phrase, or all ones and a hash
	number    uint32
}

const (
	slotBytes    = 16 // of a phrase that fit
	maxTableBits = 14
	lengthBits   = 7 // leaves room for the start in a text of 8 Mi three-byte names
	hashFactor   = 0x9e3779b97f4a7c15
)

// name replaces the valleys' byte offsets, the last aside, by the names of the
// phrases that start there. It returns how often each name occurs, in memory that
// it takes. scratch has a word for each phrase.
func (b *phraseBook) name(offsets, scratch []uint32, memory *arena) (sizes []uint32) {
	names := offsets[:len(offsets)-1]
	roomy, rest := *memory, *memory
	b.spans = roomy.take(len(names))
	numbers := scratch[:b.number(offsets)]
	rest.take(len(numbers)) // the spans that are in use
	b.sortAll(numbers, rest)

	nameOf, distinct := b.spans, uint32(0)
	for _, number := range numbers {
		nameOf[number&^sameAsNext] = distinct
		distinct += 1 - number/sameAsNext
	}
	counts := scratch[:distinct]
	clear(counts)
	for i, number := range names {
		name := nameOf[number]
		names[i] = name
		counts[name]++
	}
	sizes = append(memory.take(len(counts))[:0], counts...)
	return sizes
}

// number replaces offsets by provisional numbers, and returns how many it gave out.
func (b *phraseBook) number(offsets []uint32) int {
	tableBits := min(bits.Len(uint(len(offsets))), maxTableBits)
	b.table = resize(b.table, 1<<tableBits)
	clear(b.table) // no phrase is all zeros
	b.long = b.long[:0]
	var count uint32
	for i := 0; ; i++ {
		if i, count = numberShort(b, offsets, i, count); i == len(offsets)-1 {
			return int(count)
		}
		start, end := offsets[i], offsets[i+1]+b.width
		phrase := b.text[start:end]
		hash := uint64(len(phrase))
		for _, at := range [...]int{0, len(phrase)/2 - 4, len(phrase) - 8} {
			hash = (bits.RotateLeft64(hash, 29) + binary.LittleEndian.Uint64(phrase[at:])) * hashFactor
		}
		entry := &b.table[hash>>(64-tableBits)]
		if entry.low != ^uint64(0) || entry.high != hash || !bytes.Equal(phrase, b.phrase(entry.number)) {
			*entry = slot{^uint64(0), hash, count}
			b.setSpan(count, start, end)
			count++
		}
		offsets[i] = entry.number
	}
}

func (b *phraseBook) phrase(number uint32) []byte {
	start, end := b.span(number)
	return b.text[start:end]
}

func (b *phraseBook) span(number uint32) (start, end uint32) {
	start, length := b.spans[number]>>lengthBits, b.spans[number]%(1<<lengthBits)
	if length == 0 {
		return b.long[start].start, b.long[start].end
	}
	return start, start + length
}

func (b *phraseBook) setSpan(number, start, end uint32) {
	if end-start < 1<<lengthBits {
		b.spans[number] = start<<lengthBits | (end - start)
		return
	}
	b.spans[number] = uint32(len(b.long)) << lengthBits
	b.long = append(b.long, struct{ start, end uint32 }{start, end})
}

// paddings[n] turns all but the first n bytes of a slot's two words into padding.
var paddings = func() (table [slotBytes + 1][2]uint64) {
	for n := range table {
		table[n] = [2]uint64{^uint64(0) << (8 * n), ^uint64(0) << (8 * max(n-8, 0))}
	}
	return table
}()

// numberShortGo numbers the phrases from the i-th on, given count numbers so
// far, until one is too long for a slot. It returns the new i and count.
func numberShortGo(b *phraseBook, offsets []uint32, i int, count uint32) (newI int, newCount uint32) {
	shift := uint(bits.LeadingZeros64(uint64(len(b.table)-1))) & 63
	for ; i+1 < len(offsets); i++ {
		start, end := offsets[i], offsets[i+1]+b.width
		if end-start > slotBytes {
			break
		}
		words, padding := (*[slotBytes]byte)(b.text[start:]), &paddings[end-start]
		low := binary.LittleEndian.Uint64(words[:]) | padding[0]
		high := binary.LittleEndian.Uint64(words[8:]) | padding[1]
		entry := &b.table[(low+bits.RotateLeft64(high, 29))*hashFactor>>shift]
		isNew := bit((entry.low^low)|(entry.high^high) != 0)
		number := entry.number ^ (entry.number^count)&-isNew
		*entry = slot{low, high, number}
		b.spans[count] = start<<lengthBits | (end - start)
		count += isNew
		offsets[i] = number
	}
	return i, count
}
