package wavelet

import "github.com/bzip2/bzip2/internal/base/pool"

// The encoder reads the column once, to list its runs, and then works on that list.
// Each node splits its part of the list between its children by a stable partition,
// and notes the positions at which the direction changes. Those are the bounds of
// the node's own runs of bits.

// An Encoder holds scratch memory: up to 8 bytes for each byte of the column.
// The zero value is ready to use.
type Encoder struct {
	runs, spare []uint32 // each length<<8 | byte
	bounds      []uint32

	gamma    gammaWriter
	fixed    rangeWriter
	adaptive adaptiveWriter
}

func (e *Encoder) writer(code Code) runWriter {
	return [...]runWriter{Gamma: &e.gamma, Range: &e.fixed, Adaptive: &e.adaptive}[code]
}

// Encode appends the tree of column, 1 to MaxLen bytes, to dst. It also returns
// the bytes that occur, in ascending order. If that is only one, the tree is empty.
func (e *Encoder) Encode(dst, column []byte, code Code) (tree, alphabet []byte) {
	e.runs = AppendRuns(e.runs[:0], column)
	alphabet = alphabetOf(e.runs)
	if len(alphabet) == 1 {
		return dst, alphabet
	}
	e.spare = pool.Resize(e.spare, cap(e.runs))
	e.bounds = pool.Resize(e.bounds, min(len(e.runs), batchLen)+1)

	w := e.writer(code)
	w.start(dst)
	var parts [maxNodes]struct{ runs, spare []uint32 } // of equal lengths
	parts[root].runs, parts[root].spare = e.runs, e.spare[:len(e.runs)]
	for node := root; node < len(alphabet); node++ {
		runs, spare := parts[node].runs, parts[node].spare
		left := e.encodeNode(w, runs, spare, leavesOf(2*node+1, alphabet))
		right := len(runs) - left
		// What one child leaves unused is just enough spare room for the other.
		parts[2*node].runs, parts[2*node].spare = runs[:left], spare[right:]
		parts[2*node+1].runs, parts[2*node+1].spare = spare[:right], runs[left:]
	}
	return w.finish(), alphabet
}

func alphabetOf(runs []uint32) []byte {
	var occurs [256]bool
	for _, run := range runs {
		occurs[byte(run)] = true
	}
	alphabet := make([]byte, 0, len(occurs))
	for b, ok := range occurs {
		if ok {
			alphabet = append(alphabet, byte(b))
		}
	}
	return alphabet
}

// An interval is the bytes from first to first+span, wrapping round after 255.
type interval struct{ first, span byte }

// leavesOf returns an interval that holds just the symbols below node. Read from
// left to right, a heap's leaves ascend, but for one wrap where their depth changes.
func leavesOf(node int, alphabet []byte) interval {
	leftmost, rightmost := node, node
	for leftmost < len(alphabet) {
		leftmost = 2 * leftmost
	}
	for rightmost < len(alphabet) {
		rightmost = 2*rightmost + 1
	}
	first, last := alphabet[leftmost-len(alphabet)], alphabet[rightmost-len(alphabet)]
	return interval{first, last - first}
}

// encodeNode writes the node that runs pass through. It moves those that go left
// to the front and the others to right, all in order, and returns how many go left.
func (e *Encoder) encodeNode(w runWriter, runs, right []uint32, rightLeaves interval) int {
	w.startNode()
	p := partitioner{runs: runs, right: right, bounds: e.bounds, rightLeaves: rightLeaves, position: 1}
	e.bounds[0] = 0 // the dummy is at position 0
	for p.taken < len(runs) {
		p.boundCount = 1
		kernel.partition(&p, min(p.taken+batchLen, len(runs)))
		w.write(e.bounds[:p.boundCount])
		e.bounds[0] = e.bounds[p.boundCount-1]
	}
	e.bounds[1] = p.position
	w.write(e.bounds[:2])
	return p.leftCount
}

// A partitioner splits a node's runs into those that go left and those that go right.
type partitioner struct {
	runs   []uint32 // the left ones gather at its front
	right  []uint32
	bounds []uint32

	taken, leftCount, boundCount int

	position    uint32 // in the node's bits
	direction   uint32 // of the last run: 1 for right
	rightLeaves interval
}

// partition takes the runs up to index end. To avoid branches, it writes to all three
// lists for every run, and lengthens only those that should grow.
func (goKernels) partition(p *partitioner, end int) {
	runs, right, bounds := p.runs[:end], p.right, p.bounds
	leftCount, boundCount := p.leftCount, p.boundCount
	position, previous := p.position, p.direction
	first, span := p.rightLeaves.first, p.rightLeaves.span
	for i := p.taken; i < len(runs); i++ {
		run := runs[i]
		direction := oneIf(byte(run)-first <= span)
		runs[leftCount], right[i-leftCount], bounds[boundCount] = run, run, position
		leftCount += int(direction ^ 1)
		boundCount += int(direction ^ previous)
		position += run >> 8
		previous = direction
	}
	p.taken, p.leftCount, p.boundCount = end, leftCount, boundCount
	p.position, p.direction = position, previous
}
