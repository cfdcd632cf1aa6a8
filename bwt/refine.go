package bwt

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
// Many copies of one stretch may, though, shed only one member per split. Such
// a group is set aside, and the next sweep looks twice as far ahead, as in the
// prefix doubling of Larsson and Sadakane.

// A rank's two low bits say what its group is due for.
const (
	tied     = 1 // it has several members
	setAside = 2 // it has, but waits for the next sweep
	flagBits = 2
)

var Stats struct{ Work, Splits, Sweeps, Reduced, M, K, Fail int }
var Ratio, Budget = 256, 8

// sortCycle fills order with the starts of the sorted rotations of names, which
// all differ. The names are below distinct. It overwrites them.
func sortCycle(order, names []uint32, distinct int, memory arena) {
	Stats.M += len(names)
	Stats.K += distinct
	if len(names) < 64 || distinct*Ratio > len(names) {
		r := refiner{order: order, ranks: names, memory: memory}
		if r.group(distinct) && r.refine() {
			return
		}
		Stats.Fail++
		distinct = r.ranksToNames()
	}
	Stats.Reduced += len(names)
	reduce(order, names, distinct, memory)
}

type refiner struct {
	order  []uint32 // rotations by group, with lastInGroup on the last of each
	ranks  []uint32 // of each rotation: its group's start in order, and flags
	memory arena

	reach  uint32 // how many names the members of any group have in common
	budget int    // of rotations to sort, before reduce is the better way
	decoy  uint32 // keeps the compiler from dropping the loads that warm the cache
}

// group sorts the rotations by their first name and turns the names into ranks.
// It reports whether the groups are small enough to go on.
func (r *refiner) group(distinct int) bool {
	memory := r.memory
	ends := memory.take(distinct)
	order, ranks := r.order, r.ranks
	clear(ends)
	for _, name := range ranks {
		ends[name]++
	}
	startsFromCounts(ends)
	for i, name := range ranks {
		order[ends[name]] = uint32(i)
		ends[name]++
	}
	rankOf := ends
	var start, largest uint32
	for name, end := range ends {
		order[end-1] |= lastInGroup
		rankOf[name] = start<<flagBits | tied*bit(end-start > 1)
		start, largest = end, max(largest, end-start)
	}
	for i, name := range ranks {
		ranks[i] = rankOf[name]
	}
	return int(largest) <= max(len(ranks)/2, maxFew)
}

// refine splits all groups, or reports that it has run out of budget.
func (r *refiner) refine() bool {
	n := len(r.ranks)
	r.budget = Budget*n + 1024
	for r.reach = 1; ; r.reach *= 2 {
		Stats.Sweeps++
		if !r.sweep() {
			return false
		}
		waiting := 0
		for i, rank := range r.ranks {
			if rank&(tied|setAside) != 0 {
				r.ranks[i] = rank&^setAside | tied
				waiting++
			}
		}
		if waiting == 0 {
			break
		}
		if r.budget -= n / 16; waiting > max(n*3/4, maxFew) {
			return false
		}
	}
	for i := range r.order {
		r.order[i] &^= lastInGroup
	}
	return true
}

// sweep splits every tied group at least once.
func (r *refiner) sweep() bool {
	const batch = 64
	ranks, order := r.ranks, r.order
	for end := len(ranks); end > 0; end -= batch {
		start := max(end-batch, 0)
		var due uint64
		for _, rank := range ranks[start:end] {
			due = due<<1 | uint64(rank&tied)
		}
		// Touch the groups first, so that their cache misses overlap.
		for rest := due; rest != 0; rest &= rest - 1 {
			group := ranks[end-1-bits.TrailingZeros64(rest)] >> flagBits
			r.decoy += ranks[order[group]&^lastInGroup] + ranks[order[group+1]&^lastInGroup]
		}
		for ; due != 0; due &= due - 1 {
			if rank := ranks[end-1-bits.TrailingZeros64(due)]; rank&tied != 0 {
				r.split(rank >> flagBits)
				if r.budget < 0 {
					return false
				}
			}
		}
	}
	return true
}

// split sorts the group that starts at start, and ranks its parts.
func (r *refiner) split(start uint32) {
	ranks := r.ranks
	members := r.order[start:]
	size := 2
	for members[size-1] < lastInGroup {
		size++
	}
	members = members[:size]
	members[size-1] -= lastInGroup
	r.budget -= size
	Stats.Work += size
	Stats.Splits++

	memory := r.memory
	keys := memory.take(size + keySlack)[:size]
	n := uint32(len(ranks))
	for i, member := range members {
		ahead := member + r.reach
		keys[i] = ranks[min(ahead, ahead-n)] >> flagBits
	}
	sortByKey(members, keys, keyBits, memory)

	rank, opens := start<<flagBits, uint32(1)
	keys = keys[:size+1]
	keys[size] = ^uint32(0)
	for i, member := range members {
		closes := bit(keys[i] != keys[i+1])
		members[i] = member | closes*lastInGroup
		ranks[member] = rank | tied ^ opens&closes
		rank ^= (rank ^ (start+uint32(i)+1)<<flagBits) & -closes
		opens = closes
	}

	if stubborn := keys[size/8]; size >= 16 && stubborn == keys[size-1-size/8] {
		for i, member := range members {
			if keys[i] == stubborn {
				ranks[member&^lastInGroup] ^= tied | setAside
			}
		}
	}
}

// ranksToNames numbers the groups, and returns how many there are.
func (r *refiner) ranksToNames() (distinct int) {
	for _, member := range r.order {
		r.ranks[member&^lastInGroup] = uint32(distinct)
		distinct += int(member / lastInGroup)
	}
	return distinct
}
