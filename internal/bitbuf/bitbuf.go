// Package bitbuf adds to a bitio.Writer what a streaming encoder needs: to take
// the finished bytes out, to go on in another buffer, and to replace a tail.
package bitbuf

import (
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/bitstate"
	"github.com/bzip2/bzip2/internal/pool"
)

// A Buffer is a string of bits. The zero value is empty.
type Buffer struct{ bitio.Writer }

// A Position is a place in a Buffer, with the bits of the unfinished byte before
// it. The zero value is the start.
type Position struct {
	bytes int
	tail  bitstate.Tail
}

// Offset returns the number of bits before p.
func (p Position) Offset() int64 { return int64(p.bytes)*8 + int64(p.tail.Count) }

func (b *Buffer) state() *bitstate.Writer { return (*bitstate.Writer)(&b.Writer) }

// End returns the position after the last bit.
func (b *Buffer) End() Position {
	whole, tail := b.state().Get()
	return Position{len(whole), tail}
}

// Resume empties b but for the unfinished byte before p, which may be a position
// in another Buffer.
func (b *Buffer) Resume(p Position) {
	whole, _ := b.state().Get()
	b.state().Set(whole[:0], p.tail)
}

// Splice replaces all that follows p by the contents of from, which was resumed at p.
func (b *Buffer) Splice(p Position, from *Buffer) {
	kept, _ := b.state().Get()
	added, tail := from.state().Get()
	b.state().Set(append(kept[:p.bytes], added...), tail)
}

// Drain removes the finished bytes and returns them. They are valid until the
// next write, and have no spare capacity, which may hold another stream's bytes.
func (b *Buffer) Drain() []byte {
	whole, tail := b.state().Get()
	b.state().Set(whole[:0], tail)
	return whole[:len(whole):len(whole)]
}

// Reserve makes room for so many more bits. If it must allocate, it takes spare
// room too, up to a total of most bytes.
func (b *Buffer) Reserve(bits, most int) {
	whole, tail := b.state().Get()
	need := len(whole) + bits/8 + 32
	b.state().Set(pool.Grow(whole, need, min(8*need, most)), tail)
}
