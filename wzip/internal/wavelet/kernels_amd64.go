//go:build !purego

package wavelet

import (
	"sync"

	"github.com/bzip2/bzip2/internal/base/cpu"
)

// vectorLen is how many runs a kernel takes in one step.
const vectorLen = 8

// gammaGroup is how many runs putGammasAsm takes in one step.
const gammaGroup = vectorLen

// A laneTable has, for each set of lanes, their numbers and then zeros. Permuting a
// vector by such a row packs those lanes at its front.
type laneTable [1 << vectorLen][vectorLen]uint32

// packLanes widens package cpu's table once: doing so at each load slows partitionAVX2.
var packLanes = sync.OnceValue(func() *laneTable {
	table := new(laneTable)
	for set, lanes := range &cpu.Packing.SetBits {
		for i, lane := range lanes {
			table[set][i] = uint32(lane)
		}
	}
	return table
})

// What the assembly assumes. An index that is not 0 does not compile.
func _() {
	var equal [1]struct{}
	_ = equal[vectorLen-8]
	_ = equal[maxMagnitude-24] // a longer run could round up to the next magnitude as a float32
}

func (k cpuKernels) findRuns(dst []uint32, column []byte) int {
	const step = 32                          // the bytes of a vector
	whole := (len(column) - 1) / step * step // each byte is compared with the next
	if !cpu.AVX2 || whole == 0 {
		return k.goKernels.findRuns(dst, column)
	}
	n := findEndsAVX2(&dst[:len(column)][0], column[:whole], packLanes())
	n = findLastEnds(dst, n, column, whole)
	first := (n-1)%vectorLen + 1
	endsToLengthsAVX2(dst[first-1 : n])
	endsToLengths(dst[:first])
	return n
}

func (k cpuKernels) partition(p *partitioner, end int) {
	if vectors := (end - p.taken) / vectorLen; cpu.AVX2 && vectors > 0 {
		_, _, _ = p.runs[end-1], p.right[end-1-p.leftCount], p.bounds[p.boundCount+end-1-p.taken]
		partitionAVX2(p, vectors, packLanes())
	}
	k.goKernels.partition(p, end)
}

// findEndsAVX2 writes end<<8 | byte for each run that ends in column, a multiple
// of 32 bytes with one more after it. dst has room for a run for each byte.
//
//go:noescape
func findEndsAVX2(dst *uint32, column []byte, table *laneTable) int

// endsToLengthsAVX2 is endsToLengths for all runs but the first, which it leaves.
// Those must be whole vectors.
//
//go:noescape
func endsToLengthsAVX2(runs []uint32)

// partitionAVX2 is partition for the next vectors*vectorLen runs, at least one vector.
//
//go:noescape
func partitionAVX2(p *partitioner, vectors int, table *laneTable)
