package lf

import "unsafe"

// An arena is the part of a Table's memory that a table of words leaves free. Lists of
// their own would add a megabyte to a Reader's eight, which "bench -only memory" shows.
type arena []uint32

// take returns n elements with any contents, or nil if a has too little left. The types
// hold no pointers and need no more alignment than a uint32, and the words that they
// cover are cut from a with a bounds check.
func take[T byte | uint32 | word | interval](a *arena, n int) []T {
	words := (n*int(unsafe.Sizeof(*new(T))) + 3) / 4
	if n == 0 || words > len(*a) {
		return nil
	}
	taken := (*a)[:words]
	*a = (*a)[words:]
	return unsafe.Slice((*T)(unsafe.Pointer(&taken[0])), n)
}
