package wzip

import (
	"slices"
	"sync"
)

// cachedBlocks bounds the memory of a Text, yet lets a few readers each keep a block.
const cachedBlocks = 4

// A cache holds the blocks that were read last. It decodes one only when the steps
// taken in it have cost as much as decoding would. So scattered small reads never
// decode, and many reads in one block cost about twice the decoding at most.
type cache struct {
	mu     sync.Mutex
	recent []*cachedBlock // the latest first
}

type cachedBlock struct {
	index int

	mu    sync.Mutex // held while decoding
	steps int
	data  []byte // never changed once set
}

// get returns the data of block i, or nil if the caller should take its steps
// instead, since all taken in that block are still within the budget.
func (c *cache) get(i, steps, budget int, decode func(i int) ([]byte, error)) (data []byte, err error) {
	b := c.use(i)
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case b.data != nil:
	case b.steps+steps <= budget:
		b.steps += steps
	default:
		b.data, err = decode(i)
	}
	return b.data, err
}

// use makes block i the latest.
func (c *cache) use(i int) *cachedBlock {
	c.mu.Lock()
	defer c.mu.Unlock()
	at := slices.IndexFunc(c.recent, func(b *cachedBlock) bool { return b.index == i })
	if at < 0 {
		at = min(len(c.recent), cachedBlocks-1)
		c.recent = append(c.recent[:at], &cachedBlock{index: i})
	}
	b := c.recent[at]
	copy(c.recent[1:], c.recent[:at])
	c.recent[0] = b
	return b
}
