package sais

// Step 3 sorts the rotations of a cycle of names. It has three ways in:
//
//	sortCycle    has only the names
//	sortGroups   has the rotations sorted by their first names, and tries to split the ties
//	induceCycle  is all four steps of SA-IS, whose step 3 is sortGroups on a shorter cycle
//
// sortGroups chooses between splitting and another level. sortCycle makes the same test
// first, so as not to sort by first names in vain: change the two together.

const (
	// Splitting beats another level if the mean size of a group is below maxRepeats, or
	// the cycle is shorter than minRecursed.
	maxRepeats  = 4
	minRecursed = 64
)

// sortGroups is step 3. It takes the LMS positions as groupSubstrings left them, and
// sorts them fully. The cycle may be rotated first, so a row r then stands for the LMS
// index (r>>8 + rotatedBy) % len(order). names has room for a name for each row, with
// the padding of a level.
func (s *Sorter) sortGroups(order []row, names []uint32, groups int) (rotatedBy int) {
	if groups == len(order) {
		return 0
	}
	if len(order) < minRecursed || groups*maxRepeats > len(order) {
		splitter := splitter{order: order, ranks: names[:len(order)], scratch: s.arena.free()}
		done := splitter.splitAll()
		s.work += splitter.work
		if done {
			return 0
		}
	}
	buckets, name := s.takeBits(len(order)), uint32(0)
	for i := range buckets {
		var ends uint64
		part := order[64*i : min(64*i+64, len(order))]
		for _, r := range part {
			names[r>>8] = name
			name += r & lastInGroup
			ends = ends>>1 | uint64(r)<<63 // shifts lastInGroup in
		}
		buckets[i] = ends >> (64 - len(part))
	}
	return s.induceCycle(order, names, buckets, int(name))
}

// sortCycle is sortGroups for positions that have their names, but are in no order yet. ends
// has the end of each name's bucket, and may lie in free memory.
func (s *Sorter) sortCycle(order []row, names, ends []uint32) (rotatedBy int) {
	n, distinct := len(order), len(ends)
	if distinct*maxRepeats <= n && n >= minRecursed {
		return s.induceCycle(order, names, s.markBuckets(ends, n), distinct)
	}
	// A bucket fills from its end.
	for i, name := range names[:n] {
		ends[name]--
		order[ends[name]] = uint32(i) << 8
	}
	for _, start := range ends[1:] {
		order[start-1] |= lastInGroup
	}
	order[n-1] |= lastInGroup
	return s.sortGroups(order, names, distinct)
}

// markBuckets returns the bitmap of the buckets that have the given ends.
func (s *Sorter) markBuckets(ends []uint32, n int) []uint64 {
	buckets := s.takeBits(n)
	clear(buckets)
	for _, end := range ends {
		setMark(buckets, int(end-1))
	}
	return buckets
}
