package lf

import (
	"math/bits"
	"math/rand/v2"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// Each step of the LF mapping needs the result of the last, and lands on a random
// row, so a single walk spends its time waiting for memory. But a walk can start
// anywhere. We make some rows into stops, the origin among them, and call the text
// from one stop to the next a segment. Several lanes walk segments side by side, so
// that their cache misses overlap, and each writes the symbols that it passes to its own
// trail. The segments are then joined in the order in which they lead to each other.
//
// Kärkkäinen, Kempa and Puglisi describe such overlapping in "Slashing the Time
// for BWT Inversion", with starting points that the encoder stores.
//
// Each stretch of rows has one stop, at a random place. Any fixed choice has texts that
// defeat it: with even spacing, the stops of 32 copies of a text all fall in one copy,
// and one lane has to walk the other 31.

const (
	// The farther away the table is, the more lanes it takes to hide a load. More than
	// that only make more lanes idle at the end.
	nearRows, nearLanes     = 1 << 15, 8  // up to so many rows, loads often hit the first-level cache
	level2Rows, level2Lanes = 1 << 17, 16 // so many fit the second
	level3Rows, level3Lanes = 1 << 20, 24 // and so many a core's share of the third
	maxLanes                = 32          // 64 are faster on some hosts, and slower on others

	// segmentCost is about the time to start and join a segment, in steps.
	segmentCost = 12

	// minLaneWalk is the length from which lanes beat a single walk.
	minLaneWalk = 1024

	// spareSegments is the room in a trail beyond its share of the text, in segments of
	// the mean length. The longest of the lanes' last segments seldom needs more.
	spareSegments = 5

	// maxRounds keeps calls of assembly short, since they cannot be preempted.
	maxRounds = 4096

	cacheLine = 64
)

// A walker knows a row by its distance from the end of the table, a negative number. A
// stop's entry is replaced by a marker that leads to 0, so the addition that makes a step
// also tests for a stop.
type walker struct {
	entries []entry
	offsets []uint32 // by symbol: added to an entry, it gives the next row
	marker  entry
	size    int  // of a symbol in bytes: the top one or two of an entry
	shift   uint // a stretch has 1<<shift rows

	lanes    int              // in use
	rows     [maxLanes]uint32 // where each lane is
	trails   []byte           // stride bytes for each lane, filled backwards; words are little-endian
	stride   int
	arrivals []arrival // in the order in which they happen
	segments []segment // by stretch

	byteOffsets [256]uint32
	nextIndexes [idleRows + minLaneWalk]uint16 // for walkCycle

	seed      uint64 // for the stops; drawn at the first walk
	loneSteps int    // those of the last walk that overlapped with no others
}

// An arrival is the end of a lane's segment. At arrival i, that lane goes on with
// segment i.
type arrival struct {
	restart entry  // of that segment's stop; known beforehand
	row     uint32 // the stop that the lane reached
	lane    uint32
	left    uint32 // the free bytes in its trail
}

type segment struct {
	stop       uint32 // the row at which it starts
	start, end uint32 // in the trails
	next       uint32 // the row reached: a stop, unless the trail ran out
}

// startOnBytes prepares for walks in a column that has two or more different bytes.
func (w *walker) startOnBytes(entries []entry, next *[256]entry) {
	w.start(entries, w.byteOffsets[:], 1)
	// A byte's offset is its first row, less the byte's own bits in an entry. Adding the
	// entry after its last gives the next byte's first row. A short column feels this loop.
	row := w.rowAt(0)
	for b := 0; b < len(next); b += 4 {
		offsets, ends := (*[4]uint32)(w.byteOffsets[b:]), (*[4]entry)(next[b:])
		first := row - entry(b)<<byteShift
		second := first + ends[0] - entry(b+1)<<byteShift
		third := second + ends[1] - entry(b+2)<<byteShift
		fourth := third + ends[2] - entry(b+3)<<byteShift
		*offsets, row = [4]uint32{first, second, third, fourth}, fourth+ends[3]
	}
	w.marker = next[255] // it would lead to the row after the last, which is 0
}

// startOnWords prepares for walks in the table of words of a column of so many rows.
func (w *walker) startOnWords(entries []entry, offsets []uint32, rows int) {
	// Trails that fit the table of bytes need not grow if the next block has one.
	w.plan(rows, 1)
	w.trails = pool.Resize(w.trails, w.lanes*w.stride)
	w.start(entries, offsets, wordSize)
	w.marker = entry(len(offsets)-1) << wordShift
}

func (w *walker) start(entries []entry, offsets []uint32, size int) {
	w.entries, w.offsets, w.size, w.loneSteps = entries, offsets, size, 0
	w.plan(len(entries)-idleRows, size)
}

// plan chooses the lanes, the stretches and the trails for so many rows.
func (w *walker) plan(rows, size int) {
	w.lanes = lanesFor(rows / size) // words leave the cache less room for lanes
	// Each segment costs a little, but so do the lanes that idle while the last ones
	// end. A mean length near this square root balances the two.
	w.shift = uint(bits.Len(uint(rows*segmentCost*size/w.lanes))) / 2
	// An odd number of cache lines keeps the trails out of each other's cache sets.
	lines := (rows/w.lanes + (spareSegments << w.shift)) * size / cacheLine
	w.stride = ((lines + 1) | 1) * cacheLine
}

func lanesFor(rows int) int {
	switch {
	case rows <= nearRows:
		return nearLanes
	case rows <= level2Rows:
		return level2Lanes
	case rows <= level3Rows || !canPrefetch(): // without prefetches, a core sees no more loads at once
		return level3Lanes
	default:
		return maxLanes
	}
}

// rowAt returns the row whose entry has the given index, and indexOf is its inverse.
func (w *walker) rowAt(index int) uint32 { return uint32(index - len(w.entries)) }
func (w *walker) indexOf(row uint32) int { return int(row + uint32(len(w.entries))) }

// step returns the row that an entry leads to.
func (w *walker) step(e entry) uint32 { return e + w.offsets[e>>(32-8*w.size)] }

// stretchOf returns the number of a row's stretch.
func (w *walker) stretchOf(row uint32) int { return (w.indexOf(row) - idleRows) >> w.shift }

// follow calls visit with the symbols of the origin's cycle in parts, the last one first,
// and with the row of the rotation that starts just after each.
func (w *walker) follow(origin uint32, visit func(text []byte, row uint32)) {
	n := len(w.entries) - idleRows
	if n < minLaneWalk && w.size == 1 {
		w.trails = pool.Resize(w.trails, n)
		visit(w.walkCycle(w.trails, origin), origin)
		return
	}
	w.placeStops(origin)
	w.walkSegments()
	for row := origin; ; {
		s := &w.segments[w.stretchOf(row)]
		trail := w.trails[s.start:s.end]
		visit(trail, row)
		// An unfinished segment goes on in its own trail, whose bytes have been visited.
		for row = s.next; w.segments[w.stretchOf(row)].stop != row; {
			text, next := w.walkToStop(trail, row)
			visit(text, row)
			row = next
		}
		if row == origin {
			break
		}
	}
	w.removeStops()
}

// walkCycle walks a short column from origin until it is back there. It returns the
// text, which is the end of buf.
func (w *walker) walkCycle(buf []byte, origin uint32) []byte {
	// With all steps worked out beforehand, each waits for one load instead of two.
	entries, count := w.entries, uint32(len(w.entries))
	next := w.nextIndexes[:len(entries)]
	for i, e := range entries {
		next[i] = uint16(e + w.byteOffsets[e>>byteShift] + count)
	}
	start, first := len(buf), uint16(origin+count)
	for index, done := first, false; !done; done = index == first {
		start--
		buf[start] = byte(entries[index] >> 24)
		index = next[index]
	}
	return buf[start:]
}

// walkToStop walks from row until it is at a stop or buf is full. It returns the
// symbols, which are the end of buf, and the row reached.
func (w *walker) walkToStop(buf []byte, row uint32) (text []byte, reached uint32) {
	start := len(buf)
	for start > 0 && w.entries[w.indexOf(row)] != w.marker {
		e := w.entries[w.indexOf(row)]
		for i := range w.size {
			start--
			buf[start] = byte(e >> (byteShift - 8*i))
		}
		row = w.step(e)
	}
	w.loneSteps += (len(buf) - start) / w.size
	return buf[start:], row
}

// placeStops chooses the stops, and moves their entries to the arrivals.
func (w *walker) placeStops(origin uint32) {
	n, spacing := len(w.entries)-idleRows, 1<<w.shift
	w.segments = pool.Resize(w.segments, (n+spacing-1)>>w.shift)
	w.arrivals = pool.Resize(w.arrivals, len(w.segments)+w.lanes)
	if w.seed == 0 {
		w.seed = rand.Uint64()
	}
	state := w.seed
	for i := range w.segments {
		// A linear congruential generator, with Knuth's constants. Its top bits are the best.
		state = state*6364136223846793005 + 1442695040888963407
		place := (i << w.shift) + int(state>>(64-w.shift))
		w.segments[i].stop = w.rowAt(idleRows + min(place, n-1))
	}
	w.seed = state
	w.segments[w.stretchOf(origin)].stop = origin
	for i := range w.segments {
		e := &w.entries[w.indexOf(w.segments[i].stop)]
		w.arrivals[i].restart, *e = *e, w.marker
	}
	for i := len(w.segments); i < len(w.arrivals); i++ {
		w.arrivals[i].restart = idleEntry
	}
}

func (w *walker) removeStops() {
	for i := range w.segments {
		w.entries[w.indexOf(w.segments[i].stop)] = w.arrivals[i].restart
	}
}

// walkSegments walks from every stop. The lanes move in step, and together visit
// no row twice, so none runs out of trail while stops are left to start.
func (w *walker) walkSegments() {
	w.trails = pool.Resize(w.trails, w.lanes*w.stride)

	// All lanes begin by arriving, which gives each its first segment.
	for lane := range w.lanes {
		w.rows[lane] = w.segments[0].stop
	}
	left, arrived := w.stride, 0
	for left > 0 && arrived < len(w.arrivals) {
		left, arrived = kernel.advance(w, left, max(left-maxRounds, 0), arrived)
	}

	var current [maxLanes]int // the segment of each lane
	for i, a := range w.arrivals[:arrived] {
		// The symbol of this round already belongs to the next segment.
		border := a.lane*uint32(w.stride) + a.left + uint32(w.size)
		if i >= w.lanes {
			ended := &w.segments[current[a.lane]]
			ended.start, ended.next = border, a.row
		}
		current[a.lane] = i
		if i < len(w.segments) {
			w.segments[i].end = border
		}
	}
	for lane, i := range current[:w.lanes] {
		if i < len(w.segments) {
			unfinished := &w.segments[i]
			unfinished.start, unfinished.next = uint32(lane*w.stride), w.rows[lane]
		}
	}
}
