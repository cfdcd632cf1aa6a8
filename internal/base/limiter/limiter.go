// Package limiter bounds how many blocks are computed at once, across streams.
//
// A block holds a slot only while it is computed. One that is decoded as it arrives
// gives its slot up for each read of the source, but keeps its number in the line.
// If it went to the back each time, a reading stream would get a small part of a
// writing one's share, and all streams would hold half-decoded blocks at once.
package limiter

import (
	"cmp"
	"runtime"
	"slices"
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
	numbers     uint64          // that have been given out
	line        []waiter        // by ascending number; empty unless all slots are busy
	spare       []chan struct{} // for reuse, so that waiting does not allocate
}

type waiter struct {
	number uint64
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
	if len(l.spare) == 0 {
		l.spare = append(l.spare, make(chan struct{}, 1))
	}
	w := waiter{number, l.spare[len(l.spare)-1]}
	l.spare = l.spare[:len(l.spare)-1]
	place, _ := slices.BinarySearchFunc(l.line, w, func(a, b waiter) int { return cmp.Compare(a.number, b.number) })
	l.line = slices.Insert(l.line, place, w)

	l.mu.Unlock()
	<-w.served
	l.mu.Lock()
	l.spare = append(l.spare, w.served)
}

// release hands the slot straight to the first waiter, so that no newcomer takes it.
func (l *Limiter) release() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.line) == 0 {
		l.busy--
		return
	}
	l.line[0].served <- struct{}{}
	l.line = slices.Delete(l.line, 0, 1)
}

// Load returns the number of slots that are held, and of blocks that wait for one.
func (l *Limiter) Load() (busy, waiting int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.busy, len(l.line)
}
