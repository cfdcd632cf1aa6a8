package tables

import "github.com/bzip2/bzip2/huffman"

// writtenCodeLength is the longest code that bzip2 writes, and so do we.
const writtenCodeLength = 17

// FitLengths sets lengths to a complete code that suits counts and is cheap to
// store. Every symbol gets a code, as the format demands.
func FitLengths(lengths []uint8, counts []uint32) { fitSmoothed(lengths, counts, 2) }

func fitSmoothed(lengths []uint8, counts []uint32, gap int64) {
	var weights [MaxSymbols]uint32
	smooth(weights[:len(counts)], counts, gap)
	// Its arguments are in range, so Lengths cannot fail.
	_ = huffman.Lengths(lengths, weights[:len(counts)], writtenCodeLength)
}

// polishLengths tries less and more smoothing than FitLengths uses. It keeps the
// best lengths, which may be those it was given, and returns their codedBits.
func polishLengths(lengths []uint8, counts []uint32) int {
	var buf [MaxSymbols]uint8
	trial, best := buf[:len(lengths)], codedBits(lengths, counts)
	for _, gap := range [...]int64{1, 4} {
		fitSmoothed(trial, counts, gap)
		if size := codedBits(trial, counts); size < best {
			best = size
			copy(lengths, trial)
		}
	}
	return best
}

// codedBits returns the size of a table and of the symbols that it codes.
func codedBits(lengths []uint8, counts []uint32) int {
	size := LengthBits(lengths)
	for symbol, count := range counts {
		size += int(count) * int(lengths[symbol])
	}
	return size
}

// smooth evens out small differences between neighbouring counts, because each
// step from one code length to the next costs two bits to store. The weights
// are 256 times the smoothed counts, plus one.
//
// This is total-variation denoising by a taut string. Plot the running sum of
// the counts, allow each inner point to move up or down by gap, and pull a
// string tight through those gaps: its slopes are the result.
func smooth(weights, counts []uint32, gap int64) {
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
