package cut

import (
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/base/pool"
)

// Blocks of a fixed size all change when a byte is inserted before them. Blocks
// that end where the content says (content-defined chunking) change only near the
// insertion, so rsync and deduplicating stores find the others again.
//
// The usual rule, to cut wherever a rolling hash is below a threshold, makes many
// short blocks, and those compress worse. Here every position of a full block gets
// the score hash/weight, and the lowest score wins: weighted min-wise sampling. The
// weight grows with a power of the position, which favours long blocks. An unusually
// low hash still wins early in a block, which is what brings two versions of a file
// back to the same cuts after a long insertion.

const (
	// With the power k, a block keeps (k+1)/(k+2) of its size on average. A lower
	// power recovers sooner from a long insertion, but makes repetitive logs more
	// than 3% larger.
	weightPower = 7

	// hashWindow is long enough to tell apart the places in a repetitive log.
	hashWindow = 1024

	// The hash is a polynomial in hashBase modulo 2⁶⁴, as in Karp and Rabin's
	// "Efficient randomized pattern-matching algorithms". Multiplying by 9 takes one
	// cycle, and over a window this long its powers reach all bits.
	hashBase = 9
)

// ContentDefined returns where to end a full block, judging by its bytes alone. The
// result is at least half of len(rle1), and is not inside a run.
func ContentDefined(rle1 []byte) int {
	n := len(rle1)
	h := rollingHash{position: n, leaving: 1}
	for i := range hashWindow {
		h.sum = h.sum*hashBase + uint64(rle1[n-1-i])
		h.leaving *= hashBase
	}
	// Going backwards the weights fall, so only a lower hash can win, and that is
	// rare. Ties keep the later position, so periodic data gets full blocks.
	best, bestWeight := h, weight(n, n)
	for {
		found := h.backToBelow(best.sum, rle1, n/2)
		if !found {
			return nextBorder(rle1, best.position)
		}
		if w := weight(h.position, n); (h.sum>>32)*bestWeight < (best.sum>>32)*w {
			best, bestWeight = h, w
		}
	}
}

// A rollingHash is that of the window before a position, whose last byte has the
// highest power.
type rollingHash struct {
	position int
	sum      uint64
	leaving  uint64 // hashBase^hashWindow
}

// backToBelow moves back to the next position whose hash is below bound, and
// reports whether there is one from first on.
func (h *rollingHash) backToBelow(bound uint64, data []byte, first int) bool {
	last := data[first:h.position]
	entering := data[first-hashWindow:][:len(last)]
	sum, leaving := h.sum, h.leaving
	for i := len(last) - 1; i >= 0; i-- {
		sum = sum*hashBase + (uint64(entering[i]) - uint64(last[i])*leaving)
		if sum < bound {
			h.position, h.sum = first+i, sum
			return true
		}
	}
	return false
}

// weight returns (position/n)^weightPower with 31 bits after the point, so that its
// product with a hash of 32 bits fits. Integers give the same cuts on every processor.
func weight(position, n int) uint64 {
	const point = 31
	x, w := (uint64(position)<<point)/uint64(n), uint64(1)<<point
	for range weightPower {
		w = (w * x) >> point
	}
	return w
}

var chunkBuffers pool.Of[[16 << 10]byte]

// Split returns the two sides of a border that is not inside a run. It expands
// only the tail, which is the shorter one after ContentDefined.
func (in Input) Split(at int) (head, tail Input) {
	if at == len(in.RLE1) {
		return in, Input{}
	}
	scratch := chunkBuffers.Get()
	defer chunkBuffers.Put(scratch)
	tail.RLE1 = in.RLE1[at:]
	tail.Size, tail.CRC = measure(tail.RLE1, scratch[:])
	head = Input{RLE1: in.RLE1[:at:at], Size: in.Size - tail.Size, CRC: crc.TrimSuffix(in.CRC, tail.CRC, tail.Size)}
	return head, tail
}
