package huffman

import "math"

// symbolBits is the room for a symbol below its frequency in a sort key.
const symbolBits = 9

// Lengths sets dst[s] to the length of symbol s in a code that makes a message
// with the frequencies freq as short as it can be when no code may be longer
// than limit. Symbols of frequency 0 get length 0; a lone symbol gets length 1.
func Lengths(dst []uint8, freq []uint32, limit int) error {
	switch {
	case len(freq) > maxSymbols:
		return errAlphabet
	case len(dst) < len(freq):
		return errShortBuffer
	case limit < 1 || limit > maxLength:
		return errLimit
	}
	// Most alphabets are small, and clearing memory for the largest would show.
	if len(freq) <= smallAlphabet {
		var scratch [3*smallAlphabet + 3]uint64
		return lengths(dst, freq, limit, scratch[:])
	}
	var scratch [3*maxSymbols + 3]uint64
	return lengths(dst, freq, limit, scratch[:])
}

const smallAlphabet = 96

// lengths needs three words of scratch for each symbol, and three more.
func lengths(dst []uint8, freq []uint32, limit int, scratch []uint64) error {
	size := len(freq) + 1
	keys := sortedKeys(scratch[:size], freq)
	if len(keys) > 1<<limit {
		return errLimit
	}
	weights, trees := scratch[size:][:len(keys)+1], scratch[2*size:][:len(keys)]
	for i, key := range keys {
		weights[i] = key >> symbolBits
	}
	var depthBuf [maxSymbols]uint8
	depths := depthBuf[:len(keys)]
	if len(keys) < 2 {
		depthBuf[0] = 1
	} else {
		mergeLightest(depths, weights, trees)
	}
	if int(depthBuf[0]) > limit { // the lightest symbol lies deepest
		packageMerge(depths, weights[:len(keys)], limit)
	}
	clear(dst[:len(freq)])
	for i, key := range keys {
		dst[key%(1<<symbolBits)] = depths[i]
	}
	return nil
}

// sortedKeys lists frequency<<symbolBits | symbol for the symbols that occur,
// ascending. A counting sort by rough size leaves little for an insertion sort.
func sortedKeys(keys []uint64, freq []uint32) []uint64 {
	var next [256]uint16
	lowest, highest := uint8(255), uint8(0)
	for _, f := range freq {
		class := sizeClass(f)
		next[class]++
		lowest, highest = min(lowest, class), max(highest, class)
	}
	unused, sum := next[0], uint16(0)
	for class := int(lowest); class <= int(highest); class++ {
		count := next[byte(class)]
		next[byte(class)] = sum
		sum += count
	}
	for symbol, f := range freq {
		class := sizeClass(f)
		keys[next[class]] = uint64(f)<<symbolBits | uint64(symbol)
		next[class]++
	}
	keys = keys[unused:len(freq)]
	for i := 1; i < len(keys); i++ {
		if key := keys[i]; key < keys[i-1] {
			j := i
			for ; j > 0 && key < keys[j-1]; j-- {
				keys[j] = keys[j-1]
			}
			keys[j] = key
		}
	}
	return keys
}

// sizeClass is a logarithm with eight steps for each doubling: the exponent of f as
// a floating-point number and the three bits after it. Only 0 gives 0.
func sizeClass(f uint32) uint8 {
	const (
		fractionBits = 52              // of a float64
		half         = (1023 - 1) << 3 // the class of 0.5, with the exponent's bias
	)
	class := math.Float64bits(float64(f)+0.5) >> (fractionBits - 3)
	return uint8(min(class-half, 255))
}

// mergeLightest is Huffman's algorithm: join the two lightest trees until one is
// left. The weights ascend, and so do the joined trees, so the lightest is always at
// the front of one of two queues. weights has an element to spare, and trees one for
// each leaf.
//
// The depths follow as in Moffat and Katajainen, "In-Place Calculation of
// Minimum-Redundancy Codes": only the joined trees note their parents, and the
// places that they leave free on each level go to the heaviest leaves.
func mergeLightest(depths []uint8, weights, trees []uint64) {
	var parents [maxSymbols]uint16
	root := len(depths) - 2
	weights[len(depths)] = math.MaxInt64
	leaf, tree := 0, 0
	for parent := 0; parent <= root; parent++ {
		trees[parent] = math.MaxInt64 // not yet there to be taken
		var sum uint64
		for range 2 {
			// Which queue it is cannot be predicted, so the sign of a difference decides.
			leafWeight, treeWeight := weights[leaf], trees[tree]
			isTree := int((treeWeight - leafWeight) >> 63)
			parents[tree%maxSymbols] = uint16(parent) // is final once the tree is taken
			sum += min(leafWeight, treeWeight)
			leaf += 1 - isTree
			tree += isTree
		}
		trees[parent] = sum
	}
	// Later trees have later parents, so the trees of a level lie together. In each
	// round, trees[first:] are the inner nodes nearer the root than depth, and places is
	// the number of nodes at depth. Those that are not inner nodes go to the heaviest
	// leaves left.
	unset, first, places := len(depths), root, 2
	for depth := uint8(1); places > 0; depth++ {
		above := first
		for first > 0 && int(parents[(first-1)%maxSymbols]) >= above {
			first--
		}
		for range places - (above - first) {
			unset--
			depths[unset] = depth
		}
		places = 2 * (above - first)
	}
}

// packageMerge is Larmore and Hirschberg's algorithm for a limited depth.
//
// Each level has a sorted list: all the leaves, and the items of the level
// below packed in pairs. Take the 2n-2 lightest items of the top list, unpack
// them level by level, and a leaf's depth is the number of times it turns up.
func packageMerge(depths []uint8, weights []uint64, limit int) {
	var (
		isLeaf   [maxLength][2 * maxSymbols / 64]uint64 // a bit per item
		list     [2 * maxSymbols]uint64
		packages [maxSymbols + 1]uint64
	)
	size := 0
	for level := range limit {
		pairs := size / 2
		for i := range pairs {
			packages[i] = list[2*i] + list[2*i+1]
		}
		packages[pairs] = math.MaxUint64
		size = len(weights) + pairs
		leaf := 0
		for i := range size {
			if leaf < len(weights) && weights[leaf] <= packages[i-leaf] {
				list[i] = weights[leaf]
				isLeaf[level][i/64] |= 1 << (i % 64)
				leaf++
			} else {
				list[i] = packages[i-leaf]
			}
		}
	}

	clear(depths)
	taken := 2*len(weights) - 2
	for level := limit - 1; level >= 0; level-- {
		leaves := 0
		for i := range taken {
			leaves += int(isLeaf[level][i/64] >> (i % 64) & 1)
		}
		for i := range leaves {
			depths[i]++
		}
		taken = 2 * (taken - leaves)
	}
}
