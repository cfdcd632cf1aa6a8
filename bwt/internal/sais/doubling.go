package sais

import "math/bits"

// The rotations of a cycle of names are grouped by their first name, and a group's
// rank is its place in the order. To split a group, sort it by the ranks of the
// rotations one step further on.
//
// Doing so from the end of the cycle to its start settles everything in one sweep:
// when the sweep reaches a rotation, the next one is alone in its group, so this one ends
// up alone too. A long repeat costs no more than a short one, since each position
// inherits the order of the one after it.
//
// Two cases spoil that. A group from many copies of one stretch may lose only one
// member in each split. And the last rotations of the cycle are followed by its first,
// which are not settled yet. Such groups are set aside, with all that stay tied because
// of them, and the next sweep looks twice as far ahead. That is the prefix doubling of
// Larsson and Sadakane, "Faster Suffix Sorting". It is not linear, so it has a budget,
// and when that runs out SA-IS takes over.

// A splitter is the state of that sort.
type splitter struct {
	order   []row
	ranks   []uint32 // of each rotation: its group's start in order<<flagBits | flags
	keys    []uint32 // of the group that is being split
	scratch []uint32 // for keys, and for sorting

	// One flag marks the groups that this sweep must split, and the other those that
	// wait for the next. They swap roles after each sweep.
	due     uint32 // the first of those flags
	waiting int    // the rotations that have the second

	reach  uint32 // the members of any group share at least this many first names
	work   int    // the rotations sorted so far
	budget int    // for work
	decoy  uint32 // keeps the compiler from dropping the loads that warm the cache
}

const (
	flagBits   = 2
	bothFlags  = 1<<flagBits - 1
	sweepBatch = 64

	// Real data takes up to two sorts per rotation.
	budgetPerName = 4
	baseBudget    = 1024 // lets a short cycle finish

	ranksPerStep = 32 // that a sweep passes over in the time that sorting a rotation takes
	minLarge     = 16 // the size from which a group may be set aside after a split
)

// splitAll splits all groups into single rows. It reports false if it gives up, which
// leaves the order sorted as far as it is grouped.
func (s *splitter) splitAll() bool {
	n := len(s.ranks)
	s.due, s.budget = 1, budgetPerName*n+baseBudget
	s.keys, s.scratch = s.scratch[:n+vectorSlack], s.scratch[n+vectorSlack:]
	for start := 0; start < n; {
		end := min(start+maxCall, n)
		for s.order[end-1]&lastInGroup == 0 {
			end++
			if end-start > 2*maxCall {
				return false
			}
		}
		s.rankGroups(uint32(start), end-start)
		start = end
	}
	for s.reach = 1; ; s.reach *= 2 {
		s.waiting = 0
		// Doubling is too slow for a cycle of which three quarters wait.
		ok := s.sweep()
		if !ok || s.waiting > max(n*3/4, maxFew) {
			return false
		}
		if s.waiting == 0 {
			return true
		}
		s.due ^= bothFlags
		s.work += n / ranksPerStep
	}
}

// sweep splits every group that is due at least once, and leaves none due.
func (s *splitter) sweep() bool {
	for end := len(s.ranks); end > 0; end -= sweepBatch {
		batch := s.ranks[max(end-sweepBatch, 0):end]
		for due := kernel.findDue(s, batch); due != 0; {
			last := bits.Len64(due) - 1
			due &^= 1 << (last & 63)
			if rank := batch[last]; rank&s.due != 0 {
				ok := s.split(rank >> flagBits)
				if !ok {
					return false
				}
				// This sweep may not come by the group again.
				if rank := batch[last]; rank&s.due != 0 {
					s.setAside(rank)
				}
			}
		}
	}
	return true
}

// findDue returns a bit for each rank in batch that is due. It also touches
// their groups, so that the cache misses overlap.
func (goKernels) findDue(s *splitter, batch []uint32) (due uint64) {
	for i := len(batch) - 1; i >= 0; i-- {
		due = due<<1 | uint64(bit(batch[i]&s.due != 0))
	}
	for rest := due; rest != 0; rest &= rest - 1 {
		members := s.order[batch[bits.TrailingZeros64(rest)]>>flagBits:]
		s.decoy += s.ranks[members[0]>>8] + s.ranks[members[1]>>8]
	}
	return due
}

// split sorts the group that starts at start, and ranks its parts. It reports false
// if the group is too large for the memory or the budget.
func (s *splitter) split(start uint32) bool {
	if pair := (*[2]row)(s.order[start:]); pair[1]&lastInGroup != 0 {
		a, b := pair[0]>>8, pair[1]>>8
		if keyA, keyB := s.rankAhead(a), s.rankAhead(b); keyA != keyB {
			swap := (a ^ b) & -bit(keyA > keyB) // XOR with it exchanges them, or does nothing
			a, b = a^swap, b^swap
			pair[0], pair[1] = a<<8|lastInGroup, b<<8|lastInGroup
			s.ranks[a], s.ranks[b] = start<<flagBits, (start+1)<<flagBits
			return true
		}
	}

	size := s.fetchRanks(start)
	s.work += size
	// Sorting takes two more lists, for which a quarter of the cycle leaves room.
	if s.work > s.budget || size > max(len(s.ranks)/4, maxFew) {
		return false
	}
	s.sortGroup(start, size)
	s.rankGroups(start, size)

	// If three quarters of a large group are still tied, that part waits for a longer reach.
	if size >= minLarge && s.keys[size/8] == s.keys[size-1-size/8] {
		s.setAside(s.ranks[s.order[int(start)+size/2]>>8])
	}
	return true
}

// setAside leaves a group that is due for the next sweep.
func (s *splitter) setAside(rank uint32) {
	for _, member := range s.order[rank>>flagBits:] {
		s.ranks[member>>8] = rank ^ bothFlags
		s.waiting++
		if member&lastInGroup != 0 {
			return
		}
	}
}

// rankAhead returns the rank of the rotation that starts s.reach names after p.
func (s *splitter) rankAhead(p uint32) uint32 {
	return s.ranks[wrap(p+s.reach, len(s.ranks))] >> flagBits
}

// fetchRanks sets s.keys for the group at start, and returns its size.
func (s *splitter) fetchRanks(start uint32) (size int) {
	keys, ranks, reach := s.keys, s.ranks, s.reach
	for _, member := range s.order[start:] {
		keys[size] = ranks[wrap((member>>8)+reach, len(ranks))] >> flagBits
		size++
		if member&lastInGroup != 0 {
			break
		}
	}
	return size
}

// sortGroup sorts a group by s.keys, and makes a group of each run of equal ones.
func (s *splitter) sortGroup(start uint32, size int) {
	members, keys := s.order[start:][:size], s.keys[:size]
	members[size-1] -= lastInGroup
	sortByKey(members, keys, bits.Len(uint(len(s.ranks))), s.scratch)
	for i := 1; i < len(keys); i++ {
		members[i-1] |= bit(keys[i-1] != keys[i])
	}
	members[len(keys)-1] |= lastInGroup
}

// rankGroups sets the ranks of size rows from start on, which are whole groups.
// Those of more than one row become due.
func (s *splitter) rankGroups(start uint32, size int) {
	ranks, due, rank := s.ranks, s.due, start<<flagBits
	following := rank
	for _, member := range s.order[start:][:size] {
		last := -(member & lastInGroup) // all ones or none
		rank |= due &^ last
		ranks[member>>8] = rank
		following += 1 << flagBits
		rank ^= (rank ^ following) & last // following, if a group starts there
	}
}
