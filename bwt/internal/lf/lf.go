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
	buf   []entry // room for the walker's base, the entries, and runSlack more
	front int     // where the entries start
	n     int
	spare int // MaxLen less the limit

	next [256]entry // for the next row that ends in each byte

	walker walker
}

// runSlack is how far appendRuns may write past the end of a run.
const runSlack = 24

// Reset empties t and lets its column grow to limit rows, 0 to MaxLen. Memory is
// taken as the column grows.
func (t *Table) Reset(limit int) { t.n, t.spare = 0, MaxLen-limit }

// Len returns the length of the column so far.
func (t *Table) Len() int { return t.n }

func (t *Table) capacity() int { return len(t.buf) - t.front - runSlack }

// grow gives t the capacity for size rows.
func (t *Table) grow(size int) {
	front := stopSpacing(size)
	buf := make([]entry, front+size+runSlack)
	copy(buf[front:], t.buf[t.front:][:t.n])
	t.buf, t.front = buf, front
}

// firstEntries holds the entry of the first row that ends in each byte.
var firstEntries = func() (entries [256]entry) {
	for b := range entries {
		entries[b] = entry(b) << 24
	}
	return entries
}()

// AppendRuns adds runs, each length<<8 | byte, to the column and returns how
// many it took. It stops before one that would pass the limit.
func (t *Table) AppendRuns(runs []uint32) (taken int) {
	if t.n == 0 {
		t.next = firstEntries
	}
	limit := MaxLen - t.spare
	for taken < len(runs) {
		if room := min(limit, t.capacity()); room >= t.n {
			part := runs[taken:min(taken+maxRunsPerCall, len(runs))]
			var used int
			t.n, used = kernel.appendRuns(t.buf[t.front:][:room+runSlack], t.n, &t.next, part)
			if taken += used; used == len(part) {
				continue
			}
		}
		need := t.n + int(runs[taken]>>8)
		if need > limit {
			break
		}
		t.Reserve(max(need, 1))
	}
	return taken
}

// Reserve prepares for a column of at least n rows, or of the limit if that is less.
func (t *Table) Reserve(n int) {
	limit := MaxLen - t.spare
	if min(n, limit) <= t.capacity() {
		return
	}
	size := max(4*n, 512)
	if size > limit/8 {
		size = limit // in one step, to leave little garbage
	}
	t.grow(size)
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
		next[byte(run)] = e + run>>8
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
	if t.n = 0; len(column) > t.capacity() {
		t.grow(len(column) + len(column)/1024) // successive blocks differ by a few bytes
	}
	t.n, t.next = len(column), firstEntries
	entries := t.buf[t.front:][:len(column)]
	for i, b := range column {
		entries[i] = t.next[b]
		t.next[b]++
	}
}

// Invert writes the text whose transform is the column to dst[:t.Len()]. The
// origin must be a row.
//
// A column may be the transform of no text, in which case the mapping comes back
// to the origin early. The result is then, as in bzip2, that cycle repeated to the
// column's length.
func (t *Table) Invert(dst []byte, origin int) {
	dst = dst[:t.n]
	w := t.startWalker(origin)
	unused := len(dst)
	w.follow(func(text []byte, _ uint32) {
		unused -= len(text)
		copy(dst[unused:], text)
	})
	if unused > 0 {
		for done := copy(dst, dst[unused:]); done < len(dst); {
			done += copy(dst[done:], dst[:done])
		}
	}
}
