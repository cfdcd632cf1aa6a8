package cut

import (
	"bytes"
	"slices"

	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/tables"
)

// A plan is made from the top down: cut a span in two where that looks best, and
// do the same to each side. A cut that loses a little is followed too, since it
// may lead to cuts that gain, as when a foreign part lies in the middle.

// A piece is a span with the estimated size, in bits, of a block that holds it.
type piece struct {
	span
	size int
}

// A strategy says how hard to look for cuts. Its fractions are in 1/perWhole.
type strategy struct {
	search tables.Strategy // for the blocks of the plan

	depth     int  // of cuts within cuts, which bounds the time
	step      int  // about the size of the smallest piece
	middle    bool // try the middle, as well as where the bytes change most
	minChange int  // the fraction by which a cut must lower the entropy of the bytes
	minGain   int  // the fraction that a plan must promise, to be worth encoding

	// A cut is followed if it loses less than this fraction plus these bits.
	tolerance, spareBits int
}

const perWhole = 1024

// A planner chooses the pieces of one block.
type planner struct {
	strategy
	encoder *block.Encoder // lends its memory to the estimates
	rle1    []byte
	column  []byte // scratch

	rows   rows // of the whole block, with room after them for those of parts
	whole  piece
	finder changeFinder

	pieces []piece
	err    error
}

// A sortedBlock is what a planner needs to know about a block.
type sortedBlock struct {
	column    []byte   // with a byte to spare; the planner takes it over
	positions []uint32 // of the sorted rotations, in the memory that makeRoom returned
	estimate  int      // of its size in bits
}

// mayCut reports whether one of the strategies would try a cut in rle1. Only then does
// the sort have to find the positions, which takes longer.
func (p *planner) mayCut(rle1 []byte, strategies []strategy) bool {
	for _, s := range strategies {
		if p.finder.cuts(rle1, span{0, len(rle1)}, s) != [2]int{} {
			return true
		}
	}
	return false
}

// makeRoom returns the memory for the positions of a block of n bytes.
func (p *planner) makeRoom(n int) []uint32 {
	room := func(n int) int { return n + n/(narrowing-1) + 1 }
	p.rows = pool.Grow(p.rows[:0], room(n), room(block.MaxRLE1Size))[:room(n)]
	return p.rows[:n]
}

// reset starts on rle1. It reports false if that is copies of a shorter text, which are
// left whole.
func (p *planner) reset(e *block.Encoder, rle1 []byte, sorted sortedBlock) bool {
	n := len(rle1)
	// Equal rotations are neighbours, a period apart.
	period := int(sorted.positions[1]) - int(sorted.positions[0])
	if period > 0 && n%period == 0 && bytes.Equal(rle1[period:], rle1[:n-period]) {
		return false
	}
	p.encoder, p.rle1, p.column, p.err = e, rle1, sorted.column, nil
	p.whole = piece{span{0, n}, sorted.estimate}
	for i, position := range sorted.positions {
		// A row's last byte lies just before its start. For position 0, that wraps to a huge number.
		last := min(position-1, uint32(n-1))
		p.rows[i] = last<<8 | uint32(sorted.column[i])
	}
	return true
}

// release lets go of the caller's memory.
func (p *planner) release() { p.rle1 = nil }

// wholeColumn returns the block's transform, without sorting it again.
func (p *planner) wholeColumn() []byte {
	return keepRows(p.column, p.rows[:len(p.rle1)], p.whole.span)
}

// plan returns the pieces in order. Fewer than two mean that no cut pays.
func (p *planner) plan(s strategy) ([]piece, error) {
	p.strategy, p.pieces = s, p.pieces[:0]
	n := len(p.rle1)
	gain := p.whole.size - p.divide(p.whole, p.rows[:n], p.rows[n:], p.depth)
	if gain < p.whole.size*p.minGain/perWhole {
		return nil, p.err
	}
	return p.pieces, p.err
}

// narrowing is how much smaller a span must be than the rows that it is picked
// from to get rows of its own. All such rows together fit a third of the block's.
const narrowing = 4

// divide appends the best pieces for whole, and returns their size. Its rows are
// among from, and spare is free for use.
func (p *planner) divide(whole piece, from, spare rows, depth int) int {
	first := len(p.pieces)
	if cuts := p.cuts(whole.span, depth); cuts != [2]int{} {
		if whole.len() <= len(from)/narrowing {
			from = keepRows(spare, from, whole.span)
			spare = spare[len(from):]
		}
		left, right := p.bestCut(whole.span, cuts, from)
		if left.size+right.size < whole.size+whole.size*p.tolerance/perWhole+p.spareBits {
			size := p.divide(left, from, spare, depth-1)
			border := len(p.pieces)
			size += p.divide(right, from, spare, depth-1)
			if len(p.pieces) > first+2 {
				size -= p.rejoin(border, from)
			}
			if size < whole.size {
				return size
			}
		}
	}
	p.pieces = append(p.pieces[:first], whole)
	return whole.size
}

func (p *planner) bestCut(whole span, cuts [2]int, from rows) (left, right piece) {
	for _, cut := range cuts {
		if cut == 0 {
			continue
		}
		l, r := p.weigh(span{whole.start, cut}, from), p.weigh(span{cut, whole.end}, from)
		if left.size == 0 || l.size+r.size < left.size+right.size {
			left, right = l, r
		}
	}
	return left, right
}

// rejoin makes one piece of those at border and before it, if that is smaller.
// It returns the gain.
func (p *planner) rejoin(border int, from rows) int {
	left, right := p.pieces[border-1], p.pieces[border]
	joined := p.weigh(span{left.start, right.end}, from)
	gain := left.size + right.size - joined.size
	if gain < 0 {
		return 0
	}
	p.pieces = slices.Replace(p.pieces, border-1, border+1, joined)
	return gain
}

// weigh estimates the size of part as a block.
func (p *planner) weigh(part span, from rows) piece {
	size, err := p.encoder.Estimate(keepRows(p.column, from, part))
	if err != nil {
		p.err = err
	}
	return piece{part, size}
}

// cuts returns the places to try in part. A zero stands for none.
func (p *planner) cuts(part span, depth int) [2]int {
	if depth == 0 {
		return [2]int{}
	}
	return p.finder.cuts(p.rle1, part, p.strategy)
}

func (f *changeFinder) cuts(rle1 []byte, part span, s strategy) (cuts [2]int) {
	if part.len() < 2*s.step {
		return cuts
	}
	data := rle1[part.start:part.end]
	place := func(at int) int {
		at = nextBorder(data, at)
		if at > len(data)-s.step/2 {
			return 0
		}
		return part.start + at
	}
	at, change := f.sharpestChange(data, s.step)
	if change >= s.minChange {
		cuts[0] = place(at)
	}
	const nearby = 32 // a cut within this fraction of the middle stands in for it
	if middle := len(data) / 2; s.middle && max(at-middle, middle-at) > len(data)/nearby {
		cuts[1] = place(middle)
	}
	return cuts
}

// nextBorder returns a place from at ≥ 4 on at which a cut splits no run and parts none
// from its count, or else the end. A place is safe if its byte differs from the one
// before, and the four before it are not all equal.
func nextBorder(rle1 []byte, at int) int {
	for ; at < len(rle1); at++ {
		last := rle1[at-1]
		if rle1[at] != last && (rle1[at-2] != last || rle1[at-3] != last || rle1[at-4] != last) {
			break
		}
	}
	return at
}
