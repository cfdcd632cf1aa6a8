package tables

// goKernels has the inner loops in plain Go. Each architecture's cpuKernels
// embeds it, and overrides the methods for which it has assembly.
type goKernels struct{}

var kernel cpuKernels

// addCounts adds step to the count of each symbol of a group. Like price, it is
// unrolled by a divisor of GroupSize.
func (goKernels) addCounts(counts *[MaxSymbols]uint32, group []uint16, step uint32) {
	for ; len(group) >= 5; group = group[5:] {
		counts[group[0]] += step
		counts[group[1]] += step
		counts[group[2]] += step
		counts[group[3]] += step
		counts[group[4]] += step
	}
	for _, symbol := range group {
		counts[symbol] += step
	}
}

// price adds up the costs of the symbols of a group.
func (goKernels) price(c *costTable, group []uint16) (sum uint64) {
	for ; len(group) >= 10; group = group[10:] {
		sum += c.priceFive((*[5]uint16)(group)) + c.priceFive((*[5]uint16)(group[5:]))
	}
	for _, symbol := range group {
		sum += c[symbol%paddedSymbols]
	}
	return sum
}

func (c *costTable) priceFive(s *[5]uint16) uint64 {
	return c[s[0]%paddedSymbols] + c[s[1]%paddedSymbols] + c[s[2]%paddedSymbols] + c[s[3]%paddedSymbols] + c[s[4]%paddedSymbols]
}
