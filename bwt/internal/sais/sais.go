// Package sais sorts the rotations of a text in linear time, for the Burrows–Wheeler
// transform. It is SA-IS, and six methods that each save some of its work:
//
//	Method             File         Runs                                   Falls back on
//	Shortest period    period.go    Always; equal rotations need it
//	Prefix-free parse  parse.go     On repetitive text of 90 kB or more    SA-IS on the text
//	Bytes as names     short.go     On text with few bytes in a bucket
//	SA-IS on bytes     induce.go    On other text, and on a dictionary
//	Distinct LMS       distinct.go  As step 2, from 4,096 LMS positions    Sorting them all
//	Splitting groups   doubling.go  As step 3, if names seldom repeat      SA-IS on names
//	SA-IS on names     names.go     As step 3 otherwise, and on a parse
//
// None changes the result. transform and sortText, below, choose among the first five,
// and recurse.go between the last two. Throughout the package, steps 1 to 4 are those of
// induced sorting.
//
// # Induced sorting
//
// SA-IS is from Nong, Zhang and Chan, "Two Efficient Algorithms for Linear
// Time Suffix Array Construction", here applied to a cycle in place of a text with an end
// marker. It sorts about a third of the rotations, and lets the others fall into place.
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
// Where substrings repeat a lot, as in prose, step 2 sorts only one copy of each. Where
// they hardly do, step 3 just splits the groups that there are.
//
// # Prefix-free parsing
//
// SA-IS visits every row, however repetitive the text is. But the transform needs only
// the last column, and in logs, JSON and XML most of that follows from a few thousand
// phrases. For such a text the sorter uses the method of Boucher, Gagie, Kuhnle, Langmead,
// Manzini and Mun, "Prefix-Free Parsing for Building Big BWTs". The paper ends a phrase
// where a rolling hash says; here it ends at a delimiter, one of a few bytes.
//
//	text        a=1,ba=1,a=2,a=1,
//	dictionary  a=1,  ba=1,  a=2,
//	parse       0 1 2 0
//
// It goes in this order:
//
//   - Choose the delimiters (delimiters.go), or keep those of the last text (prune.go).
//   - Cut the text into phrases. The dictionary is the distinct ones, and the parse the
//     sequence of their numbers (parse.go). Each is about a tenth as long as the text.
//   - Sort the dictionary by SA-IS (suffixes.go). All rows that start with "=2," or "1,"
//     then lie together, and end in "a" or "=": that part of the column is known.
//   - Sort the parse by SA-IS. That orders the rows that start with "a=1,", which end in
//     "," or "b" (scatter.go).
//
// The time thus follows how much the text says, not how long it is. Three places can
// decide against a parse, and the text is then sorted directly:
//
//	transform      if positions are wanted, or the text is shorter than minParsed
//	choice.update  if a sample is too hard to predict (chooser.choose)
//	parseText      if the phrases or the dictionary turn out too costly
package sais

import "github.com/bzip2/bzip2/internal/base/pool"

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

	choice   *choice // only long texts need one
	parser   parser
	suffixes suffixSorter

	bits  []uint64 // each level appends its bitmaps
	arena arena

	work int // the rows and phrases that the last transform placed or compared
}

// Transform writes the last column of the sorted rotations of src, at most 1<<24 bytes,
// to dst, which may be src itself. It returns the first row that equals src. Unless
// positions is nil, it also sets positions[i] to where the rotation in row i starts.
func (s *Sorter) Transform(dst []byte, positions []uint32, src []byte) (origin int) {
	if len(src) == 0 {
		s.inducer.alphabet = nil
		return 0
	}
	// A text that repeats a shorter one has the same rows, each several times.
	// Sorting only the shorter one means that no two rotations are equal.
	period := shortestPeriod(src)
	origin = s.transform(dst[:period], positions, src[:period])
	copies := len(src) / period
	if copies > 1 {
		repeatRows(dst[:len(src)], period)
	}
	if copies > 1 && positions != nil {
		repeatPositions(positions[:len(src)], period)
	}
	return origin * copies
}

// AppendAlphabet appends the byte values of the last text, ascending.
func (s *Sorter) AppendAlphabet(dst []byte) []byte { return append(dst, s.inducer.alphabet...) }

// transform is Transform for a text whose rotations all differ.
func (s *Sorter) transform(dst []byte, positions []uint32, src []byte) (origin int) {
	s.work = 0
	s.reserve(len(src))
	if positions == nil && len(src) >= minParsed {
		parsed := s.tryParse(src)
		if parsed {
			return s.transformParse(dst)
		}
		s.arena.release(0)
		s.bits = s.bits[:0]
	}
	rows, rotatedBy := s.sortText(src)
	origin = s.findRow(rows, rotatedBy, src, 0)
	lowBytes(dst, rows)
	if positions != nil {
		for i, r := range rows {
			positions[i] = wrap((r>>8)+uint32(rotatedBy), len(rows))
		}
	}
	return origin
}

