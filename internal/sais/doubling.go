package sais

import "math/bits"

// Rotations that start with the same name form a group, and a group's rank is
// its place in the order. To split a group, sort it by the ranks of the
// rotations one step further on.
//
// Doing so from the end of the cycle to its start settles everything in one
// sweep: when a rotation's turn comes, the next one is alone in its group, so
// this one ends up alone too. A long repeat costs no more than a short one,
// since each position inherits the verdict of the one after it.
//
// Many copies of one stretch may, though, shed only one member per split, and
// the sweep's first rotations look round the end at some that are not settled.
// Such groups are set aside, with all that stay tied because of them, and the next
// sweep looks twice as far ahead, as in the prefix doubling of Larsson and Sadakane.

type refiner struct {
	order  []uint32 // rotations by group, with lastInGroup on the last of each
	ranks  []uint32 // of each rotation: its group's start in order, and flags
	keys   []uint32 // of the group that is being split
	memory arena

	// A rank's two low bits take turns: one marks the groups that this sweep
	// must split, the other those that wait for the next.
	due     uint32
	waiting int

	reach  uint32 // how many names the members of any group have in common
	budget int    // of rotations to sort, before reduce is the better way
	decoy  uint32 // keeps the compiler from dropping the loads that warm the cache
}

const (
	lastInGroup = 1 << 31
	flagBits    = 2
	bothFlags   = 1<<flagBits - 1
	sweepBatch  = 64

	// Real data takes one to three sorts per rotation.
	budgetPerName = 8
)

// group sorts the rotations by their first name and turns the names into ranks.
// It returns the size of the largest group.
func (r *refiner) group(sizes []uint32) (largest int) {
	memory := r.memory
	rankOf, next := sizes, memory.take(len(sizes))
	order, ranks := r.order, r.ranks
	start := uint32(0)
	for name, size := range sizes {
		next[name], rankOf[name] = start, start<<flagBits|r.due*bit(size > 1)
		start, largest = start+size, max(largest, int(size))
	}
	for i, name := range ranks {
		order[next[name]] = uint32(i)
		next[name]++
		ranks[i] = rankOf[name]
	}
	for _, end := range next {
		order[end-1] |= lastInGroup
	}
	return largest
}

// refine splits all groups, or reports that it has run out of budget.
func (r *refiner) refine(sizes []uint32) bool {
	n := len(r.ranks)
	r.due, r.budget = 1, budgetPerName*n+1024
	largest := r.group(sizes)
	if largest > max(n/4, 1024) {
		return false
	}
	r.keys = r.memory.take(largest + 1)
	for r.reach = 1; ; r.reach *= 2 {
		r.waiting = 0
		if !r.sweep() || r.waiting > max(n*3/4, maxFew) {
			return false
		}
		if r.waiting == 0 {
			return true
		}
		r.due ^= bothFlags
		r.budget -= n / 32
	}
}

// sweep splits every group that is due at least once, and leaves none due.
func (r *refiner) sweep() bool {
	for end := len(r.ranks); end > 0; end -= sweepBatch {
		batch := r.ranks[max(end-sweepBatch, 0):end]
		for due := findDue(r, batch); due != 0; {
			last := bits.Len64(due) - 1
			due &^= 1 << (last & 63)
			if rank := batch[last]; rank&r.due != 0 {
				if r.split(rank >> flagBits); r.budget < 0 {
					return false
				}
				// This sweep may not come by the group again.
				if rank = batch[last]; rank&r.due != 0 {
					r.setAside(rank)
				}
			}
		}
	}
	return true
}

// findDueGo returns a bit for each rank in batch that is due. It also touches
// their groups, so that the cache misses overlap.
func findDueGo(r *refiner, batch []uint32) (due uint64) {
	for i := len(batch) - 1; i >= 0; i-- {
		due = due<<1 | uint64(bit(batch[i]&r.due != 0))
	}
	for rest := due; rest != 0; rest &= rest - 1 {
		members := r.order[batch[bits.TrailingZeros64(rest)]>>flagBits:]
		r.decoy += r.ranks[members[0]] + r.ranks[members[1]&^lastInGroup]
	}
	return due
}

// split sorts the group that starts at start, and ranks its parts.
func (r *refiner) split(start uint32) {
	if pair := (*[2]uint32)(r.order[start:]); pair[1] >= lastInGroup {
		a, b := pair[0], pair[1]-lastInGroup
		if keyA, keyB := r.rankAhead(a), r.rankAhead(b); keyA != keyB {
			swap := (a ^ b) & -bit(keyA > keyB)
			a, b = a^swap, b^swap
			pair[0], pair[1] = a|lastInGroup, b|lastInGroup
			r.ranks[a], r.ranks[b] = start<<flagBits, (start+1)<<flagBits
			return
		}
	}

	size := fetchRanks(r, start)
	members, keys := r.order[start:][:size], r.keys[:size]
	sortByKey(members, keys, bits.Len(uint(len(r.ranks))), r.memory)
	storeRanks(r, start, size)
	r.budget -= size

	if size >= 16 && keys[size/8] == keys[size-1-size/8] {
		r.setAside(r.ranks[members[size/2]&^lastInGroup])
	}
}

// setAside leaves a group that is due for the next sweep.
func (r *refiner) setAside(rank uint32) {
	for _, member := range r.order[rank>>flagBits:] {
		r.ranks[member&^lastInGroup] = rank ^ bothFlags
		r.waiting++
		if member >= lastInGroup {
			return
		}
	}
}

func (r *refiner) rankAhead(member uint32) uint32 {
	ahead := member + r.reach
	return r.ranks[min(ahead, ahead-uint32(len(r.ranks)))] >> flagBits
}

// fetchRanksGo sets r.keys for the group at start, takes the mark off its last
// member and returns its size.
func fetchRanksGo(r *refiner, start uint32) (size int) {
	members, keys := r.order[start:], r.keys
	for i := 0; ; i++ {
		member := members[i]
		keys[i] = r.rankAhead(member &^ lastInGroup)
		if member >= lastInGroup {
			members[i] = member - lastInGroup
			return i + 1
		}
	}
}

// storeRanksGo makes a group of each run of equal keys.
func storeRanksGo(r *refiner, start uint32, size int) {
	members, keys, ranks := r.order[start:][:size], r.keys[:size+1], r.ranks
	keys[size] = ^uint32(0)
	rank := start << flagBits
	for i, member := range members {
		closes := -bit(keys[i] != keys[i+1])
		rank |= r.due &^ closes
		members[i], ranks[member] = member|closes&lastInGroup, rank
		rank ^= (rank ^ (start+uint32(i)+1)<<flagBits) & closes
	}
}

// ranksToNames numbers the groups, and returns their sizes, in memory that it takes.
func (r *refiner) ranksToNames(memory *arena) (sizes []uint32) {
	distinct := uint32(0)
	for _, member := range r.order {
		r.ranks[member&^lastInGroup] = distinct
		distinct += member / lastInGroup
	}
	sizes = memory.take(int(distinct))
	clear(sizes)
	for _, name := range r.ranks {
		sizes[name]++
	}
	return sizes
}
