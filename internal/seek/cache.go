package seek

import "sync"

// A cache stores decoded blocks, or the parts of them that its policy says.
type cache struct {
	mu      sync.Mutex
	slots   map[int]*slot         // by block number
	loading map[int]chan struct{} // each is closed when its block's decoding ends
	policy  *policy
}

// A slot is the cache's entry for one block. It counts as a user of its Excerpt.
type slot struct {
	*Excerpt
	number int
	usage
}

func newCache(size int64) *cache {
	return &cache{policy: newPolicy(size), slots: map[int]*slot{}, loading: map[int]chan struct{}{}}
}

// get returns an excerpt of block i that holds offset, for a read of size bytes. The
// caller must release it. If there is none, get calls decode, and others who want
// that block wait for it.
func (c *cache) get(i int, offset int64, size int, decode func() (*Excerpt, error)) (*Excerpt, error) {
	c.mu.Lock()
	for {
		if s := c.slots[i]; s != nil && s.holds(offset) {
			defer c.mu.Unlock()
			c.policy.use(s, offset+int64(size))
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
		c.shrink(old, 0)
	}
	s := &slot{Excerpt: e, number: i}
	c.policy.admit(s, c.slots[i-1])
	for victim, keep := c.policy.victim(e.Cost); victim != nil; victim, keep = c.policy.victim(e.Cost) {
		c.shrink(victim, keep)
	}
	// The new block stays whole whatever the limit, or each read would decode it again.
	c.slots[i] = s
	c.policy.use(s, position)
}

// shrink leaves s with up to keep bytes from its position on, or drops it.
func (c *cache) shrink(s *slot, keep int64) {
	old := s.Excerpt
	defer old.Release()
	c.policy.remove(s)
	if keep == 0 {
		delete(c.slots, s.number)
		return
	}
	s.Excerpt = old.Part(s.position, keep)
	c.policy.activate(s)
}
