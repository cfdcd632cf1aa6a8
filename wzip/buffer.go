package wzip

import (
	"math/bits"

	"github.com/bzip2/bzip2/internal/pool"
)

// A buffer holds a block's bytes in pooled memory. The zero value is empty.
type buffer struct {
	bytes []byte
	box   *[]byte // in which the memory came from its pool
}

// buffers has a pool for each power of two, so that a small block that waits for a
// slow peer does not pin the memory of a large one.
var buffers [26]pool.Of[[]byte]

// reserve gives b the capacity for n bytes, on its way to most. It grows in a few
// large steps.
func (b *buffer) reserve(n, most int) {
	if n <= cap(b.bytes) {
		return
	}
	size := max(n, min(4*cap(b.bytes), most), 256)
	box := buffers[bits.Len(uint(size))].Get()
	if cap(*box) < size {
		*box = make([]byte, size)
	}
	grown := append((*box)[:0], b.bytes...)
	b.release()
	b.bytes, b.box = grown, box
}

// release empties b and gives back its memory.
func (b *buffer) release() {
	if b.box != nil {
		buffers[bits.Len(uint(cap(*b.box)))].Put(b.box)
	}
	*b = buffer{}
}
