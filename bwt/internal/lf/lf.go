// Package lf inverts the Burrows–Wheeler transform by the LF mapping.
//
// The LF mapping leads from a row of the sorted rotations to the row that starts
// one byte earlier in the text. If a row's last byte is b, and k rows before it
// end in b too, it leads to the k-th of the rows whose first byte is b: from the
// last column (L) to the first (F). Following it from the origin spells the text
// backwards. The name is from Ferragina and Manzini, "Opportunistic Data Structures
// with Applications"; the method from Burrows and Wheeler, "A Block-sorting Lossless
// Data Compression Algorithm".
//
// # Words for bytes
//
// Each step is a cache miss. But in logs and dumps most rows lie in long runs of one
// byte, and the mapping moves a run as a whole. So the way through the long runs can be
// worked out for many rows at once, and the table need keep only the other rows. A run is
// long if it has more rows than tuning.longestShort. Take "abcabcabd", and let that be 2:
//
//	row        0 1 2 3 4 5 6 7 8
//	ends in    d c c a a a b b b
//	leads to   8 6 7 0 1 2 3 4 5
//
// The runs of a and b are long, so rows 0 to 2 are kept. Rows 1 and 2 travel together, by
// 6 and 7 and by 3 and 4, back to 0 and 1. Both pass c, b and a, and so spell "abc". Row 0
// goes by 8 and 5 to 2, and spells "abd". That leaves a table of three rows, in which a
// step yields a word:
//
//	row        0    1    2
//	ends in    abd  abc  abc
//	leads to   2    0    1
//
// It has the same form as before: the k-th row that ends in a word leads to the k-th of a
// range of rows. So the same code builds and walks both tables, and "symbol" stands for
// a byte or a word.
//
// A mapping that moves whole ranges is an interval exchange, and the words come from Rauzy
// induction (Gérard Rauzy, "Échanges d'intervalles et transformations induites"). Using it
// to invert the transform is the idea of github.com/lmmx/mibz2. It has nothing to do with
// induced sorting.
//
//	hold.go    sets the long runs aside, and counts whether words will pay; has the thresholds
//	induce.go  finds the words
//	build.go   fills the table
//	walk.go    follows it, in many lanes at once
//	spell.go   turns words into text
package lf

import (
	"github.com/bzip2/bzip2/internal/base/pool"
)

// MaxLen is the longest column: a count of rows and a byte share 32 bits.
const MaxLen = 1 << 24

// A Table inverts one column. The zero value is empty, and takes up to MaxLen rows.
//
// The column may arrive piece by piece, as runs of equal bytes. That is how a
// decoder has it, and taking it so saves a pass over the data.
type Table struct {
	// memory has the capacity for a table of bytes. It holds that, or else the short
	// runs, and after them all that a table of words needs.
	memory []uint32

	spare   int  // MaxLen less the limit
	short   bool // the column is expected to be too short for words
	holding bool // no table is built yet
	misses  int  // long columns in a row that did not suit words

	held       heldColumn
	tally      tally // of the column; an estimate unless it is held
	dictionary dictionary
	cursors    cursors
	walker     walker
	landmarks  []landmark
}

// Reset empties t and lets its column grow to limit rows, 0 to MaxLen. Memory is
// taken as the column grows.
func (t *Table) Reset(limit int) {
	t.memory, t.spare = t.memory[:0], MaxLen-limit
	t.short, t.holding, t.tally = limit < tuning.minRows, false, tally{}
}

// Len returns the length of the column so far.
func (t *Table) Len() int {
	if t.holding {
		return int(t.held.rows())
	}
	return max(len(t.memory)-idleRows, 0)
}

func (t *Table) limit() int { return MaxLen - t.spare }

// room returns the most rows that t can hold without growing.
func (t *Table) room() int { return min(cap(t.memory)-idleRows-runSlack, t.limit()) }

// Reserve takes the memory for n rows, or for the limit if that is less.
func (t *Table) Reserve(n int) {
	n = min(max(n, 0), t.limit())
	t.short = n < tuning.minRows
	t.grow(n, n)
}

// grow makes room for n rows, on the way to most.
func (t *Table) grow(n, most int) {
	t.memory = pool.Grow(t.memory, idleRows+n+runSlack, idleRows+most+runSlack)
}

// AppendRuns adds runs, each length<<8 | byte, to the column and returns how
// many it took. It stops before one that would pass the limit.
func (t *Table) AppendRuns(runs []uint32) (taken int) {
	if !t.holding && len(t.memory) == 0 {
		t.start(runs)
	}
	if t.holding {
		taken = t.hold(runs)
		if taken == len(runs) {
			return taken
		}
		t.stopHolding()
	}
	more := t.appendBytes(runs[taken:])
	if !t.short {
		t.tally.addSample(runs[taken:][:more])
	}
	return taken + more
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
	if t.holding {
		t.tally = t.held.tally()
	}
	t.countMiss()
	if t.holding && spacing == 0 {
		period = t.invertByWords(dst, origin)
	}
	if period == 0 {
		t.stopHolding()
		period = t.invertByBytes(dst, origin, rows, spacing)
	}
	if period < len(dst) {
		copy(dst, dst[len(dst)-period:])
		for done := period; done < len(dst); {
			done += copy(dst[done:], dst[:done])
		}
	}
	return period
}

// invertByBytes writes the origin's cycle to the end of dst, and returns its length.
func (t *Table) invertByBytes(dst []byte, origin int, rows []uint32, spacing int) (period int) {
	if b := byte(t.memory[idleRows] >> byteShift); int(t.cursors.next[b]-firstEntries[b]) == len(dst) {
		// If the column has one byte value, every row leads to itself. It must not be
		// walked: at MaxLen rows, the idle row or the marker could overflow an entry's count.
		dst[len(dst)-1] = b
		if spacing > 0 {
			rows[0] = uint32(origin)
		}
		return 1
	}
	w := &t.walker
	w.startOnBytes(t.memory, &t.cursors.next)
	t.landmarks = t.landmarks[:0]
	w.follow(w.rowAt(idleRows+origin), func(text []byte, row uint32) {
		if spacing > 0 {
			t.landmarks = append(t.landmarks, landmark{period, row})
		}
		period += len(text)
		copy(dst[len(dst)-period:], text)
	})
	if spacing > 0 {
		w.sample(rows, t.landmarks, period, spacing)
	}
	return period
}

// invertByWords is invertByBytes for a column that is held, which it leaves as it is.
// It returns 0 if words would not pay, or pass a bound.
func (t *Table) invertByWords(dst []byte, origin int) (period int) {
	h := &t.held
	if len(dst) < tuning.minRows || !h.tally().suitsWords(len(dst)) || len(h.long) > maxLongRuns {
		return 0
	}
	t.grow(max(len(dst), len(t.memory)+1, tuning.minRoom), t.limit())
	start := t.keep(uint32(origin))
	free := arena(t.memory[len(t.memory):cap(t.memory)])
	entries := take[entry](&free, idleRows+int(h.kept)+runSlack)
	d := &t.dictionary
	if ok := entries != nil && d.induce(h, free); !ok {
		return 0
	}
	entries = t.buildWords(entries, d)
	w := &t.walker
	w.startOnWords(entries, d.offsets, len(dst))
	unwritten := dst
	w.follow(w.rowAt(idleRows+int(start)), func(trail []byte, _ uint32) { unwritten = d.spell(unwritten, trail) })
	return len(dst) - len(unwritten)
}
