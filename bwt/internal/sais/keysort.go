package sais

import "math/bits"

const (
	keyBits = 24

	// maxFew is the most items for sortFew: an index fits beside a key in 31 bits.
	maxFew = 128
)

// radixSize is the most counters that one pass over n items uses.
func radixSize(n int) int { return min(max(n, 256), 1<<(keyBits/2)) }

// sortByKey sorts items along with their keys, of width ≤ keyBits bits.
func sortByKey(items, keys []uint32, width int, scratch []uint32) {
	if len(keys) <= maxFew {
		kernel.sortFew(items, keys)
	} else {
		radixSort(items, keys, width, scratch)
	}
}

// sortFew sorts 1 to maxFew items, keeping equal ones in order.
func (goKernels) sortFew(items, keys []uint32) {
	const most = 32
	if len(keys) > most {
		var scratch [2*maxFew + 256]uint32
		radixSort(items, keys, keyBits, scratch[:])
		return
	}
	// A tag is a key with its index below it, so sorting the tags alone is enough.
	var tags, saved [most]uint32
	for i, key := range keys {
		saved[i%most] = items[i]
		insert(tags[:i+1], key*most+uint32(i))
	}
	for i, tag := range tags[:len(keys)] {
		keys[i], items[i] = tag/most, saved[tag%most]
	}
}

// insert adds v to a sorted list whose last place is free, without a branch that
// depends on the values.
func insert(list []uint32, v uint32) {
	last := len(list) - 1
	for i, listed := range list[:last] {
		list[i], v = min(listed, v), max(listed, v)
	}
	list[last] = v
}

// radixSort sorts by one digit after another, the lowest first.
func radixSort(items, keys []uint32, width int, scratch []uint32) {
	n := len(keys)
	// More counters than items would cost more than the passes they save.
	widest := min(bits.Len(uint(n)), bits.Len(uint(radixSize(n)))-1)
	passes := (width + widest - 1) / widest
	digitBits := (width + passes - 1) / passes

	memory := arena{words: scratch}
	fromItems, fromKeys := items, keys
	toItems, toKeys := memory.take(n), memory.take(n)
	next := memory.take(1 << digitBits)
	for pass := range passes {
		clear(next)
		distribute(toItems, toKeys, fromItems, fromKeys, next, uint(pass*digitBits))
		fromItems, fromKeys, toItems, toKeys = toItems, toKeys, fromItems, fromKeys
	}
	if passes%2 == 1 {
		copy(items, fromItems)
		copy(keys, fromKeys)
	}
}

// distribute is one stable pass over some keys, by their digit at shift. next
// holds a zero for each digit.
func distribute(toItems, toKeys, items, keys, next []uint32, shift uint) {
	mask := uint32(len(next) - 1)
	shift &= 31
	for _, key := range keys {
		next[(key>>shift)&mask]++
	}
	startsFromCounts(next)
	items, toItems = items[:len(keys)], toItems[:len(toKeys)]
	for i, key := range keys {
		digit := (key >> shift) & mask
		at := next[digit]
		next[digit] = at + 1
		toKeys[at], toItems[at] = key, items[i]
	}
}

// startsFromCounts replaces each count by the sum of those before it.
func startsFromCounts(counts []uint32) {
	sum := uint32(0)
	for i, count := range counts {
		counts[i] = sum
		sum += count
	}
}
