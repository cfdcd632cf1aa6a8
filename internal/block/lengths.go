package block

import (
	"math/bits"

	"github.com/bzip2/bzip2/huffman"
)

// writtenCodeLength is the longest code that bzip2 writes, and so do we.
const writtenCodeLength = 17

// FitLengths sets lengths to a complete code that suits counts and is cheap to
// store. Every symbol gets a code, as the format demands.
func FitLengths(lengths []uint8, counts []uint32) {
	var weights [MaxSymbols]uint32
	smooth(weights[:len(counts)], counts)
	// Its arguments are in range, so Lengths cannot fail.
	_ = huffman.Lengths(lengths, weights[:len(counts)], writtenCodeLength)
}

// smooth evens out small differences between neighbouring counts, because each
// step from one code length to the next costs two bits to store. The weights
// are 256 times the smoothed counts, plus one.
//
// This is total-variation denoising by a taut string. Plot the running sum of
// the counts, allow each inner point to move up or down by two, and pull a
// string tight through those gaps: its slopes are the result.
func smooth(weights, counts []uint32) {
	const gap = 2
	// A slope is rise/run from the point where the string last bent.
	type slope struct{ rise, run int64 }
	steeper := func(a, b slope) bool { return a.rise*b.run > b.rise*a.run }

	offset := int64(0) // of that point, above the running sum
	for len(counts) > 0 {
		sum := -offset
		// The string can reach all gaps so far with a slope in this range.
		lowest, highest := slope{-1, 0}, slope{1, 0}
		var chosen slope
		for i, count := range counts {
			sum += int64(count)
			low, high := slope{sum - gap, int64(i + 1)}, slope{sum + gap, int64(i + 1)}
			if i == len(counts)-1 {
				low.rise, high.rise = sum, sum
			}
			if steeper(low, highest) {
				chosen, offset = highest, gap
				break
			}
			if steeper(lowest, high) {
				chosen, offset = lowest, -gap
				break
			}
			if !steeper(lowest, low) {
				lowest = low
			}
			if !steeper(high, highest) {
				highest = high
			}
			chosen = low
		}
		weight := uint32(chosen.rise*256)/uint32(chosen.run) + 1
		for i := range chosen.run {
			weights[i] = weight
		}
		counts, weights = counts[chosen.run:], weights[chosen.run:]
	}
}

// Log2 returns the binary logarithm of v ≥ 1 in sixteenths. Like all of the
// search it uses integers alone, so that every platform writes the same bytes.
func Log2(v uint32) int {
	whole := bits.Len32(v) - 1
	return whole*16 + int(log2Fractions[uint64(v)<<6>>whole%64])
}

// log2Fractions[i] is the logarithm of 1+i/64, rounded to sixteenths.
var log2Fractions = func() (table [64]uint8) {
	const one = 1 << 30
	for i := range table {
		// Each squaring doubles the logarithm and so reveals its next bit.
		x, fraction := uint64(64+i)*one/64, uint8(0)
		for range 5 {
			x, fraction = x*x/one, fraction*2
			if x >= 2*one {
				x, fraction = x/2, fraction+1
			}
		}
		table[i] = (fraction + 1) / 2
	}
	return table
}()
