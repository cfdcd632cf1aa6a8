package block

import (
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/base/pool"
)

// A Buffer is a bitio.Writer with what a streaming encoder needs: to take the finished
// bytes out, to go on in another Buffer, and to replace a tail. The zero value is empty.
type Buffer struct{ bitio.Writer }

// A Position is a place in a Buffer, with the bits of the unfinished byte before
// it. The zero value is the start.
type Position struct {
	offset     int64
	unfinished byte // its bits are at the top
}

// Offset returns the number of bits before p.
func (p Position) Offset() int64 { return p.offset }

// split returns the finished bytes, and the position after the last bit.
func (b *Buffer) split() (finished []byte, end Position) {
	all, end := b.Bytes(), Position{offset: b.Offset()}
	if end.offset%8 != 0 {
		end.unfinished = all[len(all)-1]
	}
	return all[:end.offset/8], end
}

// set makes b hold finished, and then the unfinished byte before end.
func (b *Buffer) set(finished []byte, end Position) {
	count := uint8(end.offset % 8)
	b.Reset(finished)
	b.WriteBits(uint64(end.unfinished>>(8-count)), count)
}

// End returns the position after the last bit.
func (b *Buffer) End() Position {
	_, end := b.split()
	return end
}

// Resume empties b but for the unfinished byte before p, which may be a position
// in another Buffer.
func (b *Buffer) Resume(p Position) { b.set(b.Bytes()[:0], p) }

// Splice replaces all that follows p by the contents of from, which was resumed at p.
func (b *Buffer) Splice(p Position, from *Buffer) {
	added, end := from.split()
	b.set(append(b.Bytes()[:p.offset/8], added...), end)
}

// Drain empties b. It returns the finished bytes, and the position at which to resume
// once they are used: they are valid until then. They have no spare capacity, which
// may hold another stream's bytes.
func (b *Buffer) Drain() (finished []byte, end Position) {
	finished, end = b.split()
	b.Reset(finished[:0])
	return finished[:len(finished):len(finished)], end
}

// Reserve makes room for so many more bits. If it must allocate, it takes spare
// room too, up to a total of most bytes.
func (b *Buffer) Reserve(bits, most int) {
	// Package huffman asks for the room of a whole group of the longest codes.
	const slack = 160
	finished, end := b.split()
	need := len(finished) + bits/8 + slack
	b.set(pool.Grow(finished, need, min(8*need, most)), end)
}
