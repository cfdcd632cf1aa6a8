package sais

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// Each rotation of the text starts with a suffix of a phrase. Those end in their only
// delimiter, so of two that differ, neither is the start of the other: they alone decide
// the order. Sorting the dictionary thus sorts the text's rows into groups, one for each
// distinct suffix.
//
// The dictionary also has the byte before each suffix. Where that is the same throughout a
// group, the group's part of the column is a run, and the order within it does not matter.
// The other groups are mixed, and are left to scatter.go. So is every group that has a
// whole phrase, since the delimiter before that varies, and the group of the origin.

// A suffixSorter holds the dictionary's rows, and what is known about them.
type suffixSorter struct {
	*parser
	marks      []uint64 // of the dictionary's delimiters
	markCounts []uint32 // see countMarks
	rotatedBy  int      // the position from which those in the rows count
	last       int      // the position of the row that was last compared
}

// sortSuffixes writes the column of all groups that are not mixed to dst. It lists the
// others, in memory that it takes.
func (s *Sorter) sortSuffixes(dst []byte) mixedGroups {
	p, memory := &s.parser, &s.arena
	size := len(p.dictionary)
	m := mixedGroups{starts: p.starts, suffixes: memory.take(size + suffixStep), ends: memory.take(len(p.counts))}
	mark := memory.mark()
	places := memory.take(size) // in dst, of each row
	markCounts := memory.take(2 * (size/64 + 1))

	s.bits = s.bits[:0]
	rows, rotatedBy := s.sortText(p.dictionary)
	originRow := s.findRow(rows, rotatedBy, p.dictionary, p.origin)

	s.bits = s.bits[:0]
	x := &s.suffixes
	*x = suffixSorter{parser: p, marks: s.markMembers(p.dictionary, &p.delimiters), markCounts: markCounts, rotatedBy: rotatedBy}
	countMarks(x.markCounts, x.marks)
	firsts := x.markGroups(s.takeBits(size), rows)
	mixed := s.markMixed(rows, firsts, originRow)

	for start, at := 0, 0; start < size; start += maxCall {
		at = kernel.fillRuns(dst, at, places[start:], rows[start:min(start+maxCall, size)], p.counts)
	}
	groupPlaces := m.list(rows, places, firsts, mixed, originRow, &p.delimiters)
	memory.release(mark)
	m.next = memory.keep(groupPlaces)
	return m
}

// markGroups replaces the position in each row by its phrase's number. It marks the first
// row of each group, and the end of the rows.
func (x *suffixSorter) markGroups(firsts []uint64, rows []row) []uint64 {
	n := len(rows)
	firsts[n/64] = 0
	for start := 0; start < n; start += 64 {
		part := rows[start:min(start+64, n)]
		firsts[start/64] = bits.Reverse64(kernel.compareSuffixes(x, part)) >> (64 - len(part))
	}
	setMark(firsts, 0)
	setMark(firsts, n)
	return firsts
}

// compareSuffixes does the work of markGroups for 1 to 64 rows. The last row's mark is the
// lowest bit.
func (goKernels) compareSuffixes(x *suffixSorter, rows []row) (firsts uint64) {
	text, size := x.dictionary[:cap(x.dictionary)], len(x.dictionary)
	last := x.last
	for i, r := range rows {
		at := int(wrap((r>>8)+uint32(x.rotatedBy), size))
		number := rank(uint32(at), x.marks, x.markCounts)
		rows[i] = number<<8 | r&0xff
		length := int(x.starts[number+1]) - at
		equal := bits.TrailingZeros64(word(text, at)^word(text, last)) / 8
		differs := bit(equal < length)
		if uint32(equal/8)&differs != 0 {
			// A whole word is equal, and the suffix goes on.
			differs = bit(!bytes.HasPrefix(text[last:], text[at:at+length]))
		}
		firsts, last = firsts<<1|uint64(differs), at
	}
	x.last = last
	return firsts
}

// markMixed marks one or more rows of each mixed group, and the end of the rows.
func (s *Sorter) markMixed(rows []row, firsts []uint64, originRow int) []uint64 {
	n := len(rows)
	column := s.text.padded[:n+cycleSlack] // the sort is done with its copy of the dictionary
	lowBytes(column[:n], rows)
	mixed := s.markMembers(column[:n], &s.parser.delimiters)
	firsts = firsts[:len(mixed)+1]
	for i := range mixed {
		less, greater := kernel.compareBytes((*[65]byte)(column[64*i:]))
		lasts := firsts[i]>>1 | firsts[i+1]<<63
		mixed[i] |= bits.Reverse64(less|greater) &^ lasts
	}
	setMark(mixed, originRow)
	setMark(mixed, n)
	return mixed
}

// fillRuns writes each row's byte to dst, from index at on, as many times as its phrase
// occurs. It notes where in places, and returns the end. It may overwrite the rest of dst.
//
//go:noinline
func (goKernels) fillRuns(dst []byte, at int, places []uint32, rows []row, counts []uint32) (end int) {
	places = places[:len(rows)]
	for i, r := range rows {
		places[i] = uint32(at)
		end := at + int(counts[r>>8])
		eight := uint64(byte(r)) * 0x0101010101010101
		for ; at < end && at+16 <= len(dst); at += 16 {
			out := dst[at : at+16 : at+16]
			binary.LittleEndian.PutUint64(out, eight)
			binary.LittleEndian.PutUint64(out[8:], eight)
		}
		for ; at < end; at++ {
			dst[at] = byte(r)
		}
		at = end
	}
	return at
}
