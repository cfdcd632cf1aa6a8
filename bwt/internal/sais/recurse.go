package sais

import "slices"

const (
	// Splitting beats another level up to this mean size of a group, and below this length.
	maxRepeats  = 4
	minRecursed = 64
)

// sortLMS is step 3. It takes the LMS positions as groupSubstrings left them, and
// sorts them fully. The cycle may be rotated first, so a row r then stands for the LMS
// index (r>>8 + rotatedBy) % len(order). names has room for a name for each row, with
// the padding of a level.
func (s *Sorter) sortLMS(order []row, names []uint32, groups int, memory arena) (rotatedBy int) {
	if groups == len(order) {
		return 0
	}
	if len(order) < minRecursed || groups*maxRepeats > len(order) {
		splitter := splitter{order: order, ranks: names[:len(order)], memory: memory}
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
	return s.sortNames(order, names, buckets, int(name), memory)
}

// A nameSorter is a level of names, with what inducing needs.
type nameSorter struct {
	level[uint32]
	rows []row

	// buckets has a bit for each row, set for the last of a bucket. Listing those
	// again for each scan takes less memory than keeping a list.
	buckets  []uint64
	distinct int
}

// A row of names has no room for the symbol before it. Its low byte is one of these,
// or 0 in an empty row. They are consecutive, so a comparison of two names can be added.
const (
	afterL   = 1 + iota // the position before it is L-type
	afterS              // it is S-type
	foundLMS            // it is L-type, and the second scan has placed this row
)

const aboveAllNames = 1 << 24

// sortNames sorts the rotations of a cycle of names, like sortLMS, by all four steps.
func (s *Sorter) sortNames(order []row, names []uint32, buckets []uint64, distinct int, memory arena) (rotatedBy int) {
	n := len(order)
	text := nameSorter{rows: order, buckets: buckets, distinct: distinct}
	rotatedBy = firstLMS(names[:n])
	copy(order, names[:rotatedBy])
	text.pad(names, names[rotatedBy:n], order[:rotatedBy], aboveAllNames)
	text.markLMS(s.takeBits(n), kernel.compareNames)
	s.work += 2 * n
	listLMS := func(dst []row) []row {
		text.listLMS(dst, func(dst []row, marks []uint64, first int) int {
			return kernel.listBits(dst, marks, uint32(first)<<8|afterL, 8)
		})
		return dst
	}

	rest := memory
	unsorted := listLMS(rest.take(text.count + 1 + vectorSlack))
	text.induce(unsorted[:text.count], rest)
	for start, found := 0, 0; start < n; start += maxCall {
		found += kernel.pickRows(order[found:cap(order)], order[start:min(start+maxCall, n)], foundLMS, foundLMS)
	}
	border := cap(order) - (1 + text.count + cycleSlack)
	lmsOrder, lmsNames := order[:text.count:border], order[border:cap(order)]
	groups := text.groupSubstrings(lmsOrder, memory, kernel.groupNames)
	lmsRotatedBy := s.sortLMS(lmsOrder, lmsNames, groups, memory)

	seeds := memory.take(text.count)
	lookUp(seeds, lmsOrder, rotated(listLMS(memory), text.count, lmsRotatedBy))
	text.induce(seeds, memory)
	return rotatedBy
}

// induce fills the rows from the seeds, whose order within a bucket it keeps. There
// are too many buckets to scan them one by one, as is done for bytes.
func (t *nameSorter) induce(seeds []row, memory arena) {
	// The scans use up a list of the buckets' borders. Copying it is quicker than
	// making it again, if there is room.
	size := 1 + t.distinct + vectorSlack
	borders := memory.take(size)
	var kept []uint32
	listBorders := func() (starts, ends []uint32) {
		copy(borders, kept)
		if kept == nil {
			borders[0] = 0
			listAll(borders[1:], t.buckets, func(dst []uint32, words []uint64, first int) int {
				return kernel.listBits(dst, words, uint32(first), 0)
			})
			if len(memory) >= size {
				kept = append(memory[:0], borders...)
			}
		}
		return borders[:t.distinct], borders[1:][:t.distinct]
	}
	rows := t.rows[:(len(t.rows)+63)&^63]
	clear(rows)
	_, ends := listBorders()
	placeSeeds(rows, t.padded[1:], ends, seeds)
	starts, _ := listBorders()
	for start := 0; start < len(rows); start += maxCall {
		kernel.induceLNames(rows, t.padded, starts, start, min(start+maxCall, len(rows)))
	}
	_, ends = listBorders()
	for end := len(rows); end > 0; end -= maxCall {
		kernel.induceSNames(rows, t.padded, ends, max(end-maxCall, 0), end)
	}
}

// placeSeeds puts seeds at the ends of their buckets, and lowers those ends.
//
//go:noinline
func placeSeeds(rows []row, text, ends []uint32, seeds []row) {
	claim := func(name uint32) (at uint32) {
		end := &ends[name]
		*end--
		return *end
	}
	// As in placeRows, several places are claimed before any is filled.
	for ; len(seeds) >= 4; seeds = seeds[:len(seeds)-4] {
		last := (*[4]row)(seeds[len(seeds)-4:])
		a, b, c, d := text[last[3]>>8], text[last[2]>>8], text[last[1]>>8], text[last[0]>>8]
		a, b, c, d = claim(a), claim(b), claim(c), claim(d)
		rows[a], rows[b], rows[c], rows[d] = last[3], last[2], last[1], last[0]
	}
	for _, seed := range slices.Backward(seeds) {
		at := claim(text[seed>>8])
		rows[at] = seed
	}
}

// induceLNames is the first scan, over the rows from start to end, which are different
// multiples of 64. next holds the first free row of each bucket.
//
//go:noinline
func (goKernels) induceLNames(rows []row, padded, next []uint32, start, end int) {
	part := rows[start:end]
	for i := range part {
		if r := part[i]; byte(r) == afterL {
			before, name := padded[(r>>8)-1], padded[r>>8]
			at := next[name]
			next[name] = at + 1
			rows[at] = previous(r) + isLess(before, name) // afterL or afterS
		}
	}
}

// induceSNames is the second scan. next holds the row after the last free one.
//
//go:noinline
func (goKernels) induceSNames(rows []row, padded, next []uint32, start, end int) {
	part := rows[start:end]
	for i := len(part) - 1; i >= 0; i-- {
		if r := part[i]; byte(r) == afterS {
			before, name := padded[(r>>8)-1], padded[r>>8]
			at := next[name] - 1
			next[name] = at
			rows[at] = previous(r) + isLess(name, before) // afterS or foundLMS
		}
	}
}

// maxShort is the mean size of a bucket up to which scanning the buckets one by one
// costs more than treating the bytes as names.
const maxShort = 64

// sortShort is sortText for a text whose buckets are that small.
func (s *Sorter) sortShort(src []byte, memory arena) (rows []row, rotatedBy int) {
	n, in := len(src), &s.inducer
	order, names, buckets := memory.takeOrder(n), memory.take(1+n+cycleSlack), s.takeBits(n)
	clear(buckets)
	for name, b := range in.alphabet {
		setMark(buckets, int(in.starts[int(b)+1]-1))
		in.next[b] = uint32(name)
	}
	for i, b := range src {
		names[i] = in.next[b]
	}
	rotatedBy = s.sortNames(order, names, buckets, len(in.alphabet), memory)
	for i, r := range order {
		order[i] = r&^0xff | row(in.letters[byte(names[r>>8])]) // sortNames has padded them
	}
	return order, rotatedBy
}

// sortNamed is sortLMS for positions that have their names, but are in no order yet. ends
// has the end of each name's bucket, and may lie in memory.
func (s *Sorter) sortNamed(order []row, names, ends []uint32, memory arena) (rotatedBy int) {
	n, distinct := len(order), len(ends)
	if distinct*maxRepeats <= n && n >= minRecursed {
		return s.sortNames(order, names, s.markBuckets(ends, n), distinct, memory)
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
	return s.sortLMS(order, names, distinct, memory)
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
