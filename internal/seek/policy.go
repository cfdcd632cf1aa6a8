package seek

// This file decides what the cache keeps. It differs from plain LRU in two ways.
//
// Readers that alternate are the worst case of LRU: with one reader too many, each
// block is dropped just before it is needed again, and every small read decodes a
// whole block. So a full cache does not drop a block, but halves it, and keeps the
// bytes that follow its last read. With twice the readers that fit, each then holds
// about half a block, and each block is decoded about twice.
//
// And a reader in sequence would fill the cache with blocks that it never needs
// again. So blocks that a reader has passed are dropped first. By default few of them
// are kept, and one more for each that turns out to be wanted again.
//
// Each slot is thus in the list of the passed, or is active. The cache reports to admit and
// use, and victim makes every decision to evict.

import (
	"cmp"
	"container/list"
	"math/bits"
	"slices"
)

const (
	defaultCacheSize  = 128 << 20
	defaultPassedSize = 2 << 20

	minExcerptSize = 4 << 10 // a smaller one is not worth keeping
	sizeClasses    = 32      // one for each bit length of a cost
	remembered     = 128     // dropped blocks: about as many as fit the default size
)

// A policy ranks the cache's slots by their size and use. It never touches their data.
type policy struct {
	cost, limit int64
	clock       int64 // counts uses

	active      [sizeClasses]slotList
	passed      slotList // blocks that a reader has left for the next
	passedLimit int64
	dropped     []int // the numbers of the passed blocks that were dropped last
}

// A slotList has the slot that was used or halved longest ago at its front.
type slotList struct {
	list.List
	cost int64
}

func (l *slotList) oldest() *slot { return l.Front().Value.(*slot) }

// A usage is what the policy notes of a slot.
type usage struct {
	position int64 // where the last read ended
	usedAt   int64
	list     *slotList
	element  *list.Element
}

func newPolicy(size int64) *policy {
	return &policy{limit: cmp.Or(size, defaultCacheSize), passedLimit: cmp.Or(size, defaultPassedSize)}
}

// admit learns from a block that has just been decoded, and is in no list yet. before is
// the slot of the block before it, or nil.
func (p *policy) admit(s, before *slot) {
	if slices.Contains(p.dropped, s.number) {
		p.passedLimit = min(p.passedLimit, p.limit-s.Cost) + s.Cost
	}
	// A reader that was in the last eighth of the block before this one has moved on.
	if before != nil && s.Start-before.position <= (before.End-before.Start)/8 {
		p.moveTo(&p.passed, before)
	}
}

// use notes a read of s that ends at position.
func (p *policy) use(s *slot, position int64) {
	p.clock++
	s.position, s.usedAt = position, p.clock
	p.activate(s)
}

func (p *policy) activate(s *slot) { p.moveTo(&p.active[bits.Len64(uint64(s.Cost))], s) }

// victim returns a slot that must shrink to make room for needed bytes, and how many from
// its position on it may keep. It returns nil once there is room, or nothing else is left.
func (p *policy) victim(needed int64) (s *slot, keep int64) {
	full := p.cost+needed > p.limit
	switch {
	case p.passed.Len() > 0 && (full || p.passed.cost > p.passedLimit):
		s = p.passed.oldest()
		p.dropped = append(p.dropped[max(len(p.dropped)-remembered, 0):], s.number)
		return s, 0
	case !full || p.cost == 0:
		return nil, 0
	}
	s = p.leastUseful()
	if half := min(s.End-s.Start, s.Cost) / 2; half >= minExcerptSize && s.holds(s.position) {
		return s, half
	}
	return s, 0
}

// leastUseful returns an active slot that is large and long unused, from among the
// oldest of each size class. The score is the age times the square of the size. Age
// must weigh less than size, because when readers alternate, the oldest slot is the one
// needed next. Halving the largest instead gives each reader an equal share.
func (p *policy) leastUseful() (worst *slot) {
	var worstScore float64
	for i := range p.active {
		if p.active[i].Len() == 0 {
			continue
		}
		s := p.active[i].oldest()
		if score := float64(s.Cost) * float64(s.Cost) * float64(p.clock-s.usedAt+1); score > worstScore {
			worst, worstScore = s, score
		}
	}
	return worst
}

// moveTo puts s at the back of l.
func (p *policy) moveTo(l *slotList, s *slot) {
	if s.list == l {
		l.MoveToBack(s.element)
		return
	}
	p.remove(s)
	s.list, s.element = l, l.PushBack(s)
	l.cost, p.cost = l.cost+s.Cost, p.cost+s.Cost
}

func (p *policy) remove(s *slot) {
	if l := s.list; l != nil {
		l.Remove(s.element)
		s.list, l.cost, p.cost = nil, l.cost-s.Cost, p.cost-s.Cost
	}
}
