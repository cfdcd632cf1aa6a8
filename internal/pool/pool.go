// Package pool lends scratch memory to streams while they work.
package pool

import "sync"

// Of is a typed sync.Pool of values that work as zero values.
type Of[T any] struct{ pool sync.Pool }

// A sync.Pool keeps the first item that a processor puts in a slot that no other
// processor can reach. A goroutine that moves about would thus allocate a value for
// each processor. A filler takes that slot, so that all values are shared.
type filler struct{}

// Get returns a used or a new value.
func (p *Of[T]) Get() *T {
	for {
		switch item := p.pool.Get().(type) {
		case *T:
			return item
		case nil:
			return new(T)
		}
	}
}

// Put takes back a value that the caller no longer refers to.
func (p *Of[T]) Put(item *T) {
	p.pool.Put((*filler)(nil))
	p.pool.Put(item)
}

type element interface {
	byte | uint16 | uint32 | uint64
}

// Grow returns s with the capacity for n elements. It grows in a few large
// steps and never past most, so that small jobs take little memory and large
// ones leave little garbage.
func Grow[T element](s []T, n, most int) []T {
	if n <= cap(s) {
		return s
	}
	size := max(n+n/8, 4*cap(s))
	if size > most/8 {
		size = max(most, n)
	}
	return append(make([]T, 0, size), s...)
}
