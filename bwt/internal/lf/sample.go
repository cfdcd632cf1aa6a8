package lf

import (
	"sort"

	"github.com/bzip2/bzip2/internal/pool"
)

// SampleRows follows the LF mapping from origin, which must be a row, and returns
// the length of its cycle: t.Len(), or less if the text repeats a shorter one. It
// sets rows[k] to the row of the rotation that starts at position k*spacing of that
// cycle, for each such position. rows must have room for those of t.Len().
func (t *Table) SampleRows(rows []uint32, origin, spacing int) (period int) {
	w := t.startWalker(origin)
	type landmark struct {
		steps int // from the origin
		row   uint32
	}
	var landmarks []landmark
	w.follow(func(text []byte, row uint32) {
		landmarks = append(landmarks, landmark{period, row})
		period += len(text)
	})
	base := w.end() - uint32(w.n)

	// Each lane takes an equal stretch of the samples, and walks it backwards.
	samples := (period + spacing - 1) / spacing
	each := (samples + w.lanes - 1) / w.lanes
	lastSample := func(lane int) int { return min((lane+1)*each, samples) - 1 }
	for lane := range w.lanes {
		steps := period - lastSample(lane)*spacing
		near := landmarks[sort.Search(len(landmarks), func(i int) bool { return landmarks[i].steps > steps })-1]
		for ; near.steps < steps; near.steps++ {
			e := w.entries[near.row]
			near.row = e + w.offsets[e>>24]
		}
		w.rows[lane] = near.row
	}
	// Row numbers start at 1, so with this mask there is no stop. The trails are
	// not used.
	w.mask, w.stride = ^uint32(0), min(spacing, maxRounds)
	w.trails = pool.Resize(w.trails, w.lanes*w.stride)
	w.arrivals = pool.Resize(w.arrivals, 1)
	for i := range each {
		for lane, row := range w.rows[:w.lanes] {
			if k := lastSample(lane) - i; k >= 0 {
				rows[k] = row - base
			}
		}
		for steps := spacing; steps > 0; steps -= w.stride {
			kernel.advance(w, min(steps, w.stride), 0, 0)
		}
	}
	return period
}
