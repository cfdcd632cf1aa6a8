// Package wavelet codes a string of bytes, the column of a Burrows–Wheeler
// transform, as the run lengths of its wavelet tree.
//
// Each symbol in use is a leaf of a binary tree. The root notes, for every byte
// of the column, whether its leaf lies to the left (0) or the right (1), and
// hands the byte down to that child, which does the same with the bytes it gets:
//
//	node  bytes          dummy, bits     runs
//	1     ipssm#pissii   0 100010010011  1 1 3 1 2 1 2 2
//	2     pss#pss        0 0001000       4 1 3
//	3     imiii          0 01000         2 1 3
//	4     psspss         0 011011        2 2 1 2
//
// Where a stretch of the column has few symbols, each node sees long runs of
// equal bits, so only their lengths are kept. A dummy 0 goes before each node's
// bits, so that the first run is always one of zeros. No sizes are needed: a
// node's zeros and ones say how long its children are.
//
// The method is from Foschini, Grossi, Gupta and Vitter, "Fast Compression with a
// Static Model in High-Order Entropy". That paper takes each run of the column
// through the whole tree before the next, which is a chain of unpredictable
// branches. We finish one node at a time instead, in loops that have almost none:
// see encode.go and decode.go. directory.go and rank.go query a coded tree in place.
package wavelet

// MaxLen is the length of the longest column.
const MaxLen = 1 << maxMagnitude

// A run's magnitude is ⌊log2⌋ of its length. maxMagnitude is that of the longest
// run: a whole column and the dummy.
const maxMagnitude = 24

// A Code is a way to write run lengths. The values are part of the format.
type Code byte

// The codes, each in the file of its name.
const (
	Gamma Code = iota
	Range
	Adaptive
)

// A runWriter writes the run lengths of one tree.
type runWriter interface {
	start(dst []byte)
	startNode()
	// write takes the next runs of a node, as the positions of their bounds: n+1
	// positions for n runs.
	write(bounds []uint32)
	finish() []byte
}

// A runReader reads what the runWriter of a range code wrote.
type runReader interface {
	start(src []byte)
	startNode()
	// next returns the next run, or 0 if there is none.
	next() uint32
	// finished reports whether src ends here, just as a runWriter ends it.
	finished() bool
}

// An Error says what is wrong with a coded tree.
type Error string

func (e Error) Error() string { return string(e) }

const (
	errBadRun       Error = "run length is invalid or cut off"
	errOverlongRun  Error = "run is longer than its node"
	errUnusedSymbol Error = "alphabet has a symbol that does not occur"
	errBadEnding    Error = "tree does not end where its block does"
)

// checkRun checks a run, or a reader's 0, against the bits that its node has left.
func checkRun(run, left int) error {
	switch {
	case run == 0:
		return errBadRun
	case run > left:
		return errOverlongRun
	}
	return nil
}

// The tree is a heap. With α symbols, the inner nodes are 1 to α-1, the children
// of node u are 2u and 2u+1, and the s-th lowest symbol is leaf α+s.
const (
	root     = 1
	maxNodes = 2 * 256
)

// nodeLengths holds the number of bytes that pass through each node and leaf.
type nodeLengths [maxNodes]int

// derive sets the lengths from the root's. It calls readNode for each inner node u
// in order, with the total of its runs, dummy included, to learn its number of ones.
func (l *nodeLengths) derive(symbols, length int, readNode func(u, total int) (ones int, err error)) error {
	l[root] = length
	for u := root; u < symbols; u++ {
		ones, err := readNode(u, l[u]+1)
		if err != nil {
			return err
		}
		if ones == 0 || ones >= l[u] {
			return errUnusedSymbol
		}
		l[2*u], l[2*u+1] = l[u]-ones, ones
	}
	return nil
}

// oneIf turns a condition into a number without a branch.
func oneIf(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}
