// Package limiter bounds how many blocks are computed at once, across streams.
//
// A block holds a slot only while it is computed. One that is decoded as it arrives
// gives its slot up for each read of the source, but keeps its number in the line.
// If it went to the back each time, a reading stream would get a small part of a
// writing one's share, and all streams would hold half-decoded blocks at once.
package limiter

import (
	"runtime"
	"sync"
)

// ShortBlock is the most bytes of RLE1, and the most symbols, of a block that needs no
// slot. Such a block takes less time than a wait would. RLE1 makes at most this much
// of 16 KiB of data.
const ShortBlock = 20 << 10

// A Limiter has a number of slots, and a line of the blocks that wait for one. The
// zero value has GOMAXPROCS slots. A nil Limiter is no limit.
type Limiter struct {
	_ [0]func() // forbids ==, so that any field can be added

	mu          sync.Mutex
	slots, busy int
	numbers     uint64  // that have been given out
	first, last *waiter // the line, by ascending number; empty unless all slots are busy
	spare       *waiter // for reuse, so that waiting does not allocate
}

type waiter struct {
	number uint64
	next   *waiter
	served chan struct{}
}

// New returns a Limiter with so many slots, or with GOMAXPROCS if that is below 1.
func New(slots int) *Limiter {
	if slots < 1 {
		slots = runtime.GOMAXPROCS(0)
	}
	return &Limiter{slots: slots}
}

// A Claim is one block's use of a Limiter. It is for one goroutine.
type Claim struct {
	limiter *Limiter
	number  uint64 // in the line; 0 before the first Acquire
	held    bool
}

// Claim returns a Claim that holds no slot yet.
func (l *Limiter) Claim() Claim { return Claim{limiter: l} }

// LacksSlot reports whether there is a limit, and c holds no slot.
func (c *Claim) LacksSlot() bool { return c.limiter != nil && !c.held }

// Acquire waits for a slot, if c lacks one.
func (c *Claim) Acquire() {
	if c.LacksSlot() {
		c.limiter.acquire(c)
	}
}

// Release gives back c's slot, if it holds one.
func (c *Claim) Release() {
	if c.held {
		c.held = false
		c.limiter.release()
	}
}

func (l *Limiter) acquire(c *Claim) {
	l.mu.Lock()
	if l.slots == 0 {
		l.slots = runtime.GOMAXPROCS(0)
	}
	if c.number == 0 {
		l.numbers++
		c.number = l.numbers
	}
	if l.busy < l.slots {
		l.busy++
	} else {
		l.wait(c.number)
	}
	l.mu.Unlock()
	c.held = true
}

// wait returns once a slot has been handed to it. It unlocks l.mu in the meantime.
func (l *Limiter) wait(number uint64) {
	w := l.spare
	if w == nil {
		w = &waiter{served: make(chan struct{}, 1)}
	}
	l.spare, w.number = w.next, number
	l.enterLine(w)

	l.mu.Unlock()
	<-w.served
	l.mu.Lock()

	w.next, l.spare = l.spare, w
}

func (l *Limiter) enterLine(w *waiter) {
	link := &l.first
	if l.last != nil && l.last.number < w.number {
		link = &l.last.next // a new block goes to the back without a search
	}
	for *link != nil && (*link).number < w.number {
		link = &(*link).next
	}
	w.next, *link = *link, w
	if w.next == nil {
		l.last = w
	}
}

// release hands the slot straight to the first waiter, so that no newcomer takes it.
func (l *Limiter) release() {
	l.mu.Lock()
	defer l.mu.Unlock()
	w := l.first
	if w == nil {
		l.busy--
		return
	}
	l.first = w.next
	if l.first == nil {
		l.last = nil
	}
	w.served <- struct{}{}
}

// Load returns the number of slots that are held, and of blocks that wait for one.
func (l *Limiter) Load() (busy, waiting int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for w := l.first; w != nil; w = w.next {
		waiting++
	}
	return l.busy, waiting
}
