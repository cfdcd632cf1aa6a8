//go:build (amd64 || arm64) && !purego

package wavelet

import (
	"github.com/bzip2/bzip2/internal/base/bitstate"
	"github.com/bzip2/bzip2/internal/base/cpu"
)

// findRuns and partition differ too much between the architectures to be called from here.
type cpuKernels struct{ goKernels }

var vectorRuns = cpu.Vector

// The assembly sees only this package's names.
const maxPut = bitstate.MaxPut //nolint:unused // the assembly of putGammas uses it

type bitTail bitstate.Tail

// What both architectures' assembly assumes. An index that is not 0 does not compile.
func _() {
	var equal [1]struct{}
	_ = equal[copyLen-64]         // COPY_RUN moves so many bytes at a time
	_ = equal[lookupsPerWindow-5] // scanGammas is unrolled
	_ = equal[countShift-8]       // TAKE knows the bytes of a gammaEntry
	_ = equal[sumShift-16]
	_ = equal[runsShift-24]
}

// putGammasAsm is putGammas for whole groups of runs, at least one. It stops at one in
// which four codes are too wide for one store, and returns how many runs it took.
//
//go:noescape
func putGammasAsm(buf *[]byte, tail *bitTail, bounds []uint32) int

func (k cpuKernels) putGammas(buf []byte, tail bitstate.Tail, bounds []uint32) ([]byte, bitstate.Tail) {
	_ = buf[:len(buf)+gammaRoom(bounds)]
	for cpu.Vector && len(bounds) > gammaGroup {
		bounds = bounds[putGammasAsm(&buf, (*bitTail)(&tail), bounds):]
		if len(bounds) > gammaGroup { // it stopped at wide codes
			buf, tail = k.goKernels.putGammas(buf, tail, bounds[:gammaGroup+1])
			bounds = bounds[gammaGroup:]
		}
	}
	return k.goKernels.putGammas(buf, tail, bounds)
}

//go:noescape
func scanGammasAsm(s *gammaScan, table *gammaLookup)

func (k cpuKernels) scanGammas(s *gammaScan, table *gammaLookup) {
	if cpu.Vector {
		scanGammasAsm(s, table)
		return
	}
	k.goKernels.scanGammas(s, table)
}

//go:noescape
func interleaveAsm(m *merge, runs []byte)

func (k cpuKernels) interleave(m *merge, runs []byte) {
	if cpu.Vector {
		interleaveAsm(m, runs) // the first pass took the lengths of m's strings from these runs, so no copy leaves them
		return
	}
	k.goKernels.interleave(m, runs)
}
