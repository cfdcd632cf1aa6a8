package lf

import (
	"sort"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// A landmark is a row whose place in the origin's cycle is known.
type landmark struct {
	steps int // from the origin
	row   uint32
}

// sample sets rows[k] to the row of position k*spacing of a cycle of period rows. Each
// lane takes an equal share of the samples, and walks it backwards from a landmark.
func (w *walker) sample(rows []uint32, landmarks []landmark, period, spacing int) {
	samples := (period-1)/spacing + 1
	share := (samples + w.lanes - 1) / w.lanes
	lastSample := func(lane int) int { return min((lane+1)*share, samples) - 1 }
	for lane := range w.lanes {
		steps := period - lastSample(lane)*spacing
		after := sort.Search(len(landmarks), func(i int) bool { return landmarks[i].steps > steps })
		near := landmarks[after-1]
		for ; near.steps < steps; near.steps++ {
			near.row = w.step(w.entries[w.indexOf(near.row)])
			w.loneSteps++
		}
		w.rows[lane] = near.row
	}
	// There are no stops now, so the one arrival never happens. The trails are not read.
	w.stride = min(spacing, maxRounds)
	w.trails = pool.Resize(w.trails, w.lanes*w.stride)
	w.arrivals = pool.Resize(w.arrivals, 1)
	for i := range share {
		for steps := spacing; i > 0 && steps > 0; steps -= w.stride {
			kernel.advance(w, min(steps, w.stride), 0, 0)
		}
		for lane, row := range w.rows[:w.lanes] {
			if k := lastSample(lane) - i; k >= 0 {
				rows[k] = uint32(w.indexOf(row) - idleRows)
			}
		}
	}
}
