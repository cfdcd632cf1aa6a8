package sais

// An arena is a stack of scratch memory. Lists are taken from its top, and release gives
// back all that were taken since a mark.
type arena struct {
	words []uint32
	used  int
}

// take returns n words with any contents.
func (a *arena) take(n int) []uint32 {
	list := a.free()[:n:n]
	a.used += n
	return list
}

// free returns the words that are not taken. They may be used until the next take.
func (a *arena) free() []uint32 { return a.words[a.used:len(a.words):len(a.words)] }

func (a *arena) mark() int { return a.used }

func (a *arena) release(mark int) { a.used = mark }

// keep takes a list again that has just been released, and may move it down. Of several,
// keep them in the order in which they were taken.
func (a *arena) keep(list []uint32) []uint32 {
	kept := a.take(len(list))
	copy(kept, list)
	return kept
}

func (a *arena) takeOrder(n int) []row { return a.take(n + orderSlack(n))[:n] }

// takeNames returns the room for a level of n names, with its padding.
func (a *arena) takeNames(n int) []uint32 { return a.take(1 + n + cycleSlack) }