// tryParse parses text if that promises to pay, and reports whether it does.
func (s *Sorter) tryParse(text []byte) bool {
	if s.choice == nil {
		s.choice = new(choice)
	}
	promising := s.choice.update(text)
	if !promising {
		return false
	}
	s.parser.delimiters = s.choice.delimiters
	parsed := s.parseText(text, len(text))
	if parsed {
		s.choice.review(&s.parser, len(text), &s.arena)
	} else {
		s.choice.fail()
	}
	return parsed
}

// sortText sorts the rotations of src, which all differ, by SA-IS. It takes memory for the rows.
// Each holds the byte before its position, and that position counts from src[rotatedBy].
func (s *Sorter) sortText(src []byte) (rows []row, rotatedBy int) {
	n, text, in := len(src), &s.text, &s.inducer
	in.countBuckets(src)
	if n == 1 {
		return append(s.arena.take(1)[:0], row(src[0])), 0
	}
	if n <= maxShort*len(in.alphabet) {
		return s.sortShort(src)
	}

	// Step 1, on the text rotated to start at an LMS position.
	rotatedBy = firstLMS(src)
	text.pad(pool.Resize(text.padded, 1+n+cycleSlack), src[rotatedBy:], src[:rotatedBy], 0xff)
	text.markLMS(s.takeBits(n), kernel.compareBytes)
	in.padded = text.padded

	// Steps 2 and 3.
	order := s.arena.takeOrder(text.count)
	lmsRotatedBy, ok := s.sortLMSByDistinct(order)
	if !ok {
		lmsRotatedBy = s.sortAllLMS(order)
	}

	// Step 4, once the indexes in order are replaced by the rows that they stand for.
	lms := s.arena.free()[:2*text.count+vectorSlack+1]
	text.listLMS(lms, func(dst []row, marks []uint64, first int) int {
		return kernel.listRows(dst, marks, text.padded[first:], uint32(first))
	})
	lookUp(order, order, rotated(lms, text.count, lmsRotatedBy))
	in.rows = s.arena.take(n + vectorSlack)
	in.sortRotations(order)
	s.work += n
	return in.rows[:n], rotatedBy
}

// sortAllLMS is steps 2 and 3 as in the paper, with the results of sortGroups.
func (s *Sorter) sortAllLMS(order []row) (rotatedBy int) {
	text, in := &s.text, &s.inducer
	defer s.arena.release(s.arena.mark())
	in.rows = s.arena.free()[:text.size()+vectorSlack]
	in.clearSeeds()
	for start := 0; start < len(text.marks); start += seedWords {
		// Bit p marks position p+1, and a seed is the row of the position after that.
		marks, first := text.marks[start:min(start+seedWords, len(text.marks))], 64*start+2
		count := kernel.listRows(in.batch[:], marks, text.padded[first:], uint32(first))
		in.addSeeds(in.batch[:count])
	}
	s.work += in.sortSubstrings(order)
	groups := text.groupSubstrings(order, s.arena.free(), kernel.groupBytes)
	return s.sortGroups(order, s.arena.takeNames(text.count), groups)
}

// findRow returns the index of a position's row, among those that sortText has returned.
func (s *Sorter) findRow(rows []row, rotatedBy int, text []byte, position int) int {
	target := wrap(uint32(position+len(text)-rotatedBy), len(text))
	at := int(s.inducer.starts[text[position]])
	for rows[at]>>8 != target {
		at++
	}
	return at
}

// lookUp sets dst[i] to values[rows[i]>>8] for each row. dst may be rows.
func lookUp(dst []uint32, rows []row, values []uint32) {
	dst = dst[:len(rows)]
	for ; len(rows) > 4 && len(dst) > 4; dst, rows = dst[4:], rows[4:] {
		dst[0], dst[1] = values[rows[0]>>8], values[rows[1]>>8]
		dst[2], dst[3] = values[rows[2]>>8], values[rows[3]>>8]
	}
	for i, r := range rows {
		dst[i] = values[r>>8]
	}
}

// wrap returns p modulo n, for p below 2n. If p is below n, then p-n is a huge number.
func wrap(p uint32, n int) uint32 { return min(p, p-uint32(n)) }

// bit turns a condition into a number without a branch.
func bit(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}
