package bzfile

import (
	"sort"
	"sync"

	"github.com/bzip2/bzip2/internal/block"
)

// cacheSlots bounds both the blocks that are kept and those decoded at once.
const cacheSlots = 16

// A cache gives each block a slot, taking the one that was used longest ago.
type cache struct {
	mu     sync.Mutex
	clock  int64
	owners [cacheSlots]*entry
	usedAt [cacheSlots]int64

	slots [cacheSlots]slot
}

// slotFor returns the slot for e. That may hold any block by the time the caller
// has locked it. Callers that want the same block wait for one decoding.
func (c *cache) slotFor(e *entry) *slot {
	c.mu.Lock()
	defer c.mu.Unlock()
	chosen := 0
	for i, owner := range c.owners {
		if owner == e {
			chosen = i
			break
		}
		if c.usedAt[i] < c.usedAt[chosen] {
			chosen = i
		}
	}
	c.clock++
	c.owners[chosen], c.usedAt[chosen] = e, c.clock
	return &c.slots[chosen]
}

// A slot reads a decoded block at any offset.
//
// A Block whose data is large yields it in pieces, at most about a hundred, and
// only forwards. The slot saves the Block's state before each piece, so that any
// read expands only the pieces that it touches.
type slot struct {
	mu    sync.Mutex
	holds *entry // nil if block is not valid
	block block.Block

	piece       []byte
	pieceOffset int64
	marks       []mark // for the pieces met so far, and the one after them
}

type mark struct {
	offset int64
	state  block.Block // shares the slot's buffer
}

// fill starts on s.block, which has just been decoded from e.
func (s *slot) fill(e *entry) {
	clear(s.marks)
	s.holds, s.piece, s.marks = e, nil, append(s.marks[:0], mark{0, s.block})
}

// readAt fills p from offset on, as far as the block goes.
func (s *slot) readAt(p []byte, offset int64) (n int) {
	for n < len(p) && offset < s.holds.size {
		if at := offset - s.pieceOffset; at >= 0 && at < int64(len(s.piece)) {
			copied := copy(p[n:], s.piece[at:])
			n, offset = n+copied, offset+int64(copied)
		} else {
			s.expand(sort.Search(len(s.marks), func(i int) bool { return s.marks[i].offset > offset }) - 1)
		}
	}
	return n
}

// expand makes the piece at mark i the current one.
func (s *slot) expand(i int) {
	s.block, s.pieceOffset = s.marks[i].state, s.marks[i].offset
	s.piece = s.block.Peek()
	if i == len(s.marks)-1 {
		s.block.Skip(len(s.piece))
		s.marks = append(s.marks, mark{s.pieceOffset + int64(len(s.piece)), s.block})
	}
}
