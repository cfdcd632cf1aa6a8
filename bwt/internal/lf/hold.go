package lf

import (
	"slices"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// Whether words pay shows only once the whole column has been counted. Until then its runs
// are held as they are, the long ones apart, and no table is built.

// tuning holds the thresholds, which tests lower. They affect the time, never the result.
// The assembly takes longestShort as an argument.
var tuning = struct {
	longestShort uint32 // a run of more rows is long, and its rows are not kept
	minRows      int    // a shorter column's table of bytes is in the cache anyway
	minRoom      int    // the least memory for a table of words, in rows
	longRunCost  int    // the time that a long run takes, in kept rows
	keptPercent  int    // the greatest percentOf at which words beat starting again with bytes
}{longestShort: 32, minRows: 1 << 15, longRunCost: 16, keptPercent: 42}

// A heldColumn describes a column whose short runs are in the Table's memory.
type heldColumn struct {
	long     []longRun
	longRows int64
	kept     uint32      // the rows of the short runs
	keptOf   [256]uint32 // likewise, by byte
}

// The list of long runs has room for one for every so many rows of the limit.
const rowsPerLongRun = 100

type longRun struct {
	run uint32

	// Before it come so many short runs, kept rows, and kept rows that end in its byte.
	runs, kept, keptOfByte uint32
}

// A tally has the counts that decide between bytes and words.
type tally struct{ kept, longRuns int }

func (h *heldColumn) tally() tally { return tally{int(h.kept), len(h.long)} }

func (h *heldColumn) rows() int64 { return int64(h.kept) + h.longRows }

// percentOf returns the cost of words in kept rows, as a share of all the rows.
func (c tally) percentOf(rows int) int {
	return int(100 * int64(c.kept+c.longRuns*tuning.longRunCost) / int64(max(rows, 1)))
}

func (c tally) suitsWords(rows int) bool { return c.percentOf(rows) <= tuning.keptPercent }

// addSample adds estimates from a few of the runs, and returns one of their rows.
func (c *tally) addSample(runs []uint32) (rows int64) {
	stride := 8 + len(runs)/128
	for i := len(runs) / 2 % stride; i < len(runs); i += stride {
		length := runs[i] >> 8
		rows += int64(length) * int64(stride)
		if length > tuning.longestShort {
			c.longRuns += stride
		} else {
			c.kept += int(length) * stride
		}
	}
	return rows
}

// Holding a column in vain wastes a twentieth of its time, and the next block of a file is
// much like the last. So none is held after maxMisses in a row that cost more than
// evenPercent, at which words gain nothing.
const evenPercent, maxMisses = 38, 2

func (t *Table) countMiss() {
	switch {
	case t.short || t.Len() < tuning.minRows:
	case t.tally.percentOf(t.Len()) > evenPercent:
		t.misses = min(t.misses+1, maxMisses)
	default:
		t.misses = 0
	}
}

// start decides whether to hold a column that starts with runs.
func (t *Table) start(runs []uint32) {
	if t.short { // unless a few runs make a long column, beyond the error of a sample
		t.short = new(tally).addSample(runs) < 4*int64(tuning.minRows)
	}
	if t.short || t.misses == maxMisses {
		t.startBytes()
		return
	}
	t.holding, t.held = true, heldColumn{long: t.held.long[:0]}
}

// hold takes runs, and returns how many. It stops some way before the column passes the
// limit, or has too many short or long runs for words.
func (t *Table) hold(runs []uint32) (taken int) {
	h, mostLong := &t.held, min(t.limit()/rowsPerLongRun, maxLongRuns)
	for taken < len(runs) {
		part := runs[taken:min(taken+maxRunsPerCall, len(runs))]
		count := len(t.memory) + len(h.long) + len(part)
		if count > t.limit() || len(h.long) >= mostLong {
			break
		}
		t.grow(count, t.limit())
		h.long = pool.Grow(h.long, len(h.long)+1, mostLong)
		long, longRows, kept := h.long, h.longRows, h.kept
		short, used := kernel.holdRuns(h, t.memory[:len(t.memory)+len(part)], len(t.memory), part, tuning.longestShort)
		if h.rows() > int64(t.limit()) || !h.tally().suitsWords(t.limit()) {
			h.long, h.longRows, h.kept = long, longRows, kept
			break
		}
		t.memory = t.memory[:short]
		taken += used
	}
	return taken
}

// holdRuns copies the runs of up to longest rows to short from index n on, adds the others
// to h.long until that is full, and counts both. It returns the new n and the runs taken.
func (goKernels) holdRuns(h *heldColumn, short []uint32, n int, runs []uint32, longest uint32) (newN, used int) {
	kept := h.kept
	for ; used < len(runs); used++ {
		run := runs[used]
		length := run >> 8
		if length <= longest {
			short[n] = run
			n++
			h.keptOf[byte(run)] += length
			kept += length
			continue
		}
		if len(h.long) == cap(h.long) {
			break
		}
		h.long = append(h.long, longRun{run, uint32(n), kept, h.keptOf[byte(run)]})
		h.longRows += int64(length)
	}
	h.kept = kept
	return n, used
}

// keep returns the number of a row among the kept ones. If it lies in a long run, that is
// first cut around it. The memory must have room for one more run.
func (t *Table) keep(row uint32) (kept uint32) {
	h := &t.held
	for i, l := range h.long {
		if row < l.kept {
			break
		}
		before, length := row-l.kept, l.run>>8
		if before >= length {
			row -= length
			continue
		}
		b := l.run & 0xff
		t.memory = slices.Insert(t.memory, int(l.runs), 1<<8|b)
		h.long = slices.Insert(h.long, i, l)
		h.long[i].run, h.long[i+1].run = before<<8|b, (length-before-1)<<8|b
		for j := i + 1; j < len(h.long); j++ {
			later := &h.long[j]
			later.runs++
			later.kept++
			if later.run&0xff == b {
				later.keptOfByte++
			}
		}
		h.longRows--
		h.kept++
		h.keptOf[b]++
		return l.kept
	}
	return row
}

// stopHolding turns a column that is held into a table of bytes, in place.
func (t *Table) stopHolding() {
	if !t.holding {
		return
	}
	t.grow(max(t.Len(), len(t.memory)+len(t.held.long)), t.limit())

	// Join the runs at the end of the memory, and write the entries from its start.
	short, all := t.memory, t.memory[:cap(t.memory)]
	first := len(all)
	for _, l := range slices.Backward(t.held.long) {
		after := short[l.runs:]
		first -= len(after) + 1
		copy(all[first+1:], after)
		all[first], short = l.run, short[:l.runs]
	}
	first -= len(short)
	copy(all[first:], short)
	if first < idleRows+t.Len()+runSlack {
		// They meet. But unless a run is empty, no entry overwrites one that is still to be read.
		runs := slices.DeleteFunc(all[first:], func(run uint32) bool { return run>>8 == 0 })
		first = len(all) - len(runs)
		copy(all[first:], runs)
	}
	t.tally = t.held.tally()
	t.startBytes()
	t.appendBytes(all[first:])
}
