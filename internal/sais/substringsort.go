package sais

import "encoding/binary"

// sameAsNext marks, in a sorted list of numbers, a phrase that has another one.
const sameAsNext = 1 << 31

// sortAll lists the phrases' numbers in order.
func (b *phraseBook) sortAll(numbers []uint32, memory arena) {
	// Splitting by the first byte reads the text in order, and leaves parts that
	// fit the cache.
	var ends [256]uint32
	text := b.text
	for number := range uint32(len(numbers)) {
		start, _ := b.span(number)
		ends[text[start]]++
	}
	startsFromCounts(ends[:])
	keys := memory.take(min(len(numbers), len(memory)*3/4))
	for number := range uint32(len(numbers)) {
		prefix := b.bytesAt(number, 0)
		at := ends[prefix>>56]
		ends[prefix>>56] = at + 1
		numbers[at] = number
		if int(at) < len(keys) {
			keys[at] = uint32(prefix>>32) % (1 << keyBits)
		}
	}
	start := uint32(0)
	for _, end := range ends {
		switch part := numbers[start:end]; {
		case len(part) < 2:
		case len(part) <= handful:
			b.sortHandful(part, 1)
		case int(end) <= len(keys):
			b.sortMany(part, keys[start:end], 1, memory)
		default: // there was no room for all keys, but the earlier ones are done with
			spent := arena(keys)
			b.sortMany(part, b.fetchKeys(spent.take(len(part)), part, 1), 1, memory)
		}
		start = end
	}
}

// bytesAt returns eight bytes of a padded phrase, from depth on.
func (b *phraseBook) bytesAt(number, depth uint32) uint64 {
	start, end := b.span(number)
	start += depth
	known := min(max(int32(end-start), 0), 8)
	return binary.BigEndian.Uint64(b.text[start:start+8]) | ^uint64(0)>>(8*uint(known))
}

func (b *phraseBook) fetchKeys(keys, numbers []uint32, depth uint32) []uint32 {
	for i, number := range numbers {
		keys[i] = uint32(b.bytesAt(number, depth) >> (64 - keyBits))
	}
	return keys
}

// settled takes phrases that agree in their first depth bytes. If those include
// a symbol of padding, the phrases are equal, and it marks them so.
func (b *phraseBook) settled(numbers []uint32, depth uint32) bool {
	if start, end := b.span(numbers[0]); start+depth < end+b.width {
		return false
	}
	for i := range numbers[1:] {
		numbers[i] |= sameAsNext
	}
	return true
}

// sortMany orders phrases that agree in their first depth bytes, given the next
// three as keys. It overwrites the keys.
func (b *phraseBook) sortMany(numbers, keys []uint32, depth uint32, memory arena) {
	for {
		sortByKey(numbers, keys, keyBits, memory)
		depth += keyBits / 8

		// The largest tie is left to this loop, so that few calls are nested.
		var largest, largestKeys []uint32
		for start, end := nextTie(keys, 0); start < end; start, end = nextTie(keys, end) {
			tie, tieKeys := numbers[start:end], keys[start:end]
			if len(tie) <= handful {
				b.sortHandful(tie, depth)
				continue
			}
			if b.settled(tie, depth) {
				continue
			}
			b.fetchKeys(tieKeys, tie, depth)
			if len(tie) > len(largest) {
				tie, tieKeys, largest, largestKeys = largest, largestKeys, tie, tieKeys
			}
			if len(tie) > 0 {
				b.sortMany(tie, tieKeys, depth, memory)
			}
		}
		if numbers, keys = largest, largestKeys; len(numbers) == 0 {
			return
		}
	}
}

// nextTie returns the first run of equal keys from start on, or an empty one.
func nextTie(keys []uint32, start int) (int, int) {
	for ; start+1 < len(keys); start++ {
		if keys[start] == keys[start+1] {
			end := start + 2
			for end < len(keys) && keys[end] == keys[start] {
				end++
			}
			return start, end
		}
	}
	return 0, 0
}

const handful = 16

// sortHandful orders up to a handful of phrases that agree in their first depth
// bytes, by seven more at a time.
func (b *phraseBook) sortHandful(numbers []uint32, depth uint32) {
	var (
		tags  [handful]uint64 // the bytes, then the index
		saved [handful]uint32
	)
	for n := len(numbers); !b.settled(numbers, depth); {
		for i, number := range numbers {
			saved[i%handful] = number
			insert(tags[:i+1], b.bytesAt(number, depth)&^0xff|uint64(i))
		}
		depth += 7
		if tags[0]^tags[n-1] <= 0xff {
			continue
		}
		start := 0
		for i := range numbers {
			numbers[i] = saved[tags[i]%handful]
			if i+1 == n || tags[i]^tags[i+1] > 0xff {
				if i > start {
					b.sortHandful(numbers[start:i+1], depth)
				}
				start = i + 1
			}
		}
		return
	}
}
