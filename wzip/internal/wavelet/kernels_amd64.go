//go:build !purego

package wavelet

import (
	"math/bits"
	"sync"

	"github.com/bzip2/bzip2/internal/bitstate"
	"github.com/bzip2/bzip2/internal/cpu"
)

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

func findRuns(dst []uint32, column []byte) int {
	const step = 32
	whole := (len(column) - 1) / step * step // each byte is compared with the next
	if !cpu.AVX2 || whole == 0 {
		return findRunsGo(dst, column)
	}
	n := findEndsAVX2(&dst[:len(column)][0], column[:whole], packLanes())
	n = findLastEnds(dst, n, column, whole)
	first := (n-1)%vectorLen + 1
	endsToLengthsAVX2(dst[first-1 : n])
	endsToLengths(dst[:first])
	return n
}

func putGammas(buf []byte, tail bitstate.Tail, edges []uint32) ([]byte, bitstate.Tail) {
	_ = buf[:len(buf)+gammaRoom(edges)]
	for cpu.AVX2 && len(edges) > vectorLen {
		edges = edges[putGammasAVX2(&buf, (*bitTail)(&tail), edges):]
		if len(edges) > vectorLen { // it stopped at wide codes
			buf, tail = putGammasGo(buf, tail, edges[:vectorLen+1])
			edges = edges[vectorLen:]
		}
	}
	return putGammasGo(buf, tail, edges)
}

func scanGammas(s *gammaScan, table *gammaLookup) {
	if cpu.AVX2 {
		scanGammasBMI2(s, table)
		return
	}
	scanGammasGo(s, table)
}

func deal(d *dealer, end int) {
	if vectors := (end - d.dealt) / vectorLen; cpu.AVX2 && vectors > 0 {
		_, _, _ = d.runs[end-1], d.right[end-1-d.leftCount], d.edges[d.edgeCount+end-1-d.dealt]
		dealAVX2(d, vectors, packLanes())
	}
	dealGo(d, end)
}

func interleave(dst, src []byte, second int, short []byte, long []uint32) {
	if !cpu.AVX2 {
		interleaveGo(dst, src, second, short, long)
		return
	}
	// readNodes took the lengths of dst and of both parts of src from these runs.
	interleaveAVX2(&dst[0], &src[0], &src[second], short, long)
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

// putGammasAVX2 is putGammasGo for whole vectors of runs. It stops at one in which
// four codes are too wide for one store, and returns how many runs it took.
//
//go:noescape
func putGammasAVX2(buf *[]byte, tail *bitTail, edges []uint32) int

// scanGammasBMI2 is scanGammasGo.
//
//go:noescape
func scanGammasBMI2(s *gammaScan, table *gammaLookup)

// dealAVX2 is dealGo for the next vectors*vectorLen runs, at least one vector.
//
//go:noescape
func dealAVX2(d *dealer, vectors int, table *laneTable)

// interleaveAVX2 is interleaveGo for whole pairs of runs, at least one. It reads
// and writes up to copyLen bytes too many.
//
//go:noescape
func interleaveAVX2(dst, first, second *byte, short []byte, long []uint32)
