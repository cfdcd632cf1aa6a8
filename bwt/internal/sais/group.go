package sais

import (
	"slices"
)

// A group is a run of rows that are tied so far. An order is a sorted list of groups,
// in which the low byte of each row is lastInGroup or 0.
const lastInGroup = 1

// A groupKernel does the work of groupSubstrings for all rows but the last, which it
// only reads. markCounts is from countMarks.
type groupKernel[T symbol] func(rows []row, text []T, marks []uint64, markCounts []uint32) (groups int)

// groupSubstrings takes the rows of LMS positions, sorted by their substrings. It
// replaces each position by its index, marks the groups of equal substrings, and
// returns their number.
func (l *level[T]) groupSubstrings(rows []row, scratch []uint32, group groupKernel[T]) (groups int) {
	markCounts := scratch[:2*len(l.marks)]
	countMarks(markCounts, l.marks)
	last := len(rows) - 1
	for start := 0; start < last; start += maxCall {
		groups += group(rows[start:min(start+maxCall, last)+1], l.padded[1:], l.marks, markCounts)
	}
	rows[last] = rank(rows[last]>>8, l.marks, markCounts)<<8 | lastInGroup
	return groups + 1
}

// groupRows is a groupKernel. It compares only as far as the first substring of each
// pair reaches. A longer second one with the same start would be L-type where the first
// ends, and so would have sorted before it.
func groupRows[T symbol](rows []row, text []T, marks []uint64, markCounts []uint32) (groups int) {
	for i := 1; i < len(rows); i++ {
		p, q := rows[i-1]>>8, rows[i]>>8
		// Bit k marks position k+1, and a substring includes the position that ends it.
		length := nextMark(p, marks) + 2 - p
		// Most substrings have three symbols, the fewest possible, or four. A mask drops
		// the fourth difference if there are three.
		a, b := (*[4]T)(text[p:p+4:p+4]), (*[4]T)(text[q:q+4:q+4])
		last := bit((a[0]^b[0])|(a[1]^b[1])|(a[2]^b[2])|((a[3]^b[3])&-T(bit(length > 3))) != 0)
		if length > 4 && last == 0 {
			last = bit(int(q+length) > len(text) || !slices.Equal(text[p+4:p+length], text[q+4:q+length]))
		}
		rows[i-1] = rank(p, marks, markCounts)<<8 | last
		groups += int(last)
	}
	return groups
}

func (goKernels) groupBytes(rows []row, text []byte, marks []uint64, markCounts []uint32) int {
	return groupRows(rows, text, marks, markCounts)
}

func (goKernels) groupNames(rows []row, text []uint32, marks []uint64, markCounts []uint32) int {
	return groupRows(rows, text, marks, markCounts)
}
