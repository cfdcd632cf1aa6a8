package bwt

import "math/bits"

const (
	keyBits = 24

	// maxFew is the most items for sortFew: an index fits beside a key in 31 bits.
	maxFew = 128

	// keySlack is the spare capacity that keys must have, for vector loads.
	keySlack = 16

	// lastInGroup marks an item that differs from the one after it.
	lastInGroup = 1 << 31
)

// radixSize is the most counters that one pass over n items uses.
func radixSize(n int) int { return min(max(n, 256), 1<<(keyBits/2)) }

// sortByKey sorts items along with their keys, of at most width ≤ keyBits bits.
func sortByKey(items, keys []uint32, width int, memory arena) {
	switch {
	case len(keys) == 2:
		swap := -bit(keys[0] > keys[1])
		keyDiff, itemDiff := (keys[0]^keys[1])&swap, (items[0]^items[1])&swap
		keys[0], keys[1] = keys[0]^keyDiff, keys[1]^keyDiff
		items[0], items[1] = items[0]^itemDiff, items[1]^itemDiff
	case len(keys) <= maxFew:
		sortFew(items, keys)
	default:
		radixSort(items, keys, width, memory)
	}
}

// sortFewGo sorts up to maxFew items, keeping equal ones in order.
func sortFewGo(items, keys []uint32) {
	if len(keys) <= 24 {
		var tagged [24]uint32
		var saved [32]uint32
		for i, key := range keys {
			// Insertion without a branch: each place gets the middle one of
			// its own value, its neighbour's and the new one.
			tag := key<<5 | uint32(i)
			saved[i%32] = items[i]
			for j := range tagged[:i] {
				tagged[j], tag = min(tagged[j], tag), max(tagged[j], tag)
			}
			tagged[i] = tag
		}
		for i, tag := range tagged[:len(keys)] {
			keys[i], items[i] = tag>>5, saved[tag%32]
		}
		return
	}
	var scratch [2*maxFew + 256]uint32
	radixSort(items, keys, keyBits, scratch[:])
}

// radixSort sorts by one digit after another, the lowest first.
func radixSort(items, keys []uint32, width int, memory arena) {
	n := len(keys)
	low, high := keys[0], keys[0]
	for _, key := range keys {
		low, high = min(low, key), max(high, key)
	}
	width = min(width, bits.Len32(high-low))
	if width == 0 {
		return
	}
	// More counters than items would cost more than the passes they save.
	widest := min(bits.Len(uint(n)), bits.Len(uint(radixSize(n)))-1)
	passes := (width + widest - 1) / widest
	digitBits := (width + passes - 1) / passes

	fromItems, fromKeys := items, keys
	toItems, toKeys := memory.take(n), memory.take(n)
	next := memory.take(1 << digitBits)
	for pass := range passes {
		distribute(toItems, toKeys, fromItems, fromKeys, next, low, uint(pass*digitBits))
		fromItems, fromKeys, toItems, toKeys = toItems, toKeys, fromItems, fromKeys
	}
	if passes%2 == 1 {
		copy(items, fromItems)
		copy(keys, fromKeys)
	}
}

// distribute is one stable pass, by the digit of key-low at shift.
func distribute(toItems, toKeys, items, keys, next []uint32, low uint32, shift uint) {
	mask := uint32(len(next) - 1)
	shift &= 31
	clear(next)
	for _, key := range keys {
		next[(key-low)>>shift&mask]++
	}
	startsFromCounts(next)
	items, toItems = items[:len(keys)], toItems[:len(toKeys)]
	for i, key := range keys {
		digit := (key - low) >> shift & mask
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
