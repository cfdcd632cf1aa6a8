package huffman

import (
	"math"
	"slices"
)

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
	var keyBuf, weightBuf [maxSymbols]uint64
	keys := keyBuf[:0]
	for symbol, f := range freq {
		if f > 0 {
			keys = append(keys, uint64(f)<<symbolBits|uint64(symbol))
		}
	}
	if len(keys) > 1<<limit {
		return errLimit
	}
	slices.Sort(keys)
	weights := weightBuf[:len(keys)]
	for i, key := range keys {
		weights[i] = key >> symbolBits
	}

	var depthBuf [maxSymbols]uint8
	depths := depthBuf[:len(keys)]
	if len(keys) < 2 {
		depthBuf[0] = 1
	} else if mergeLightest(depths, weights); int(depths[0]) > limit {
		packageMerge(depths, weights, limit)
	}
	clear(dst[:len(freq)])
	for i, key := range keys {
		dst[key%(1<<symbolBits)] = depths[i]
	}
	return nil
}

// mergeLightest is Huffman's algorithm: join the two lightest trees until one
// is left. The weights ascend, and so do the joined trees, so the lightest is
// always at the front of one of two queues.
func mergeLightest(depths []uint8, weights []uint64) {
	var (
		treeWeight             [maxSymbols]uint64
		leafParent, treeParent [maxSymbols]uint16
		treeDepth              [maxSymbols]uint8
	)
	root := len(weights) - 2
	leaf, tree := 0, 0
	for parent := 0; parent <= root; parent++ {
		treeWeight[parent] = math.MaxUint64 // not yet there to be taken
		var sum uint64
		for range 2 {
			if leaf < len(weights) && weights[leaf] <= treeWeight[tree] {
				sum += weights[leaf]
				leafParent[leaf] = uint16(parent)
				leaf++
			} else {
				sum += treeWeight[tree]
				treeParent[tree] = uint16(parent)
				tree++
			}
		}
		treeWeight[parent] = sum
	}
	for t := root - 1; t >= 0; t-- {
		treeDepth[t] = treeDepth[treeParent[t]] + 1
	}
	for i := range depths {
		depths[i] = treeDepth[leafParent[i]] + 1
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
