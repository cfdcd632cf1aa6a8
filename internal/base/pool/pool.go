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

// Grow returns s with the capacity for n elements, on its way to most.
func Grow[T any](s []T, n, most int) []T {
	if n <= cap(s) {
		return s
	}
	return append(make([]T, 0, step(max(n+n/8, 4*cap(s)), n, most)), s...)
}

// step returns the capacity to take for n elements, given the one that is wished.
// Growing in a few large steps, and never past most, lets small jobs take little
// memory and large ones leave little garbage.
func step(wished, n, most int) int {
	if wished > most/8 {
		return max(most, n)
	}
	return wished
}

// Resize returns a slice of length n with any contents, reusing s if it can. It leaves
// a little room, because successive blocks differ by a few bytes.
func Resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/1024+1)
	}
	return s[:n]
}
