package tables

import "math/bits"

// The searches use integers alone, so that every platform writes the same bytes.

// logBits is the number of binary places in a fixed-point logarithm.
const logBits = 16

// logFractions has an entry for each value of so many bits after a number's leading 1.
const stepBits, steps = 8, 1 << stepBits

// Log2 returns the binary logarithm of v ≥ 1 in sixteenths.
func Log2(v uint32) int {
	const (
		places   = 4
		usedBits = 6 // after the leading 1
		dropped  = logBits - places
	)
	whole := bits.Len32(v) - 1
	mantissa := ((uint64(v) << usedBits) >> whole) % (1 << usedBits)
	rounded := logFractions[mantissa<<(stepBits-usedBits)] + (1 << (dropped - 1))
	return (whole << places) + int(rounded>>dropped)
}

// WeightedLog returns n·log2(n), to logBits places. A message has the entropy
// WeightedLog of its length, less that of each symbol's count.
func WeightedLog(n uint32) int64 {
	if n < uint32(len(smallWeightedLogs)) {
		return int64(smallWeightedLogs[n])
	}
	return interpolateWeightedLog(n)
}

func interpolateWeightedLog(n uint32) int64 {
	const withinBits = 16 // that follow the step's, and say how far it is to the next
	whole := bits.Len32(n|1) - 1
	mantissa := n << (31 - whole) // with the leading 1 on top
	step := (mantissa >> (31 - stepBits)) % steps
	within := (mantissa >> (31 - stepBits - withinBits)) % (1 << withinBits)
	low, high := logFractions[step], logFractions[step+1]
	fraction := low + (((high - low) * within) >> withinBits)
	return int64(n) * int64((uint32(whole)<<logBits)+fraction)
}

// smallWeightedLogs covers most counts of a sample.
var smallWeightedLogs = func() (table [1024]uint32) {
	for n := range table {
		table[n] = uint32(interpolateWeightedLog(uint32(n)))
	}
	return table
}()

// logFractions[i] is log2(1+i/steps), to logBits places.
var logFractions = func() (table [steps + 1]uint32) {
	const one = 1 << 30
	for i := range steps {
		// Each squaring doubles the logarithm and so reveals its next bit.
		x := uint64(steps+i) * one / steps
		for range logBits {
			x = x * x / one
			bit := x / (2 * one) // Go 1.26 for s390x compiles x >= 2*one as false
			x, table[i] = x>>bit, table[i]*2+uint32(bit)
		}
	}
	table[steps] = 1 << logBits
	return table
}()
