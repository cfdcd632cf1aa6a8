// Package lf inverts the Burrows–Wheeler transform by the LF mapping.
//
// The LF mapping leads from a row of the sorted rotations to the row that starts
// one byte earlier in the text. If a row's last byte is b, and k rows before it
// end in b too, it leads to the k-th of the rows whose first byte is b: from the
// last column (L) to the first (F). Following it from the origin spells the text
// backwards.
//
// The name is from Ferragina and Manzini, "Opportunistic Data Structures with
// Applications"; the method from Burrows and Wheeler, "A Block-sorting Lossless
// Data Compression Algorithm". walk.go makes it fast.
package lf

import (
	"github.com/bzip2/bzip2/internal/pool"
)

// MaxLen is the longest column: a count of rows and a byte share 32 bits.
const MaxLen = 1 << 24

// An entry stands for one row: b<<24 | k if the row ends in b, as do k rows before it.
type entry = uint32

// A Table holds the LF mapping of one column. The zero value is empty, and takes
// up to MaxLen rows.
//
// The column may arrive piece by piece, as runs of equal bytes. That is how a
// decoder has it, and taking it so saves a pass over the data.
type Table struct {
	entries []entry // the idle row's, then the column's; with the capacity for runSlack more
	spare   int     // MaxLen less the limit

	next [256]entry // for the next row that ends in each byte

	walker    walker
	landmarks []landmark
}

const (
	// A row that ends in byte 0 stands before the column. It leads to itself, so lanes
	// that have nothing left to walk can idle there.
	idleRows        = 1
	idleEntry entry = 0

	// runSlack is how far appendRuns may write past the end of a run.
	runSlack = 24
)

// firstEntries holds the entry of the column's first row that ends in each byte.
var firstEntries = func() (entries [256]entry) {
	for b := range entries {
		entries[b] = entry(b) << 24
	}
	entries[0] += idleRows
	return entries
}()

// Reset empties t and lets its column grow to limit rows, 0 to MaxLen. Memory is
// taken as the column grows.
func (t *Table) Reset(limit int) { t.entries, t.spare = t.entries[:0], MaxLen-limit }

// Len returns the length of the column so far.
func (t *Table) Len() int { return max(len(t.entries)-idleRows, 0) }

func (t *Table) limit() int { return MaxLen - t.spare }

// room returns the most rows that t can hold without growing.
func (t *Table) room() int { return min(cap(t.entries)-idleRows-runSlack, t.limit()) }

// Reserve takes the memory for n rows, or for the limit if that is less.
func (t *Table) Reserve(n int) {
	n = min(max(n, 0), t.limit())
	t.grow(n, n)
}

// grow makes room for n rows, on the way to most.
func (t *Table) grow(n, most int) {
	t.entries = pool.Grow(t.entries, idleRows+n+runSlack, idleRows+most+runSlack)
}

// AppendRuns adds runs, each length<<8 | byte, to the column and returns how
// many it took. It stops before one that would pass the limit.
func (t *Table) AppendRuns(runs []uint32) (taken int) {
	if len(t.entries) == 0 {
		t.grow(0, t.limit())
		t.entries = append(t.entries, idleEntry)
		t.next = firstEntries
	}
	for taken < len(runs) {
		need := t.Len() + int(runs[taken]>>8)
		if need > t.limit() {
			break
		}
		t.grow(need, t.limit())
		part := runs[taken:min(taken+maxRunsPerCall, len(runs))]
		end, used := kernel.appendRuns(t.entries[:idleRows+t.room()+runSlack], len(t.entries), &t.next, part)
		t.entries = t.entries[:end]
		taken += used
	}
	return taken
}

// maxRunsPerCall keeps calls of assembly short, since they cannot be preempted.
const maxRunsPerCall = 1 << 14

// appendRuns writes the entries of runs from index n on, until one would come
// within runSlack of the end. It returns the new n and the number of runs written.
func (goKernels) appendRuns(entries []entry, n int, next *[256]entry, runs []uint32) (newN, used int) {
	room := len(entries) - runSlack
	for i, run := range runs {
		end := n + int(run>>8)
		if end > room {
			return n, i
		}
		e := next[byte(run)]
		next[byte(run)] = e + (run >> 8)
		// Most runs are short. Writing too many entries is cheaper than a loop
		// whose length the processor cannot predict.
		out := (*[4]entry)(entries[n : n+4 : n+4])
		out[0], out[1], out[2], out[3] = e, e+1, e+2, e+3
		for n += 4; n < end; n += 8 {
			out := (*[8]entry)(entries[n : n+8 : n+8])
			out[0], out[1], out[2], out[3] = e+4, e+5, e+6, e+7
			out[4], out[5], out[6], out[7] = e+8, e+9, e+10, e+11
			e += 8
		}
		n = end
	}
	return n, len(runs)
}

// SetColumn takes a whole column, of at most MaxLen bytes, in place of t's.
func (t *Table) SetColumn(column []byte) {
	t.entries = pool.Resize(t.entries, idleRows+len(column)+runSlack)[:idleRows+len(column)]
	t.entries[0] = idleEntry
	t.next = firstEntries
	entries := t.entries[idleRows:][:len(column)]
	for i, b := range column {
		entries[i] = t.next[b]
		t.next[b]++
	}
}

// Invert writes the text whose transform is the column to dst[:t.Len()]. The
// origin must be a row. It returns the length of the origin's cycle.
//
// That is less than the column's if the text repeats a shorter one, or if the column is
// the transform of no text. The result is then, as in bzip2, that cycle repeated.
//
// Unless spacing is 0, Invert also sets rows[k] to the row of the rotation that starts at
// position k*spacing of the cycle. rows must have room for those of the whole column.
func (t *Table) Invert(dst []byte, origin int, rows []uint32, spacing int) (period int) {
	dst = dst[:t.Len()]
	if b := byte(t.entries[idleRows] >> 24); int(t.next[b]-firstEntries[b]) == len(dst) {
		// If the column has one byte value, every row leads to itself. It must not be
		// walked: at MaxLen rows, the idle row or the marker could overflow an entry's count.
		dst[0] = b
		repeat(dst, 1)
		if spacing > 0 {
			rows[0] = uint32(origin)
		}
		return 1
	}
	w := t.startWalker()
	t.landmarks = t.landmarks[:0]
	w.follow(w.rowAt(idleRows+origin), func(text []byte, row uint32) {
		if spacing > 0 {
			t.landmarks = append(t.landmarks, landmark{period, row})
		}
		period += len(text)
		copy(dst[len(dst)-period:], text)
	})
	if period < len(dst) {
		repeat(dst, copy(dst, dst[len(dst)-period:]))
	}
	if spacing > 0 {
		w.sample(rows, t.landmarks, period, spacing)
	}
	return period
}

// repeat fills text with copies of its first period bytes.
func repeat(text []byte, period int) {
	for done := period; done < len(text); {
		done += copy(text[done:], text[:done])
	}
}
