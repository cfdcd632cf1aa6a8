package lf

import (
	"math/bits"

	"github.com/bzip2/bzip2/internal/pool"
)

// Each step of the LF mapping needs the result of the last, and lands on a random
// row, so a single walk spends its time waiting for memory. But a walk can start
// anywhere. We make evenly spaced rows into stops, the origin among them, and call
// the text from one stop to the next a segment. Several lanes walk segments side
// by side, so that their cache misses overlap, and each writes the bytes that it
// passes to its own trail. The segments are then joined in the order in which they
// lead to each other.
//
// Kärkkäinen, Kempa and Puglisi describe such overlapping in "Slashing the Time
// for BWT Inversion", with starting points that the encoder stores.

const (
	maxLanes = 32 // about as many cache misses as a core can have under way

	// A table of up to so many rows fits the second-level cache. Half the lanes hide
	// that latency, and fewer of them idle at the end.
	cachedRows = 1 << 17

	// minLaneWalk is the length from which lanes beat a single walk.
	minLaneWalk = 1024

	// maxRounds keeps calls of assembly short, since they cannot be preempted.
	maxRounds = 4096
)

// stopSpacing returns the distance between stops in n rows, a power of two. Each
// segment costs a little, but so do the lanes that idle while the last ones end.
func stopSpacing(n int) int { return 1 << max((bits.Len(uint(n))-1)/2, 1) }

// A walker adds a base, from 1 to the spacing, to every row number. It is chosen so that
// the stops are the multiples of the spacing: one instruction then tests for a stop.
type walker struct {
	entries []entry
	offsets [256]uint32 // by byte: added to an entry, it gives the next row
	n       int
	origin  uint32
	mask    uint32 // the spacing, less one

	lanes    int              // in use: a multiple of groupLanes
	rows     [maxLanes]uint32 // where each lane is
	trails   []byte           // stride bytes for each lane, filled backwards
	stride   int
	arrivals []arrival // in the order in which they happen
	segments []segment // by their first row / spacing
}

// An arrival is the end of a segment, and the start of that lane's next.
type arrival struct {
	restart uint32 // the row at which the lane goes on; known beforehand
	row     uint32 // the stop that it reached
	lane    uint32
	left    uint32 // the free bytes in its trail
}

type segment struct {
	start, end uint32 // in the trails
	next       uint32 // the row reached: a stop, unless the trail ran out
}

func (t *Table) startWalker(origin int) *walker {
	w, spacing := &t.walker, stopSpacing(t.n)
	base := spacing - origin&(spacing-1)
	w.entries, w.n = t.buf[t.front-base:][:base+t.n+runSlack], t.n
	w.origin, w.mask = uint32(base+origin), uint32(spacing-1)
	if w.lanes = maxLanes; t.n <= cachedRows {
		w.lanes /= 2
	}
	first := uint32(base) // the first row that starts with b
	for b, next := range &t.next {
		w.offsets[b] = first - firstEntries[b]
		first += next - firstEntries[b]
	}
	return w
}

// end returns the row after the last.
func (w *walker) end() uint32 { return uint32(len(w.entries) - runSlack) }

// follow calls visit with the pieces of the origin's cycle, the last one first,
// and with the row of the rotation that starts just after each.
func (w *walker) follow(visit func(text []byte, row uint32)) {
	if w.n < minLaneWalk {
		w.trails = pool.Resize(w.trails, w.n)
		text, _ := w.walkAlone(w.trails, w.origin, w.origin, ^uint32(0))
		visit(text, w.origin)
		return
	}
	w.walkSegments()
	shift := bits.OnesCount32(w.mask)
	for row := w.origin; ; {
		s := w.segments[row>>shift]
		visit(w.trails[s.start:s.end], row)
		// An unfinished segment's trail is full, and its bytes have been visited.
		for row = s.next; row&w.mask != 0; {
			text, next := w.walkAlone(w.trails[s.start:s.end], row, 0, w.mask)
			visit(text, row)
			row = next
		}
		if row == w.origin {
			return
		}
	}
}

// walkAlone walks from row until row&mask is stop or buf is full. It returns the
// text, which is the end of buf, and the row reached.
func (w *walker) walkAlone(buf []byte, row, stop, mask uint32) (text []byte, reached uint32) {
	entries := w.entries
	for i := len(buf) - 1; i >= 0; i-- {
		e := entries[row]
		buf[i] = byte(e >> 24)
		if row = e + w.offsets[e>>24]; row&mask == stop {
			return buf[i:], row
		}
	}
	return buf, row
}

// walkSegments walks from every stop. The lanes move in step, and together visit
// no row twice, so none runs out of trail while stops are left to start.
func (w *walker) walkSegments() {
	spacing, shift := w.mask+1, bits.OnesCount32(w.mask)
	first := (w.end() - uint32(w.n) + w.mask) >> shift
	w.segments = pool.Resize(w.segments, int((w.end()+w.mask)>>shift))
	w.arrivals = pool.Resize(w.arrivals, len(w.segments)-int(first))
	// An odd number of cache lines keeps the trails out of each other's cache sets.
	w.stride = (w.n/w.lanes+5*int(spacing))&^63 | 64
	w.trails = pool.Resize(w.trails, w.lanes*w.stride)

	next, idle := first*spacing, w.idleRow()
	start := func() (row uint32) {
		if next >= w.end() {
			return idle
		}
		next += spacing
		return next - spacing
	}
	for lane := range w.lanes {
		w.rows[lane] = start()
	}
	for i := range w.arrivals {
		w.arrivals[i].restart = start()
	}
	from := w.rows // where each lane's segment began

	left, arrived := w.stride, 0
	for left > 0 && arrived < len(w.arrivals) {
		left, arrived = kernel.advance(w, left, max(left-maxRounds, 0), arrived)
	}

	var used [maxLanes]uint32 // of each trail, before that segment
	finish := func(lane, row, left uint32) {
		trail, stride := lane*uint32(w.stride), uint32(w.stride)
		w.segments[from[lane]>>shift] = segment{trail + left, trail + stride - used[lane], row}
		used[lane] = stride - left
	}
	for _, a := range w.arrivals[:arrived] {
		finish(a.lane, a.row, a.left)
		from[a.lane] = a.restart
	}
	for lane, row := range w.rows[:w.lanes] {
		if from[lane] != idle {
			finish(uint32(lane), row, 0)
		}
	}
}

// idleRow returns a row past the last that leads to itself and is no stop, for
// the lanes that have no segment left.
func (w *walker) idleRow() uint32 {
	row := w.end() | 1
	// The row needs an entry b<<24 | k, for a byte b whose rows start k < 1<<24 before it.
	// 255 fails only if all rows but at most one end in it. Then 0 or 1 does not occur,
	// and its offset is free to be changed.
	b := uint32(255)
	if (row-w.offsets[b])>>24 != b {
		if b = 0; w.offsets[1]+firstEntries[1] != w.offsets[0] {
			b = 1
		}
		w.offsets[b] = row - firstEntries[b]
	}
	w.entries[row] = row - w.offsets[b]
	return row
}
