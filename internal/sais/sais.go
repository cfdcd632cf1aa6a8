package sais

// The sorter compares only about a third of the rotations, and lets the rest
// fall into place. It follows the induced sorting of Nong, Zhang and Chan, on a
// cycle, with other means for their first steps.
//
// Call a position falling if its rotation is greater than the next one, and
// rising if it is less. That is plain from the first bytes that differ. A
// valley is a rising position after a falling one. (The literature says L, S
// and LMS.) A phrase is the text from one valley up to and including the next.
//
//	m i s s i s s i p p i
//	  v     v     v     v    phrases: issi, issi, ippi, imi
//
//  1. Find the valleys (valleys.go).
//  2. Give each distinct phrase a name, a number that sorts as it does
//     (phrases.go). The names form a cycle at most half as long as the text,
//     whose rotations are in the same order as those of the valleys.
//  3. Sort the rotations of that cycle: directly if the names vary enough
//     (refine.go), or else by these four steps again (reduce.go).
//  4. Derive the order of all other rotations from the valleys' (induce.go).

// A Sorter is scratch memory.
type Sorter struct {
	padded  []byte
	marks   []uint64 // of the valleys; each level appends its own
	words   []uint32
	book    phraseBook
	inducer inducer

	spare []byte // the output, which is not written until the last step
	extra []byte // for when that is too short
}

// An arena hands out scratch memory. Passing it by value frees, on return, all
// that the callee took.
type arena []uint32

// take returns n words with any contents.
func (a *arena) take(n int) []uint32 {
	if n > len(*a) {
		return make([]uint32, n) // contrived input only
	}
	words := (*a)[:n:n]
	*a = (*a)[n:]
	return words
}

// transform is Forward for a text whose rotations all differ.
func (s *Sorter) transform(dst, src []byte) (origin int) {
	n := len(src)
	if n == 1 {
		dst[0] = src[0]
		return 0
	}
	s.padded = resize(s.padded, 1+n+cycleSlack)
	s.words = resize(s.words, n+n*3/4+2*radixSize(n)+4*cycleSlack)
	s.marks = resize(s.marks, 2*(n/64)+keyBits)[:0]
	memory := arena(s.words)

	turn := pad(s.padded, src, 0xff)
	marks := s.valleyMarks(n)
	count := markValleys(marks, s.padded[1:], compareBytes)
	sorted := memory.take(count)

	rest := memory
	offsets := rest.take(1 + count + cycleSlack)
	listValleys(offsets, marks, 1)
	s.book.text, s.book.width, s.spare = s.padded[1:], 1, dst
	s.sortValleys(sorted, offsets[:count+1], rest)
	s.book.text, s.spare = nil, nil

	// The first valley is taken at the end of the text, where the bytes before it are.
	rows := offsets[:count]
	listValleys(offsets, marks, 1)
	rows[0] = uint32(n)
	for i, p := range rows {
		rows[i] = p<<8 | uint32(s.padded[p])
	}
	lookUp(sorted, rows)
	s.inducer.rows, s.inducer.padded = memory.take(n), s.padded
	return s.inducer.induce(dst, sorted, uint32((n-turn)%n))
}

// maxRepeats is how often the average name may occur for refining to beat reducing.
const maxRepeats = 6

// sortValleys is steps 2 and 3, for the valleys at offsets in the book's text. The
// last offset is that of the first valley again. It overwrites the offsets.
//
// It fills sorted with the valleys' indexes, some of which carry lastInGroup.
func (s *Sorter) sortValleys(sorted, offsets []uint32, memory arena) {
	names := offsets[:len(sorted)]
	sizes := s.book.name(offsets, sorted, &memory)
	if len(names) < 64 || len(sizes)*maxRepeats > len(names) {
		r := refiner{order: sorted, ranks: names, memory: memory}
		if r.refine(sizes) {
			return
		}
		sizes = r.ranksToNames(&memory)
	}
	s.reduce(sorted, names, sizes, memory)
}

// lookUp replaces each index that sortValleys gave by that valley's value.
func lookUp(sorted, values []uint32) {
	for i, index := range sorted {
		sorted[i] = values[index&^lastInGroup]
	}
}

// valleyMarks returns room for the marks of a cycle of length n.
func (s *Sorter) valleyMarks(n int) []uint64 {
	start := len(s.marks)
	s.marks = s.marks[:start+n/64+1]
	return s.marks[start:]
}

// spareBytes returns n bytes of scratch memory, the same at each call.
func (s *Sorter) spareBytes(n int) []byte {
	if n > len(s.spare) {
		s.extra = resize(s.extra, n)
		return s.extra
	}
	return s.spare[:n]
}
