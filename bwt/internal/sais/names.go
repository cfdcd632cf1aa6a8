package sais

import "slices"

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

// induceCycle sorts the rotations of a cycle of names, like sortGroups, by all four steps.
func (s *Sorter) induceCycle(order []row, names []uint32, buckets []uint64, distinct int) (rotatedBy int) {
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

	// Step 2.
	mark := s.arena.mark()
	unsorted := listLMS(s.arena.take(text.count + 1 + vectorSlack))
	text.induce(unsorted[:text.count], s.arena.free())
	s.arena.release(mark)
	for start, found := 0, 0; start < n; start += maxCall {
		found += kernel.pickRows(order[found:cap(order)], order[start:min(start+maxCall, n)], foundLMS, foundLMS)
	}

	// Step 3, within the memory of order.
	border := cap(order) - (1 + text.count + cycleSlack)
	lmsOrder, lmsNames := order[:text.count:border], order[border:cap(order)]
	groups := text.groupSubstrings(lmsOrder, s.arena.free(), kernel.groupNames)
	lmsRotatedBy := s.sortGroups(lmsOrder, lmsNames, groups)

	// Step 4.
	seeds := s.arena.take(text.count)
	lookUp(seeds, lmsOrder, rotated(listLMS(s.arena.free()), text.count, lmsRotatedBy))
	text.induce(seeds, s.arena.free())
	s.arena.release(mark)
	return rotatedBy
}

// induce fills the rows from the seeds, whose order within a bucket it keeps. There
// are too many buckets to scan them one by one, as is done for bytes.
func (t *nameSorter) induce(seeds []row, scratch []uint32) {
	// The scans use up a list of the buckets' borders. Copying it is quicker than
	// making it again, if there is room.
	size := 1 + t.distinct + vectorSlack
	borders, spare := scratch[:size], scratch[size:]
	var kept []uint32
	listBorders := func() (starts, ends []uint32) {
		copy(borders, kept)
		if kept == nil {
			borders[0] = 0
			listAll(borders[1:], t.buckets, func(dst []uint32, words []uint64, first int) int {
				return kernel.listBits(dst, words, uint32(first), 0)
			})
			if len(spare) >= size {
				kept = append(spare[:0], borders...)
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
