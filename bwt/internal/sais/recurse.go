package sais

// maxRepeats is the mean size of a group up to which splitting beats another level.
const maxRepeats = 4

// sortLMS is step 3. It takes the LMS positions as groupSubstrings left them, and
// sorts them fully. Each row then holds an LMS index, less turn, modulo len(order).
// names has room for a name for each row, with the padding of a level.
func (s *Sorter) sortLMS(order []row, names []uint32, groups int, memory arena) (turn int) {
	if groups == len(order) {
		return 0
	}
	if len(order) < 64 || groups*maxRepeats > len(order) {
		splitter := splitter{order: order, ranks: names[:len(order)], memory: memory}
		done := splitter.splitAll()
		if s.work += splitter.work; done {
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
// or 0 in an empty row. They are consecutive, so a predecessor's is that of its
// successor plus the sign bit of the difference between two names.
const (
	afterL   = 1 + iota // the position before it is L-type
	afterS              // it is S-type
	foundLMS            // it is L-type, and the second scan has placed this row
)

// sortNames sorts the rotations of a cycle of names, like sortLMS, by all four steps.
func (s *Sorter) sortNames(order []row, names []uint32, buckets []uint64, distinct int, memory arena) (turn int) {
	n := len(order)
	text := nameSorter{rows: order, buckets: buckets, distinct: distinct}
	turn = firstLMS(names[:n])
	text.pad(names, names[turn:n], order[:copy(order, names[:turn])], 1<<24)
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
	lmsTurn := s.sortLMS(lmsOrder, lmsNames, groups, memory)

	seeds := memory.take(text.count)
	lookUp(seeds, lmsOrder, turned(listLMS(memory), text.count, lmsTurn))
	text.induce(seeds, memory)
	return turn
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
		if copy(borders, kept) == 0 {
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
	for end := len(seeds); end > 0; end -= maxCall {
		kernel.placeSeeds(rows, t.padded[1:], ends, seeds[max(end-maxCall, 0):end])
	}
	starts, _ := listBorders()
	for start := 0; start < len(rows); start += maxCall {
		kernel.induceLNames(rows, t.padded, starts, start, min(start+maxCall, len(rows)))
	}
	_, ends = listBorders()
	for end := len(rows); end > 0; end -= maxCall {
		kernel.induceSNames(rows, t.padded, ends, max(end-maxCall, 0), end)
	}
}

// placeSeeds puts one or more seeds at the ends of their buckets, and lowers those ends.
//
//go:noinline
func (goKernels) placeSeeds(rows []row, text, ends []uint32, seeds []row) {
	for i := len(seeds) - 1; i >= 0; i-- {
		end := &ends[text[seeds[i]>>8]]
		*end--
		rows[*end] = seeds[i]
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
			before, name := padded[r>>8-1], padded[r>>8]
			at := next[name]
			next[name], rows[at] = at+1, r-1<<8+(before-name)>>31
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
			before, name := padded[r>>8-1], padded[r>>8]
			at := next[name] - 1
			next[name], rows[at] = at, r-1<<8+(name-before)>>31
		}
	}
}

// maxShort is the mean size of a bucket up to which scanning the buckets one by one
// costs more than treating the bytes as names.
const maxShort = 64

// transformShort is transform for a text whose buckets are that small.
func (s *Sorter) transformShort(dst, src []byte, memory arena) (origin int) {
	n, in := len(src), &s.inducer
	order, names, buckets := memory.takeOrder(n), memory.take(1+n+cycleSlack), s.takeBits(n)
	clear(buckets)
	for name, b := range in.alphabet {
		last := in.starts[int(b)+1] - 1
		buckets[last/64] |= 1 << (last % 64)
		in.next[b] = uint32(name)
	}
	for i, b := range src {
		names[i] = in.next[b]
	}
	turn := s.sortNames(order, names, buckets, len(in.alphabet), memory)
	s.sorted, s.turn = order, turn
	target := uint32((n - turn) % n)
	for i, r := range order {
		dst[i] = in.letters[byte(names[r>>8])] // sortNames has padded them
		if r>>8 == target {
			origin = i
		}
	}
	return origin
}
