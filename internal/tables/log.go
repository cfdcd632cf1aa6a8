package tables

import "math/bits"

// The searches use integers alone, so that every platform writes the same bytes.

// logBits is the number of binary places in a fixed-point logarithm.
const logBits = 16

// Log2 returns the binary logarithm of v ≥ 1 in sixteenths.
func Log2(v uint32) int {
	whole := bits.Len32(v) - 1
	return whole*16 + int(logFractions[uint64(v)<<6>>whole%64*4]+1<<(logBits-5))>>(logBits-4)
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
	whole := bits.Len32(n|1) - 1
	mantissa := n << (31 - whole)
	step, within := mantissa>>23%256, mantissa>>7%(1<<16)
	low, high := logFractions[step], logFractions[step+1]
	return int64(n) * int64(uint32(whole)<<logBits+low+(high-low)*within>>16)
}

var smallWeightedLogs = func() (table [1024]uint32) {
	for n := range table {
		table[n] = uint32(interpolateWeightedLog(uint32(n)))
	}
	return table
}()

// logFractions[i] is log2(1+i/256), to logBits places.
var logFractions = func() (table [257]uint32) {
	const one = 1 << 30
	for i := range 256 {
		// Each squaring doubles the logarithm and so reveals its next bit.
		x := uint64(256+i) * one / 256
		for range logBits {
			x = x * x / one
			bit := x / (2 * one) // Go 1.26 for s390x compiles x >= 2*one as false
			x, table[i] = x>>bit, table[i]*2+uint32(bit)
		}
	}
	table[256] = 1 << logBits
	return table
}()
