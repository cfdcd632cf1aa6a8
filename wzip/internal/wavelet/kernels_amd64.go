//go:build !purego

package wavelet

import (
	"math/bits"
	"sync"

	"github.com/bzip2/bzip2/internal/bitstate"
	"github.com/bzip2/bzip2/internal/cpu"
)

type cpuKernels struct{ goKernels }

var vectorRuns = cpu.AVX2

// vectorLen is how many runs a kernel takes in one step.
const vectorLen = 8

// The assembly sees only this package's names.
const maxPut = bitstate.MaxPut //nolint:unused // putGammasAVX2 uses it

type bitTail bitstate.Tail

// A laneTable has, for each set of eight lanes, their numbers and then zeros.
// Permuting a vector by such a row packs those lanes at its front.
type laneTable [256][vectorLen]uint32

var packLanes = sync.OnceValue(func() *laneTable {
	table := new(laneTable)
	for set := range table {
		for i, rest := 0, uint(set); rest != 0; i, rest = i+1, rest&(rest-1) {
			table[set][i] = uint32(bits.TrailingZeros(rest))
		}
	}
	return table
})

func (k cpuKernels) findRuns(dst []uint32, column []byte) int {
	const step = 32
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

func (k cpuKernels) putGammas(buf []byte, tail bitstate.Tail, bounds []uint32) ([]byte, bitstate.Tail) {
	_ = buf[:len(buf)+gammaRoom(bounds)]
	for cpu.AVX2 && len(bounds) > vectorLen {
		bounds = bounds[putGammasAVX2(&buf, (*bitTail)(&tail), bounds):]
		if len(bounds) > vectorLen { // it stopped at wide codes
			buf, tail = k.goKernels.putGammas(buf, tail, bounds[:vectorLen+1])
			bounds = bounds[vectorLen:]
		}
	}
	return k.goKernels.putGammas(buf, tail, bounds)
}

func (k cpuKernels) scanGammas(s *gammaScan, table *gammaLookup) {
	if cpu.AVX2 {
		scanGammasBMI2(s, table)
		return
	}
	k.goKernels.scanGammas(s, table)
}

func (k cpuKernels) partition(d *partitioner, end int) {
	if vectors := (end - d.taken) / vectorLen; cpu.AVX2 && vectors > 0 {
		_, _, _ = d.runs[end-1], d.right[end-1-d.leftCount], d.bounds[d.boundCount+end-1-d.taken]
		partitionAVX2(d, vectors, packLanes())
	}
	k.goKernels.partition(d, end)
}

func (k cpuKernels) interleave(m *merge, runs []byte) {
	if cpu.AVX2 {
		interleaveAVX2(m, runs) // the first pass took the lengths of m's strings from these runs
		return
	}
	k.goKernels.interleave(m, runs)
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

// putGammasAVX2 is putGammas for whole vectors of runs. It stops at one in which
// four codes are too wide for one store, and returns how many runs it took.
//
//go:noescape
func putGammasAVX2(buf *[]byte, tail *bitTail, bounds []uint32) int

// scanGammasBMI2 is scanGammas.
//
//go:noescape
func scanGammasBMI2(s *gammaScan, table *gammaLookup)

// partitionAVX2 is partition for the next vectors*vectorLen runs, at least one vector.
//
//go:noescape
func partitionAVX2(d *partitioner, vectors int, table *laneTable)

// interleaveAVX2 is interleave.
//
//go:noescape
func interleaveAVX2(m *merge, runs []byte)
