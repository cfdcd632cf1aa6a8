package tables

import "github.com/bzip2/bzip2/huffman"

// writtenCodeLength is the longest code that bzip2 writes, and so do we.
const writtenCodeLength = 17

// The gaps with which smooth is called, in counts. A wider one gives a smaller table,
// and longer codes.
const narrowGap, usualGap, wideGap = 1, 2, 4

// weightScale keeps the fractions of the smoothed counts.
const weightScale = 256

// FitLengths sets lengths to a complete code that suits counts and is cheap to
// store. Every symbol gets a code, as the format demands.
func FitLengths(lengths []uint8, counts []uint32) { fitSmoothed(lengths, counts, usualGap) }

func fitSmoothed(lengths []uint8, counts []uint32, gap int64) {
	var weights [MaxSymbols]uint32
	smooth(weights[:len(counts)], counts, gap)
	// Huffman's algorithm seldom passes the longest length if no weight is tiny, and
	// the algorithm for a limited length is much slower.
	var total uint32
	for _, weight := range weights[:len(counts)] {
		total += weight
	}
	for i, weight := range weights[:len(counts)] {
		weights[i] = max(weight, total>>(writtenCodeLength-1))
	}
	// Its arguments are in range, so Lengths cannot fail.
	_ = huffman.Lengths(lengths, weights[:len(counts)], writtenCodeLength)
}

// tuneSmoothing tries less and more smoothing than FitLengths uses. It keeps the
// best lengths, which may be those it was given, and returns their codedBits.
func tuneSmoothing(lengths []uint8, counts []uint32) int {
	var buf [MaxSymbols]uint8
	trial, best := buf[:len(lengths)], codedBits(lengths, counts)
	for _, gap := range [...]int64{narrowGap, wideGap} {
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
// are weightScale times the smoothed counts, plus one.
//
// This is total-variation denoising by a taut string. Plot the running sum of
// the counts, allow each inner point to move up or down by gap, and pull a
// string tight through those gaps: its slopes are the result.
func smooth(weights, counts []uint32, gap int64) {
	offset := int64(0) // of the point where the string last bent, above the running sum
	for len(counts) > 0 {
		// From there, the string can pass all gaps so far with a slope from
		// lowRise/lowRun to highRise/highRun.
		sum := int64(counts[0]) - offset
		lowRise, lowRun, highRise, highRun := sum-gap, int64(1), sum+gap, int64(1)
		rise, run := sum, int64(1)
		for run < int64(len(counts)) {
			sum += int64(counts[run])
			run++
			low, high := sum-gap, sum+gap
			if run == int64(len(counts)) {
				low, high = sum, sum
			}
			lowest, highest := lowRise*run, highRise*run
			if low*highRun > highest {
				rise, run, offset = highRise, highRun, gap
				break
			}
			if high*lowRun < lowest {
				rise, run, offset = lowRise, lowRun, -gap
				break
			}
			// The range narrows at random, so masks take the place of branches. Each
			// is all ones if the new bound is looser than the old.
			keepLow, keepHigh := (low*lowRun-lowest)>>63, (highest-high*highRun)>>63
			lowRise, lowRun = low+((lowRise-low)&keepLow), run+((lowRun-run)&keepLow)
			highRise, highRun = high+((highRise-high)&keepHigh), run+((highRun-run)&keepHigh)
			rise = sum
		}
		weight := uint32(rise*weightScale)/uint32(run) + 1
		for i := range weights[:run] {
			weights[i] = weight
		}
		counts, weights = counts[run:], weights[run:]
	}
}
