package cut

import "github.com/bzip2/bzip2/internal/pool"

// Blocks of a fixed size all change when a byte is inserted before them. Blocks
// that end where the content says (content-defined chunking) change only near the
// insertion, so rsync and deduplicating stores find the others again.
//
// The usual rule, to cut wherever a rolling hash is below a threshold, makes many
// short blocks, and those compress worse. Here every position of a full block gets
// the score hash/weight, and the lowest score wins: weighted min-wise sampling. The
// weight grows with the fourth power of the position, so a block keeps 5/6 of its
// size on average. An unusually low hash wins even early in a block, which is what
// brings two versions of a file back to the same cuts after a long insertion.

const (
	// hashWindow is long enough to tell apart the places in a repetitive log.
	hashWindow = 1024

	// The hash is a polynomial in hashBase modulo 2⁶⁴, as in Karp and Rabin's
	// "Efficient randomized pattern-matching algorithms". Multiplying by 9 takes one
	// cycle, and hashMixer (2⁶⁴ divided by the golden ratio) spreads all bits upwards.
	hashBase, hashMixer = 9, 0x9e3779b97f4a7c15
)

// ContentDefined returns where to end a full block, judging by its bytes alone. The
// result is at least a third of len(rle1), and is not inside a run.
func ContentDefined(rle1 []byte) int {
	n := len(rle1)
	var hash uint64 // of the window that ends at the position; its last byte has the highest power
	leaving := uint64(1)
	for i := range hashWindow {
		hash = hash*hashBase + uint64(rle1[n-1-i])
		leaving *= hashBase
	}
	weight := func(position int) uint64 {
		x := uint64(position * 255 / n)
		return x * x * x * x // below 2³², as is a mixed hash, so that their product fits
	}

	// Going backwards the weights fall, so only a lower hash can win, and that is
	// rare. Ties keep the later position, so periodic data gets full blocks.
	best, bestHash := n, hash*hashMixer>>32
	first := n / 3
	last := rle1[first:]
	entering := rle1[first-hashWindow:][:len(last)]
	for i := len(last) - 1; i >= 0; i-- {
		hash = hash*hashBase + (uint64(entering[i]) - uint64(last[i])*leaving)
		if mixed := hash * hashMixer >> 32; mixed < bestHash && mixed*weight(best) < bestHash*weight(first+i) {
			best, bestHash = first+i, mixed
		}
	}
	return nextBorder(rle1, best)
}

// Measure returns the Input for rle1, by expanding it.
func (e *Encoder) Measure(rle1 []byte) Input {
	const pieceSize = 16 << 10
	e.column = pool.Grow(e.column[:0], pieceSize, pieceSize)
	size, sum := measure(rle1, e.column[:pieceSize])
	return Input{RLE1: rle1, Size: size, CRC: sum}
}
