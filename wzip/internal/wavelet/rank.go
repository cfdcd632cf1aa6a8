package wavelet

import (
	"bytes"
	"math/bits"
)

// ErrDamaged means that a piece of a tree is not what its directory says.
const ErrDamaged Error = "a piece of a tree does not match its checksum"

// A Source reads a tree.
type Source interface {
	// ReadTree fills p from an offset in the tree.
	ReadTree(p []byte, offset int) error
}

// A Ranker answers the queries of an FM-index about one column, by reading a piece
// of the tree for each level. See Ferragina and Manzini, "Opportunistic Data
// Structures with Applications".
//
// Its first error sticks, and the results are then meaningless. They are in range
// whatever the directory holds. A Ranker is for one goroutine at a time.
type Ranker struct {
	directory *Directory
	source    Source
	err       error

	// The piece that was read last, and how far it has been decoded.
	loaded *piece
	cursor cursor
	buf    [maxPieceBits/8 + 1 + 8]byte // and a word, so that no window needs padding
}

// Reset makes r answer for the tree that source reads.
func (r *Ranker) Reset(d *Directory, source Source) {
	r.directory, r.source, r.err, r.loaded = d, source, nil, nil
}

// Err returns the source's error or ErrDamaged, if there has been one.
func (r *Ranker) Err() error { return r.err }

// Search returns the range of rows that start with pattern, which is not empty.
//
// This is backward search. If the rows from first to end start with some string,
// those of them that end in the byte b are, rotated by one, the rows that start
// with b and that string. They keep their order, so their ranks among the column's
// b's give their new range.
func (r *Ranker) Search(pattern []byte) (first, end int) {
	d := r.directory
	rootPieces := d.nodes[root]
	low, high := uint32(0), rootPieces[len(rootPieces)-1].position-1
	for i := len(pattern) - 1; i >= 0; i-- {
		symbol := bytes.IndexByte(d.alphabet, pattern[i])
		if symbol < 0 {
			return 0, 0
		}
		// In a heap, the binary digits of a leaf's number are its path from the root.
		leaf := len(d.alphabet) + symbol
		for below := bits.Len(uint(leaf)) - 1; below > 0; below-- {
			u := leaf >> below
			lowOnes, _ := r.rank(u, low)
			highOnes, _ := r.rank(u, high)
			if (leaf>>(below-1))&1 == 1 {
				low, high = lowOnes, highOnes
			} else {
				low, high = low-lowOnes, high-highOnes
			}
			if low >= high || r.err != nil {
				return 0, 0
			}
		}
		low, high = low+d.firstRow[symbol], high+d.firstRow[symbol]
	}
	return int(low), int(high)
}

// LF is the last-to-first mapping. It returns the last byte of a row, and the row
// that starts with that byte, one position earlier in the text.
func (r *Ranker) LF(row int) (last byte, previous int) {
	d := r.directory
	u, index := root, uint32(row)
	for u < len(d.alphabet) {
		ones, bit := r.rank(u, index)
		if r.err != nil {
			return 0, 0
		}
		u = 2*u + int(bit)
		index -= ones // the zeros before it
		if bit == 1 {
			index = ones
		}
	}
	symbol := u - len(d.alphabet)
	return d.alphabet[symbol], int(d.firstRow[symbol] + index)
}

// rank returns the number of ones among the first n bits of node u, and the bit
// after them if there is one.
func (r *Ranker) rank(u int, n uint32) (ones, nextBit uint32) {
	pieces, target := r.directory.nodes[u], n+1 // past the dummy
	i := findPiece(pieces, target)
	if i == len(pieces)-1 {
		return pieces[i].ones, 0
	}
	p, next := &pieces[i], &pieces[i+1]
	start, end := bytesBetween(p.offset(), next.offset())
	if r.loaded != p || r.cursor.position > target {
		r.load(p, start, end)
	}
	if r.err != nil {
		return 0, 0
	}
	c := &r.cursor
	c.advance(r.buf[:], next.offset()-8*uint32(start), target)
	ones = c.ones + (target-c.position)*c.bit

	// A forged directory can have the right checksums and the wrong sums. Counting
	// the bit at target, neither sum may pass the piece's, or the next level would
	// index past the end of a child.
	if zeros := target - ones; ones+c.bit > next.ones || zeros+1-c.bit > next.position-next.ones || zeros == 0 {
		r.err = ErrDamaged
	}
	return ones, c.bit
}

// load reads and checks the bytes of a piece, and puts the cursor at its start.
func (r *Ranker) load(p *piece, start, end int) {
	if r.err != nil {
		return
	}
	codes := r.buf[:end-start]
	r.err = r.source.ReadTree(codes, start)
	if r.err == nil && Checksum(codes) != p.checksum {
		r.err = ErrDamaged
	}
	r.loaded, r.cursor = p, cursor{p.offset() % 8, p.position, p.ones, p.firstBit()}
}

// findPiece returns the index of the last piece that starts at or before target.
func findPiece(pieces []piece, target uint32) int {
	i := 0
	for n := len(pieces); n > 1; {
		// A mask in place of a branch, which would be mispredicted half the time.
		half := n / 2
		i += half & -int(oneIf(pieces[i+half].position <= target))
		n -= half
	}
	return i
}
