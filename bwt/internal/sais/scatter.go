package sais

import "slices"

// Rotations that start with the same suffix are in the order of the rotations that start
// at their next phrases. That is the order of the parse, once each phrase has a name that
// sorts as it does. So go through the sorted parse. For the phrase before each row, append
// the byte before each of its suffixes to that suffix's group, if the group is mixed.

// mixedGroups is what that needs to know about the dictionary.
type mixedGroups struct {
	// suffixes lists those of each phrase that are in mixed groups, as group<<8 | the byte
	// before. The whole phrase comes first, and its byte is left for the parse to fill in.
	suffixes     []uint32
	starts, ends []uint32 // of each phrase's list

	next        []uint32 // by group: the place in the column that it fills next
	originGroup int
}

// suffixStep is how many suffixes a kernel may copy at once, past the end of a list too.
const suffixStep = 8

// list adds each group that has a row in mixed, and returns their places in the column.
// Those overwrite the places of the rows.
func (m *mixedGroups) list(rows []row, places []uint32, firsts, mixed []uint64, originRow int, delimiters *byteSet) []uint32 {
	for number := range m.ends {
		m.ends[number] = m.starts[number] + 1 // after the place for the whole phrase
	}
	groupPlaces := places[:0]
	for at := nextMark(0, mixed); int(at) < len(rows); at = nextMark(at, mixed) {
		start := previousMark(at, firsts)
		at = nextMark(at+1, firsts)
		if int(start) <= originRow {
			m.originGroup = len(groupPlaces)
		}
		m.add(rows[start:at], len(groupPlaces), delimiters)
		groupPlaces = append(groupPlaces, places[start])
	}
	return groupPlaces
}

// add lists the suffixes of a group, whose rows hold the numbers of their phrases.
func (m *mixedGroups) add(rows []row, group int, delimiters *byteSet) {
	suffixes, ends := m.suffixes, m.ends
	starts := m.starts[:len(ends)]
	for _, r := range rows {
		number, isWhole := r>>8, uint32(delimiters[byte(r)])
		end := ends[number]
		ends[number] = end + 1 - isWhole
		at := end ^ ((end ^ starts[number]) & -isWhole) // the start if it is whole, without a branch
		suffixes[at] = uint32(group)<<8 | r&0xff
	}
}

// transformParse is transform for the text that s has parsed.
func (s *Sorter) transformParse(dst []byte) (origin int) {
	m, parse := s.sortSuffixes(dst), s.parser.parse
	n := len(parse)
	order := s.arena.takeOrder(n)
	rotatedBy := s.sortParse(order, &m)

	// Replace each row by the phrase before its rotation.
	cycle := s.arena.take(2 * n)
	copy(cycle, parse)
	lookUp(order, order, rotated(cycle, n, (rotatedBy+n-1)%n))

	// The origin lies in the parse's first phrase.
	first := slices.Index(order, parse[0])
	s.scatter(dst, order[:first], &m)
	origin = int(m.next[m.originGroup])
	s.scatter(dst, order[first:], &m)
	return origin
}

// sortParse sorts the rotations of the parse, with the results of sortGroups.
func (s *Sorter) sortParse(order []row, m *mixedGroups) (rotatedBy int) {
	p, memory := &s.parser, &s.arena
	defer memory.release(memory.mark())
	names := memory.takeNames(len(order))
	nameOf, bucketEnds := p.counts, m.nameInPlace(p.counts, memory.free())
	p.counts = nil
	lookUp(names, p.parse, nameOf)
	s.bits = s.bits[:0]
	return s.sortCycle(order, names, bucketEnds)
}

// nameInPlace replaces the count of each phrase by its name. Equal phrases share a group,
// and a name is a rank among the groups that have whole phrases. It returns, in scratch,
// the end of each name's bucket.
func (m *mixedGroups) nameInPlace(counts, scratch []uint32) (bucketEnds []uint32) {
	bucketEnds, groupCounts := scratch[:len(counts)+1], scratch[len(counts)+1:][:len(m.next)]
	groupOf := func(number int) uint32 { return m.suffixes[m.starts[number]] >> 8 }
	clear(groupCounts)
	for number, count := range counts {
		groupCounts[groupOf(number)] += count
	}
	groupNames, names := rankNonZero(groupCounts, bucketEnds)
	for number := range counts {
		counts[number] = groupNames[groupOf(number)]
	}
	return bucketEnds[:names]
}

// rankNonZero replaces each count by the number of those before it that are not 0. There
// are n such, and for each it writes the sum up to there to sums.
func rankNonZero(counts, sums []uint32) (ranks []uint32, n uint32) {
	sum := uint32(0)
	for i, count := range counts {
		sum += count
		sums[n], counts[i] = sum, n
		n += bit(count > 0)
	}
	return counts, n
}

// scatter appends the bytes of phrases, elements of the parse, to their mixed groups. It
// lists a batch of suffixes first, so that no loop depends on the length of a phrase.
func (s *Sorter) scatter(dst []byte, phrases []uint32, m *mixedGroups) {
	batch := &s.inducer.batch
	for len(phrases) > 0 {
		done, count := kernel.listSuffixes(batch, phrases, m)
		list := batch[:count]
		if done == 0 {
			// This phrase's list is longer than a batch.
			number := phrases[0] >> 8
			list, done = m.suffixes[m.starts[number]:m.ends[number]], 1
			list[0] = list[0]&^0xff | phrases[0]&0xff
		}
		placeBytes(dst, list, m.next)
		phrases = phrases[done:]
		s.work += len(list)
	}
}

// listSuffixes joins the lists of the first phrases, as many as fit batchSize. It returns
// their number, and that of the suffixes.
func (goKernels) listSuffixes(batch *[batchSize + vectorSlack]uint32, phrases []uint32, m *mixedGroups) (done, count int) {
	suffixes, ends := m.suffixes, m.ends
	starts := m.starts[:len(ends)]
	for i, phrase := range phrases {
		start, end := int(starts[phrase>>8]), int(ends[phrase>>8])
		if count+end-start > batchSize {
			return i, count
		}
		// Most lists are short, and copying too much is cheaper than a call.
		from, to := (*[8]uint32)(suffixes[start:start+8:start+8]), (*[8]uint32)(batch[uint(count)%batchSize:])
		*(*[4]uint32)(to[:]) = [4]uint32(from[:])
		*(*[4]uint32)(to[4:]) = [4]uint32(from[4:])
		to[0] = from[0]&^0xff | phrase&0xff
		if end-start > len(to) {
			copy(batch[count+len(to):], suffixes[start+len(to):end])
		}
		count += end - start
	}
	return len(phrases), count
}

// placeBytes appends the byte of each suffix to its group. Like placeRows, it claims four
// places before it fills any.
//
//go:noinline
func placeBytes(dst []byte, suffixes, next []uint32) {
	claim := func(suffix uint32) (place uint32) {
		place = next[suffix>>8]
		next[suffix>>8] = place + 1
		return place
	}
	for ; len(suffixes) > 4; suffixes = suffixes[4:] {
		a := claim(suffixes[0])
		b := claim(suffixes[1])
		c := claim(suffixes[2])
		d := claim(suffixes[3])
		dst[a], dst[b], dst[c], dst[d] = byte(suffixes[0]), byte(suffixes[1]), byte(suffixes[2]), byte(suffixes[3])
	}
	for _, suffix := range suffixes {
		place := claim(suffix)
		dst[place] = byte(suffix)
	}
}
