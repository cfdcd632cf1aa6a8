package pool

import "math/bits"

// Buffers pools slices by size, so that a short message that waits for a slow peer
// never pins the memory that a long one left behind.
type Buffers[T element] struct {
	classes [bits.UintSize]Of[[]T] // by the bit length of the capacity
}

// A Buffer is a slice in memory that is borrowed from one Buffers. The zero value
// is empty. Data may be resliced and appended to, within its capacity.
type Buffer[T element] struct {
	Data []T
	box  *[]T // in which the memory came; putting a bare slice into a pool would allocate
}

// Grow gives b.Data the capacity for n elements, on its way to most, in the steps
// of the function Grow.
func (b *Buffer[T]) Grow(from *Buffers[T], n, most int) {
	if n > cap(b.Data) {
		b.move(from, n, most)
	}
}

func (b *Buffer[T]) move(from *Buffers[T], n, most int) {
	const least = 256
	size := step(max(n, 4*len(b.Data), least), n, most)
	if size <= most/8 {
		size = 1<<bits.Len(uint(size)) - 1 // the largest of its class, so that it fits all
	}
	box := from.classes[bits.Len(uint(size))].Get()
	if cap(*box) < size {
		*box = make([]T, 0, size)
	}
	data := append(*box, b.Data...)
	b.Release(from)
	b.Data, b.box = data, box
}

// Release empties b and gives back its memory.
func (b *Buffer[T]) Release(to *Buffers[T]) {
	if b.box != nil {
		to.classes[bits.Len(uint(cap(*b.box)))].Put(b.box)
	}
	*b = Buffer[T]{}
}
