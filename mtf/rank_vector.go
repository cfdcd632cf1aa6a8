//go:build (amd64 || arm64) && !purego

package mtf

import "runtime"

// The assembly kernels first note the old slot of every change in a batch. A slot
// below that of change j was vacated before j by just those earlier changes whose
// old slot is lower. With k of them, its symbol is size - slot + k, and vectors
// count k for many changes at once.

const maxBatch = 128

// A rankScratch is the memory of those kernels.
//
//nolint:unused // only assembly touches the fields
type rankScratch struct {
	none     [16]uint16            // above all slots, for the vectors that start before old
	old      [maxBatch + 16]uint16 // the slot that each change vacated
	vacated  [maxSlots]byte        // 1 or 0 for each slot
	renumber [maxSlots]byte        // the new number of each slot
}

// batchSize weighs counting, whose cost per change grows with the batch, against
// renumbering, whose cost per batch grows with the alphabet. With NEON the second is
// slight, and its kernel takes only the smaller size.
func (l *recencyList) batchSize() int {
	if l.size > 128 && runtime.GOARCH == "amd64" {
		return maxBatch
	}
	return maxBatch / 2
}
