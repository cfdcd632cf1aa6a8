// Package sais sorts the rotations of a text in linear time, for the
// Burrows–Wheeler transform.
//
// The method is SA-IS, from Nong, Zhang and Chan, "Two Efficient Algorithms for
// Linear Time Suffix Array Construction", applied to a cycle in place of a text with
// an end marker. It sorts about a third of the rotations, and lets the others fall
// into place.
//
// A position is S-type if the rotation that starts there is smaller than the next
// one, and L-type if it is larger. The first symbols that differ tell which. An LMS
// position (leftmost S) is an S-type position after an L-type one. An LMS substring
// is the text from one LMS position up to and including the next.
//
//	m i s s i s s i p p i
//	L S L L S L L S L L S    LMS substrings: issi, issi, ippi, imi
//
// Induced sorting (induce.go) starts from the LMS rotations and derives the order of
// all others, in two scans. If the LMS rotations are given in order, all rotations
// come out in order. If they are ordered only by their first symbol, the LMS
// substrings still come out in order. So:
//
//  1. Find the LMS positions (lms.go).
//  2. Sort the LMS substrings by inducing, and group the equal ones (group.go).
//  3. Give each group a name, a number that sorts as its substring does. The names
//     form a cycle at most half as long as the text, whose rotations are in the
//     same order as the LMS rotations. Sort those by the same steps (recurse.go).
//  4. Induce the order of all rotations.
//
// Two shortcuts make this faster than the paper's algorithm on real data. Where
// substrings repeat a lot, as in text, step 2 sorts only one copy of each
// (distinct.go). Where they hardly do, step 3 just splits the groups that there are
// (doubling.go).
package sais

import "github.com/bzip2/bzip2/internal/pool"

// A row stands for a rotation: its position<<8, and a byte whose meaning depends on
// the step. Position 1<<24 overflows to 0, which is the same place in a cycle of that
// length.
type row = uint32

// maxCall limits the elements for one call of a kernel, because assembly cannot be
// preempted. A call that must finish a group may get twice as many.
const maxCall = 1 << 16

// A Sorter is scratch memory: about eight bytes for each byte of text, whatever the
// text holds. The zero value is ready.
type Sorter struct {
	text    level[byte]
	inducer inducer
	table   substringTable

	bits  []uint64 // each level appends its bitmaps
	words []uint32 // for an arena

	// The last transform's rows. Their positions count from position turn of the input.
	sorted []row
	turn   int

	work int // the rows that the last transform induced or compared
}

// Transform writes the last column of the sorted rotations of src, 1 to 1<<24 bytes,
// to dst, which may be src itself. It returns the first row that equals src.
func (s *Sorter) Transform(dst, src []byte) (origin int) {
	// A text that repeats a shorter one has the same rows, each several times.
	// Sorting only the shorter one means that no two rotations are equal.
	period := shortestPeriod(src)
	origin = s.transform(dst[:period], src[:period])
	copies := len(src) / period
	if copies > 1 {
		repeatRows(dst[:len(src)], period)
	}
	return origin * copies
}

// transform is Transform for a text whose rotations all differ.
func (s *Sorter) transform(dst, src []byte) (origin int) {
	n, text, in := len(src), &s.text, &s.inducer
	in.countBuckets(src)
	s.sorted, s.turn, s.work = nil, 0, 0
	if n == 1 {
		dst[0] = src[0]
		return 0
	}
	memory := s.reserve(n)
	if n <= maxShort*len(in.alphabet) {
		return s.transformShort(dst, src, memory)
	}

	// Step 1, on the text rotated to start at an LMS position.
	turn := firstLMS(src)
	text.pad(pool.Resize(text.padded, 1+n+cycleSlack), src[turn:], src[:turn], 0xff)
	text.markLMS(s.takeBits(n), kernel.compareBytes)
	in.padded = text.padded

	// Steps 2 and 3.
	order := memory.takeOrder(text.count)
	lmsTurn, ok := s.sortLMSByDistinct(order, memory)
	if !ok {
		rest := memory
		in.rows = rest.take(n + vectorSlack)
		in.clearSeeds()
		for start := 0; start < len(text.marks); start += seedWords {
			marks, at := text.marks[start:min(start+seedWords, len(text.marks))], 64*start+2
			in.addSeeds(in.batch[:kernel.listRows(in.batch[:], marks, text.padded[at:], uint32(at))])
		}
		s.work += in.sortSubstrings(order)
		groups := text.groupSubstrings(order, memory, kernel.groupBytes)
		rest = memory
		names := rest.take(1 + text.count + cycleSlack)
		lmsTurn = s.sortLMS(order, names, groups, rest)
	}

	// Step 4, once the indexes in order are replaced by the rows that they stand for.
	rest := memory
	lms := rest.take(2*text.count + vectorSlack + 1)
	text.listLMS(lms, func(dst []row, marks []uint64, first int) int {
		return kernel.listRows(dst, marks, text.padded[first:], uint32(first))
	})
	lookUp(order, order, turned(lms, text.count, lmsTurn))
	in.rows = memory.take(n + vectorSlack)
	s.sorted, s.turn, s.work = in.rows[:n], turn, s.work+n
	return in.sortRotations(dst, order, uint32((n-turn)%n))
}

// AppendAlphabet appends the byte values of the last text, ascending.
func (s *Sorter) AppendAlphabet(dst []byte) []byte { return append(dst, s.inducer.alphabet...) }

// Locate takes the last transform's column, and sets dst[i] to position<<8 | column[i],
// where position is that byte's place in the text. It reports false if the text was a
// single byte, or whole copies of a shorter text.
func (s *Sorter) Locate(dst []uint32, column []byte) bool {
	if len(s.sorted) != len(column) {
		return false
	}
	n := uint32(len(column))
	before := uint32(s.turn+len(column)-1) % n
	for i, r := range s.sorted {
		// The minimum is p%n: if p < n, then p-n wraps to a huge number.
		p := r>>8 + before
		dst[i] = min(p, p-n)<<8 | uint32(column[i])
	}
	return true
}

// lookUp sets dst[i] to values[rows[i]>>8] for each row. dst may be rows.
func lookUp(dst []uint32, rows []row, values []uint32) {
	for start := 0; start < len(rows); start += maxCall {
		kernel.lookUp(dst[start:], rows[start:min(start+maxCall, len(rows))], values)
	}
}

func (goKernels) lookUp(dst []uint32, rows []row, values []uint32) {
	dst = dst[:len(rows)]
	for i, r := range rows {
		dst[i] = values[r>>8]
	}
}

// bit turns a condition into a number without a branch.
func bit(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}
