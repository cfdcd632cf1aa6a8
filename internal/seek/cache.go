package seek

import (
	"container/list"
	"math/bits"
	"slices"
	"sync"
)

// The cache of decoded blocks differs from a plain LRU cache in two ways.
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

const (
	defaultCacheSize  = 128 << 20
	defaultPassedSize = 2 << 20

	minExcerptSize = 4 << 10 // a smaller one is not worth keeping
	sizeClasses    = 32      // one for each bit length of a cost
)

type cache struct {
	limit int64

	mu      sync.Mutex
	slots   map[int]*slot         // by block number
	loading map[int]chan struct{} // each is closed when its block's decoding ends
	cost    int64
	clock   int64 // counts uses

	active      [sizeClasses]slotList
	passed      slotList
	passedLimit int64
	dropped     []int // the passed blocks that were dropped last
}

type slot struct {
	*Excerpt
	number   int
	position int64 // where the last read ended
	usedAt   int64

	list    *slotList
	element *list.Element
}

// A slotList has the slot that was used or halved longest ago at its front.
type slotList struct {
	list.List
	cost int64
}

func (l *slotList) oldest() *slot { return l.Front().Value.(*slot) }

func newCache(size int64) *cache {
	c := &cache{limit: size, passedLimit: size, slots: map[int]*slot{}, loading: map[int]chan struct{}{}}
	if size == 0 {
		c.limit, c.passedLimit = defaultCacheSize, defaultPassedSize
	}
	return c
}

// get returns an excerpt of block i that holds offset, for a read of size bytes. The
// caller must release it. If there is none, get calls decode, and others who want
// that block wait for it.
func (c *cache) get(i int, offset int64, size int, decode func() (*Excerpt, error)) (*Excerpt, error) {
	c.mu.Lock()
	for {
		if s := c.slots[i]; s != nil && s.holds(offset) {
			defer c.mu.Unlock()
			c.use(s, offset+int64(size))
			return s.Retain(), nil
		}
		loaded := c.loading[i]
		if loaded == nil {
			break
		}
		c.mu.Unlock()
		<-loaded
		c.mu.Lock()
	}
	c.loading[i] = make(chan struct{})
	c.mu.Unlock()
	defer c.endLoading(i) // even if the source panics

	e, err := decode()
	if err == nil {
		c.add(i, e.Retain(), offset+int64(size))
	}
	return e, err
}

func (c *cache) endLoading(i int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	close(c.loading[i])
	delete(c.loading, i)
}

// add takes over e, which is all of block i, for a reader that is at position.
func (c *cache) add(i int, e *Excerpt, position int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if old := c.slots[i]; old != nil {
		c.drop(old)
	}
	if slices.Contains(c.dropped, i) {
		c.passedLimit = min(c.passedLimit, c.limit-e.Cost) + e.Cost
	}
	// A reader that was in the last eighth of the block before this one has moved on.
	if before := c.slots[i-1]; before != nil && e.Start-before.position <= (before.End-before.Start)/8 {
		before.moveTo(&c.passed)
	}

	// The new block stays whole whatever the limit, or each read would decode it again.
	c.cost += e.Cost
	c.shrink()
	c.slots[i] = &slot{Excerpt: e, number: i}
	c.use(c.slots[i], position)
}

func (c *cache) use(s *slot, position int64) {
	c.clock++
	s.position, s.usedAt = position, c.clock
	s.moveTo(c.classOf(s))
}

func (c *cache) classOf(s *slot) *slotList { return &c.active[bits.Len64(uint64(s.Cost))] }

func (c *cache) shrink() {
	const remembered = 128 // about the blocks that fit the default size
	for c.passed.Len() > 0 && (c.passed.cost > c.passedLimit || c.cost > c.limit) {
		s := c.passed.oldest()
		c.dropped = append(c.dropped[max(len(c.dropped)-remembered, 0):], s.number)
		c.drop(s)
	}
	for len(c.slots) > 0 && c.cost > c.limit {
		c.halve(c.leastUseful())
	}
}

// leastUseful returns an active slot that is large and long unused, from among the
// oldest of each size class. The score is the age times the square of the size. Age
// must weigh less than size, because when readers alternate, the oldest slot is the one
// needed next. Halving the largest instead gives each reader an equal share.
func (c *cache) leastUseful() (worst *slot) {
	var worstScore float64
	for i := range c.active {
		if c.active[i].Len() == 0 {
			continue
		}
		s := c.active[i].oldest()
		if score := float64(s.Cost) * float64(s.Cost) * float64(c.clock-s.usedAt+1); score > worstScore {
			worst, worstScore = s, score
		}
	}
	return worst
}

func (c *cache) halve(s *slot) {
	size := min(s.End-s.Start, s.Cost) / 2
	if size < minExcerptSize || !s.holds(s.position) {
		c.drop(s)
		return
	}
	half := &slot{Excerpt: s.part(s.position, size), number: s.number, position: s.position, usedAt: s.usedAt}
	c.drop(s)
	c.slots[half.number] = half
	c.cost += half.Cost
	half.moveTo(c.classOf(half))
}

func (c *cache) drop(s *slot) {
	s.unlink()
	delete(c.slots, s.number)
	c.cost -= s.Cost
	s.Release()
}

// moveTo puts s at the back of l.
func (s *slot) moveTo(l *slotList) {
	if s.list == l {
		l.MoveToBack(s.element)
		return
	}
	if s.list != nil {
		s.unlink()
	}
	s.list, s.element = l, l.PushBack(s)
	l.cost += s.Cost
}

func (s *slot) unlink() {
	s.list.Remove(s.element)
	s.list.cost -= s.Cost
}
