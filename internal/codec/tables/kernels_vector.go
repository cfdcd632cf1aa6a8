//go:build (amd64 || arm64) && !purego

package tables

// The assembly takes whole groups, whose symbols are below MaxSymbols. It needs no
// optional processor feature.
type cpuKernels struct{ goKernels }

// What the assembly assumes. An index that is not 0 does not compile.
func _() {
	var equal [1]struct{}
	_ = equal[GroupSize-50] // EACH_PAIR is unrolled
}

//go:noescape
func addCountsAsm(counts *[MaxSymbols]uint32, group *[GroupSize]uint16, step uint32)

func (k cpuKernels) addCounts(counts *[MaxSymbols]uint32, group []uint16, step uint32) {
	if len(group) == GroupSize {
		addCountsAsm(counts, (*[GroupSize]uint16)(group), step)
		return
	}
	k.goKernels.addCounts(counts, group, step)
}

//go:noescape
func priceAsm(c *costTable, group *[GroupSize]uint16) (sum uint64)

func (k cpuKernels) price(c *costTable, group []uint16) uint64 {
	if len(group) == GroupSize {
		return priceAsm(c, (*[GroupSize]uint16)(group))
	}
	return k.goKernels.price(c, group)
}
