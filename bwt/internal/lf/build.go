package lf

import (
	"slices"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// An entry stands for one row. Its top bits are the symbol that the row ends in, and the
// others count the rows before it that end in that symbol too.
type entry = uint32

const (
	byteShift, wordShift = 24, 16 // of the symbol in an entry

	// A row that ends in symbol 0 stands before the column. It leads to itself, so lanes
	// that have nothing left to walk can idle there.
	idleRows        = 1
	idleEntry entry = 0

	// runSlack is how far appendRuns may write past the end of a run.
	runSlack = 24

	// maxRunsPerCall keeps calls of assembly short, since they cannot be preempted.
	maxRunsPerCall = 1 << 14
)

// cursors say which entry comes next, for each byte of the column. In a table of words, the
// rows that end in a byte are shared out in order among the words that end in it.
type cursors struct {
	next [256]entry
	ends []entry    // where the rows of each word are used up; nil in a table of bytes
	end  [256]entry // likewise, for next's word
}

// firstEntries holds the entry of the column's first row that ends in each byte.
var firstEntries = func() (entries [256]entry) {
	for b := range entries {
		entries[b] = entry(b) << byteShift
	}
	entries[0] += idleRows
	return entries
}()

// startBytes makes t an empty table of bytes.
func (t *Table) startBytes() {
	t.grow(0, t.limit())
	t.memory = append(t.memory[:0], idleEntry)
	t.cursors.next, t.cursors.ends = firstEntries, nil
	t.holding = false
}

// appendBytes is AppendRuns for a table of bytes.
func (t *Table) appendBytes(runs []uint32) (taken int) {
	for taken < len(runs) {
		need := t.Len() + int(runs[taken]>>8)
		if need > t.limit() {
			break
		}
		t.grow(need, t.limit())
		part := runs[taken:min(taken+maxRunsPerCall, len(runs))]
		end, used := kernel.appendRuns(t.memory[:idleRows+t.room()+runSlack], len(t.memory), &t.cursors, part)
		t.memory = t.memory[:end]
		taken += used
	}
	return taken
}

// SetColumn takes a whole column, of at most MaxLen bytes, in place of t's.
func (t *Table) SetColumn(column []byte) {
	t.memory = pool.Resize(t.memory, idleRows+len(column)+runSlack)[:idleRows+len(column)]
	t.memory[0] = idleEntry
	t.cursors.next, t.cursors.ends = firstEntries, nil
	t.holding, t.short = false, true
	entries, next := t.memory[idleRows:][:len(column)], &t.cursors.next
	for i, b := range column {
		entries[i] = next[b]
		next[b]++
	}
}

// buildWords fills a table with the kept rows, and returns it without its slack.
func (t *Table) buildWords(entries []entry, d *dictionary) []entry {
	c := &t.cursors
	c.ends = d.ends
	for b, word := range d.firstWords {
		c.next[b], c.end[b] = entry(word)<<wordShift, d.ends[word]
	}
	entries[0] = idleEntry
	n := idleRows
	for part := range slices.Chunk(t.memory, maxRunsPerCall) {
		n, _ = kernel.appendRuns(entries, n, c, part)
	}
	return entries[:n]
}

// appendRuns writes the entries of runs from index n on, until one would come
// within runSlack of the end. It returns the new n and the number of runs written.
func (goKernels) appendRuns(entries []entry, n int, c *cursors, runs []uint32) (newN, used int) {
	room, words := len(entries)-runSlack, c.ends != nil
	for i, run := range runs {
		b, length := byte(run), run>>8
		end := n + int(length)
		if end > room {
			return n, i
		}
		e := c.next[b]
		if words && e+length > c.end[b] {
			c.appendAcrossWords(entries[n:end], b)
			n = end
			continue
		}
		c.next[b] = e + length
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

// appendAcrossWords writes the entries of a run of b that reaches the byte's next word.
func (c *cursors) appendAcrossWords(entries []entry, b byte) {
	e, end := c.next[b], c.end[b]
	for i := range entries {
		if e == end {
			word := e>>wordShift + 1
			e, end = word<<wordShift, c.ends[word]
		}
		entries[i] = e
		e++
	}
	c.next[b], c.end[b] = e, end
}
