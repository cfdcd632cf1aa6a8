//go:build !purego

package wavelet

import (
	"sync"
	"unsafe"

	"github.com/bzip2/bzip2/internal/base/cpu"
)

// Every arm64 processor has NEON, and these kernels use nothing newer.

// stepLen is how many bytes or runs findRuns and partition take in one step.
const stepLen = 8

// gammaGroup is how many runs putGammasAsm takes in one step.
const gammaGroup = 4

// wordSize is the size of a run or a bound, in bytes.
const wordSize = 4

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
		ends := ^byte(equal)
		e, n := &table[equal], cpu.Packing.Ones[ends]
		e.indexes = cpu.Packing.SetBits[ends]
		start := byte(0) // of the next run
		for i, last := range e.indexes[:n] {
			e.lengths[i] = last + 1 - start
			start = last + 1
		}
		e.size = wordSize * uint64(n)
		e.keep, e.rest = -oneIf(n == 0), uint32(stepLen-start)<<8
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
	left, right, bounds             [16]byte // shuffles that pack those lanes at the front
	leftSize, rightSize, boundsSize uint32   // in bytes
	_                               uint32   // makes the size a power of two
}

var partitionTable = sync.OnceValue(func() *[32]partitionEntry {
	const allLanes = 0b1111
	pack := func(lanes int) ([16]byte, uint32) {
		return cpu.Packing.Words[lanes], wordSize * uint32(cpu.Packing.Ones[lanes])
	}
	table := new([32]partitionEntry)
	for directions := range table {
		e, own, previous := &table[directions], directions>>1, directions&allLanes
		e.left, e.leftSize = pack(own ^ allLanes)
		e.right, e.rightSize = pack(own)
		e.bounds, e.boundsSize = pack(own ^ previous)
	}
	return table
})

// What the assembly assumes. An index that is not 0 does not compile.
func _() {
	var equal [1]struct{}
	_ = equal[stepLen-8]

	// It finds an entry by a shift, and loads neighbouring fields together.
	var r runEnds
	_ = equal[unsafe.Sizeof(r)-32]
	_ = equal[unsafe.Offsetof(r.lengths)-unsafe.Offsetof(r.indexes)-8]
	_ = equal[unsafe.Offsetof(r.keep)-unsafe.Offsetof(r.size)-8]
	_ = equal[unsafe.Offsetof(r.rest)-unsafe.Offsetof(r.keep)-4]
	var p partitionEntry
	_ = equal[unsafe.Sizeof(p)-64]
	_ = equal[unsafe.Offsetof(p.right)-16]
	_ = equal[unsafe.Offsetof(p.bounds)-32]
	_ = equal[unsafe.Offsetof(p.rightSize)-unsafe.Offsetof(p.leftSize)-4]
}

func (k cpuKernels) partition(p *partitioner, end int) {
	if steps := (end - p.taken) / stepLen; steps > 0 {
		_, _, _ = p.runs[end-1], p.right[end-1-p.leftCount], p.bounds[p.boundCount+end-1-p.taken]
		partitionNEON(p, steps, partitionTable())
	}
	k.goKernels.partition(p, end)
}

// findRunsNEON is findRuns for the runs that end in column, which is one or more
// steps and has a byte after it. open is the length of the rest, shifted left by 8.
//
//go:noescape
func findRunsNEON(dst *uint32, column []byte, table *[1 << stepLen]runEnds) (n int, open uint32)

// partitionNEON is partition for the next steps*stepLen runs, at least one step.
//
//go:noescape
func partitionNEON(p *partitioner, steps int, table *[32]partitionEntry)
