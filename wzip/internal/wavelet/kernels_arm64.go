//go:build !purego

package wavelet

import (
	"sync"

	"github.com/bzip2/bzip2/internal/bitstate"
)

// Every arm64 processor has NEON, and these kernels use nothing newer.
type cpuKernels struct{ goKernels }

const vectorRuns = true

// stepLen is how many bytes or runs findRuns and partition take in one step.
const stepLen = 8

// The assembly sees only this package's names.
const maxPut = bitstate.MaxPut //nolint:unused // putGammasNEON uses it

type bitTail bitstate.Tail

// A runEnds describes the runs that end in stepLen bytes. Its table is indexed by the
// set of those bytes that equal their successor.
type runEnds struct {
	indexes [stepLen]byte // of each run's last byte
	lengths [stepLen]byte // the first without its part in earlier steps
	size    uint64        // of the runs, in bytes of output

	// The run that stays open has open&keep + rest bytes, counted in units of 1<<8.
	keep, rest uint32
}

var runEndsTable = sync.OnceValue(func() *[1 << stepLen]runEnds {
	table := new([1 << stepLen]runEnds)
	for equal := range table {
		e, n, length := &table[equal], 0, byte(0)
		for i := range byte(stepLen) {
			if length++; equal>>i&1 == 0 {
				e.indexes[n], e.lengths[n] = i, length
				n, length = n+1, 0
			}
		}
		e.size, e.keep, e.rest = uint64(4*n), -bit(n == 0), uint32(length)<<8
	}
	return table
})

func (k cpuKernels) findRuns(dst []uint32, column []byte) (n int) {
	whole := (len(column) - 1) / stepLen * stepLen // each byte is compared with the next
	var open uint32
	if whole > 0 {
		n, open = findRunsNEON(&dst[:len(column)][0], column[:whole], runEndsTable())
	}
	rest := k.goKernels.findRuns(dst[n:], column[whole:])
	dst[n] += open
	return n + rest
}

// A partitionEntry says where four runs go. Its table is indexed by the direction
// of the run before them, in bit 0, and by their own in the next four bits.
type partitionEntry struct {
	left, right, bounds             packing
	leftSize, rightSize, boundsSize uint32 // in bytes
	_                               uint32 // makes the size a power of two
}

// A packing is the byte indexes that move some lanes of a vector to its front.
type packing [16]byte

func (p *packing) add(lane int, size *uint32) {
	for i := range 4 {
		p[*size] = byte(4*lane + i)
		*size++
	}
}

var partitionTable = sync.OnceValue(func() *[32]partitionEntry {
	table := new([32]partitionEntry)
	for directions := range table {
		d := &table[directions]
		for lane := range 4 {
			previous, own := directions>>lane&1, directions>>(lane+1)&1
			if own == 0 {
				d.left.add(lane, &d.leftSize)
			} else {
				d.right.add(lane, &d.rightSize)
			}
			if own != previous {
				d.bounds.add(lane, &d.boundsSize)
			}
		}
	}
	return table
})

func (k cpuKernels) partition(d *partitioner, end int) {
	if steps := (end - d.taken) / stepLen; steps > 0 {
		_, _, _ = d.runs[end-1], d.right[end-1-d.leftCount], d.bounds[d.boundCount+end-1-d.taken]
		partitionNEON(d, steps, partitionTable())
	}
	k.goKernels.partition(d, end)
}

func (k cpuKernels) putGammas(buf []byte, tail bitstate.Tail, bounds []uint32) ([]byte, bitstate.Tail) {
	const group = 4
	_ = buf[:len(buf)+gammaRoom(bounds)]
	for len(bounds) > group {
		bounds = bounds[putGammasNEON(&buf, (*bitTail)(&tail), bounds):]
		if len(bounds) > group { // it stopped at wide codes
			buf, tail = k.goKernels.putGammas(buf, tail, bounds[:group+1])
			bounds = bounds[group:]
		}
	}
	return k.goKernels.putGammas(buf, tail, bounds)
}

func (cpuKernels) scanGammas(s *gammaScan, table *gammaLookup) { scanGammasARM64(s, table) }

// The first pass took the lengths of m's strings from these runs, so no copy leaves them.
func (cpuKernels) interleave(m *merge, runs []byte) { interleaveNEON(m, runs) }

// findRunsNEON is findRuns for the runs that end in column, which is one or more
// steps and has a byte after it. open is the length of the rest, shifted left by 8.
//
//go:noescape
func findRunsNEON(dst *uint32, column []byte, table *[1 << stepLen]runEnds) (n int, open uint32)

// partitionNEON is partition for the next steps*stepLen runs, at least one step.
//
//go:noescape
func partitionNEON(d *partitioner, steps int, table *[32]partitionEntry)

// putGammasNEON is putGammas for groups of four runs, at least one. It stops at one
// whose codes are too wide for one store, and returns how many runs it took.
//
//go:noescape
func putGammasNEON(buf *[]byte, tail *bitTail, bounds []uint32) int

// scanGammasARM64 is scanGammas.
//
//go:noescape
func scanGammasARM64(s *gammaScan, table *gammaLookup)

// interleaveNEON is interleave.
//
//go:noescape
func interleaveNEON(m *merge, runs []byte)
