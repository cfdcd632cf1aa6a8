package bzfile

import (
	"container/list"
	"sync"
)

// The cache of decoded blocks differs from a plain LRU cache in two ways.
//
// Readers that take turns are the worst case of LRU: with one reader too many, each
// block is dropped just before it is needed again, and every small read decodes a
// whole block. So a full cache does not drop a block, but halves it, and keeps the
// bytes that follow its last read. With twice the readers that fit, each then holds
// about half a block, and each block is decoded about twice.
//
// And a reader in sequence would fill the cache with blocks that it never needs
// again. So blocks that a reader has passed are dropped first, and by default
// only a few of them are kept.

const (
	defaultCacheSize  = 128 << 20
	defaultPassedSize = 16 << 20

	minExcerptSize = 4 << 10 // a smaller one is not worth keeping
	maxCandidates  = 128     // of the least recently used slots, for the next to be halved
)

type cache struct {
	limit, passedLimit int64

	mu             sync.Mutex
	slots          map[int]*slot // by block number
	active, passed slotList
	clock          int64
	loading        map[int]chan struct{} // each is closed when its block's decoding ends
}

type slot struct {
	excerpt
	number   int
	position int64 // where the last read ended
	usedAt   int64

	list    *slotList
	element *list.Element
}

// A slotList has its least recently used slot at the front.
type slotList struct {
	list.List
	cost int64
}

func newCache(size int64) *cache {
	c := &cache{limit: size, passedLimit: size, slots: map[int]*slot{}, loading: map[int]chan struct{}{}}
	if size == 0 {
		c.limit, c.passedLimit = defaultCacheSize, defaultPassedSize
	}
	return c
}

// get returns an excerpt of block i that holds offset, for a read of size bytes.
// If there is none it calls decode, and others who want that block wait for it.
func (c *cache) get(i int, offset int64, size int, decode func() (excerpt, error)) (excerpt, error) {
	c.mu.Lock()
	for {
		if s := c.slots[i]; s != nil && s.holds(offset) {
			defer c.mu.Unlock()
			c.use(s, offset+int64(size))
			return s.excerpt, nil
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
		c.add(i, e, offset+int64(size))
	}
	return e, err
}

func (c *cache) endLoading(i int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	close(c.loading[i])
	delete(c.loading, i)
}

// add stores all the data of block i, for a reader that is at position.
func (c *cache) add(i int, e excerpt, position int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if old := c.slots[i]; old != nil {
		c.drop(old)
	}
	// A reader that was near the end of the block before this one has moved on.
	if before := c.slots[i-1]; before != nil && e.start-before.position <= (before.end-before.start)/8 {
		before.moveTo(&c.passed)
	}
	s := &slot{excerpt: e, number: i}
	c.slots[i] = s
	c.use(s, position)

	// The new block stays whole whatever the limit, or each read would decode it again.
	for c.passed.Len() > 0 && (c.passed.cost > c.passedLimit || c.overfull()) {
		c.drop(c.passed.Front().Value.(*slot))
	}
	for c.active.Len() > 1 && c.overfull() {
		c.halve(c.leastUseful())
	}
}

func (c *cache) overfull() bool { return c.active.cost+c.passed.cost > c.limit }

func (c *cache) use(s *slot, position int64) {
	c.clock++
	s.position, s.usedAt = position, c.clock
	s.moveTo(&c.active)
}

// leastUseful returns the active slot with the largest product of cost and time
// since its last use. That is never the newest, whose time is zero.
func (c *cache) leastUseful() (worst *slot) {
	var worstScore float64
	element := c.active.Front()
	for range min(c.active.Len(), maxCandidates) {
		s := element.Value.(*slot)
		if score := float64(s.cost()) * float64(c.clock-s.usedAt); score > worstScore {
			worst, worstScore = s, score
		}
		element = element.Next()
	}
	return worst
}

func (c *cache) halve(s *slot) {
	size := s.cost() / 2
	if size < minExcerptSize || !s.holds(s.position) {
		c.drop(s)
		return
	}
	s.list.cost -= s.cost()
	s.excerpt = s.part(s.position, size)
	s.list.cost += s.cost()
}

func (c *cache) drop(s *slot) {
	s.unlink()
	delete(c.slots, s.number)
}

// moveTo makes s the most recently used slot of l.
func (s *slot) moveTo(l *slotList) {
	if s.list == l {
		l.MoveToBack(s.element)
		return
	}
	if s.list != nil {
		s.unlink()
	}
	s.list, s.element = l, l.PushBack(s)
	l.cost += s.cost()
}

func (s *slot) unlink() {
	s.list.Remove(s.element)
	s.list.cost -= s.cost()
}
