package bwt

import "math/bits"

// Each step of the inverse transform needs the result of the last, and lands
// on a random row, so a single walk spends its time waiting for memory. But a
// walk can start anywhere. We make evenly spaced rows into stops, walk many
// segments from stop to stop side by side, so that their waits overlap, and
// then join the segments in the order in which they lead to each other.

const (
	lanes = 16 // walks in flight

	// minSplitWalk is the length from which that beats a single walk.
	minSplitWalk = 4096
)

// A segment is a stretch of text that a lane has left in its trail.
type segment struct {
	start, end uint32 // in the trails
	next       uint32 // the row reached: a stop, unless the trail ran out
}

type walker struct {
	rows    []uint32
	leaps   [256]uint32 // by byte; added to an entry of rows, it gives the next row
	origin  uint32
	spacing uint32 // of the stops, a power of two; the origin is one

	at       [lanes]uint32 // each lane's row
	trails   []byte        // a part for each lane, filled backwards
	stride   int           // the length of a part
	segments []segment     // one for each stop
}

func (w *walker) isStop(row uint32) bool { return (row^w.origin)&(w.spacing-1) == 0 }

// walkToStop walks from row to the next stop, filling dst from its end. It
// returns how much of dst is left, and that stop.
func (w *walker) walkToStop(dst []byte, row uint32) (unused int, stop uint32) {
	for unused = len(dst); ; {
		entry := w.rows[row]
		unused--
		dst[unused] = byte(entry >> 24)
		row = entry + w.leaps[entry>>24]
		if w.isStop(row) {
			return unused, row
		}
	}
}

// plan chooses the stops and borrows v's memory. Each segment costs a little,
// but so do the lanes that idle while the last long segments end.
func (w *walker) plan(v *Inverter) {
	n := len(w.rows)
	w.spacing = 1 << (bits.Len(uint(n))/2 - 1)
	// An odd number of cache lines keeps the lanes out of each other's sets.
	w.stride = (n/lanes+4*int(w.spacing))&^63 | 64
	v.trails = resize(v.trails, lanes*w.stride)
	v.segments = resize(v.segments, (n-1-int(w.origin%w.spacing))/int(w.spacing)+1)
	w.trails, w.segments = v.trails, v.segments
}

// walkSegments walks from every stop. The lanes move in step, and together
// visit no row twice, so none runs out of trail while stops are left to start.
func (w *walker) walkSegments() {
	var current [lanes]int // each lane's segment
	started, left := 0, w.stride
	start := func(lane int) {
		current[lane] = started
		w.at[lane] = uint32(started)*w.spacing + w.origin&(w.spacing-1)
		w.segments[started].end = uint32(lane*w.stride + left)
		started++
	}
	finish := func(lane int) {
		s := &w.segments[current[lane]]
		s.start, s.next = uint32(lane*w.stride+left), w.at[lane]
	}
	for lane := range lanes {
		start(lane)
	}

	for busy := uint32(1<<lanes - 1); busy != 0; {
		var stopped uint32
		left, stopped = advance(w, left)
		if left == 0 {
			stopped = busy
		}
		for stopped &= busy; stopped != 0; stopped &= stopped - 1 {
			lane := bits.TrailingZeros32(stopped)
			finish(lane)
			if started < len(w.segments) {
				start(lane)
			} else {
				busy &^= 1 << lane
			}
		}
		// Idle lanes shadow a busy one, which costs no further cache misses.
		for rest := ^busy & (1<<lanes - 1); rest != 0 && busy != 0; rest &= rest - 1 {
			w.at[bits.TrailingZeros32(rest)] = w.at[bits.TrailingZeros32(busy)]
		}
	}
}

// advanceGo moves all lanes until some reach a stop or the trails, with left
// bytes free, are full. It returns what is then free, and a bit for each lane
// at a stop.
func advanceGo(w *walker, left int) (newLeft int, stopped uint32) {
	var entries [lanes]uint32
	rows, trails, stride := w.rows, w.trails, w.stride
	origin, mask := w.origin, w.spacing-1
	for left > 0 {
		left--
		// In a loop of their own, all these loads are under way at once.
		for lane := range entries {
			entries[lane] = rows[w.at[lane]]
		}
		out := left
		for lane := range entries {
			entry := entries[lane]
			trails[out] = byte(entry >> 24)
			out += stride
			row := entry + w.leaps[entry>>24]
			w.at[lane] = row
			if (row^origin)&mask == 0 {
				stopped |= 1 << lane
			}
		}
		if stopped != 0 {
			break
		}
	}
	return left, stopped
}

// join follows the segments from the origin until it is reached again, filling
// dst from its end. It returns how much of dst is left.
func (w *walker) join(dst []byte) (unused int) {
	unused = len(dst)
	shift := bits.TrailingZeros32(w.spacing)
	for row := w.origin; ; {
		s := w.segments[row>>shift]
		unused -= int(s.end - s.start)
		copy(dst[unused:], w.trails[s.start:s.end])
		if row = s.next; !w.isStop(row) {
			unused, row = w.walkToStop(dst[:unused], row)
		}
		if row == w.origin {
			return unused
		}
	}
}
