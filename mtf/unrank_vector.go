//go:build (amd64 || arm64) && !purego

package mtf

import (
	"encoding/binary"
	"slices"

	"github.com/bzip2/bzip2/internal/base/cpu"
)

// The assembly decodes with the slots of rank.go, so that no rank waits for the list
// to move. A rank tells how many slots in use lie below its byte's. To turn that count
// into the slot, go back through the earlier moves of the batch, the latest first: one
// that had the same count or less has vacated a slot below, so add one. That takes only
// the ranks, and vectors do it for many at once.
//
// Then each byte is copied from its slot to the next unused one, and after the batch
// the gaps are closed.

const (
	unrankBatch = 64

	// Each step back waits for the last, so several batches are located together.
	batchesAtOnce = 4
)

// An unrankScratch is the memory of those kernels.
//
//nolint:unused // only assembly touches some fields
type unrankScratch struct {
	batches [batchesAtOnce]batchSlots
	list    [256 + unrankBatch + 32]byte // by slot
	vacated [256 + unrankBatch + 32]byte // all ones or none
}

//nolint:unused // only assembly touches some fields
type batchSlots struct {
	none   [16]uint16          // above all slots, for the vectors that start before limits
	limits [unrankBatch]uint16 // each move's count, less one
	slots  [unrankBatch]uint16
}

// locateAsm finds the slots for all of s.batches, in a list of the given size.
//
//go:noescape
func locateAsm(s *unrankScratch, runs *[batchesAtOnce * unrankBatch]uint32, size int)

// moveAsm makes the moves of a batch, and replaces the ranks by the bytes.
//
//go:noescape
func moveAsm(s *unrankScratch, slots *[unrankBatch]uint16, runs *[unrankBatch]uint32, size int, packing *packingTables)

func (k cpuKernels) unrank(list []byte, runs []uint32) {
	if !cpu.Vector {
		k.goKernels.unrank(list, runs)
		return
	}
	var (
		s    unrankScratch
		last [batchesAtOnce * unrankBatch]uint32 // rank 0 changes nothing
	)
	reverseCopy(s.list[:], list)
	for part := range slices.Chunk(runs, len(last)) {
		whole := &last
		if len(part) == len(last) {
			whole = (*[len(last)]uint32)(part)
		} else {
			copy(last[:], part)
		}
		locateAsm(&s, whole, len(list))
		for i := 0; i*unrankBatch < len(part); i++ {
			moveAsm(&s, &s.batches[i].slots, (*[unrankBatch]uint32)(whole[i*unrankBatch:]), len(list), packing)
		}
		if len(part) < len(last) {
			copy(part, last[:])
		}
	}
	reverseCopy(list, s.list[:len(list)])
}

// reverseCopy copies src to dst[:len(src)], the last byte first.
func reverseCopy(dst, src []byte) {
	for ; len(src) >= 8; dst, src = dst[8:], src[:len(src)-8] {
		binary.BigEndian.PutUint64(dst, binary.LittleEndian.Uint64(src[len(src)-8:]))
	}
	for i, b := range src {
		dst[len(src)-1-i] = b
	}
}
