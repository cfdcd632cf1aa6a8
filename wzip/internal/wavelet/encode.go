package wavelet

// The encoder never looks at a byte twice. It lists the column's runs, and each
// node deals its part of that list out to its children, noting the positions at
// which the direction changes. Those edges bound the node's own runs.

// An Encoder holds scratch memory: up to 8 bytes for each run of the column.
// The zero value is ready to use.
type Encoder struct {
	runs, spare []uint32 // each length<<8 | byte
	edges       []uint32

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
	e.spare = resize(e.spare, cap(e.runs))
	e.edges = resize(e.edges, min(len(e.runs), batchLen)+1)

	w := e.writer(code)
	w.start(dst)
	var parts [maxNodes]struct{ runs, spare []uint32 } // of equal lengths
	parts[root].runs, parts[root].spare = e.runs, e.spare[:len(e.runs)]
	for node := root; node < len(alphabet); node++ {
		runs, spare := parts[node].runs, parts[node].spare
		left := e.encodeNode(w, runs, spare, leavesOf(2*node+1, alphabet))
		right := len(runs) - left
		// What one child leaves unused is just enough for the other to deal into.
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
	d := dealer{runs: runs, right: right, edges: e.edges, rightLeaves: rightLeaves, position: 1}
	e.edges[0] = 0 // the dummy is at position 0
	for d.dealt < len(runs) {
		d.edgeCount = 1
		kernel.deal(&d, min(d.dealt+batchLen, len(runs)))
		w.write(e.edges[:d.edgeCount])
		e.edges[0] = e.edges[d.edgeCount-1]
	}
	e.edges[1] = d.position
	w.write(e.edges[:2])
	return d.leftCount
}

// A dealer sorts a node's runs into those that go left and those that go right.
type dealer struct {
	runs  []uint32 // the left ones gather at its front
	right []uint32
	edges []uint32

	dealt, leftCount, edgeCount int

	position    uint32 // in the node's bits
	direction   uint32 // of the last run: 1 for right
	rightLeaves interval
}

// deal deals the runs up to index end. It writes each to all three lists, and
// lengthens only those where it belongs.
func (goKernels) deal(d *dealer, end int) {
	runs, right, edges := d.runs[:end], d.right, d.edges
	leftCount, edgeCount := d.leftCount, d.edgeCount
	position, previous := d.position, d.direction
	first, span := d.rightLeaves.first, d.rightLeaves.span
	for i := d.dealt; i < len(runs); i++ {
		run := runs[i]
		direction := bit(byte(run)-first <= span)
		runs[leftCount], right[i-leftCount], edges[edgeCount] = run, run, position
		leftCount += int(direction ^ 1)
		edgeCount += int(direction ^ previous)
		position += run >> 8
		previous = direction
	}
	d.dealt, d.leftCount, d.edgeCount = end, leftCount, edgeCount
	d.position, d.direction = position, previous
}
