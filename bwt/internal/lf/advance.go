package lf

import "encoding/binary"

// advance moves all lanes in rounds of one step, until left, the free bytes in
// each trail, has fallen to until or all arrivals have happened. It returns the
// new left and the new number of arrivals.
//
// The fewer instructions a step takes, the more cache misses the processor can see
// at once. So most steps go through laneGroup.run, which does nothing rare.
func (goKernels) advance(w *walker, left, until, arrived int) (newLeft, newArrived int) {
	var all [maxLanes / groupLanes]laneGroup
	groups := all[:w.lanes/groupLanes]
	for lane, row := range w.rows[:w.lanes] {
		groups[lane/groupLanes].load(lane%groupLanes, w.entries, row)
	}
	for left > until && arrived < len(w.arrivals) {
		start := left
		for last := max(left-len(groups[0].bytes[0]), until); left > last && arrived < len(w.arrivals); {
			left--
			at := byte(left - start) // counts down from 255, since trails fill backwards
			for i := range groups {
				g := &groups[i]
				for lane := g.stepUntilStop(w.entries, &w.offsets, at); lane < groupLanes; lane++ {
					e := binary.LittleEndian.Uint32(g.entries[lane][:])
					if e == w.marker {
						a := &w.arrivals[arrived]
						a.row, a.lane, a.left = g.rows[lane], uint32(i*groupLanes+lane), uint32(left)
						e = a.restart
						arrived++
					}
					g.bytes[lane][at] = byte(e >> 24)
					g.load(lane, w.entries, w.step(e))
				}
			}
		}
		for lane := range w.lanes {
			copy(w.trails[lane*w.stride+left:], groups[lane/groupLanes].bytes[lane%groupLanes][byte(left-start):])
		}
	}
	for lane := range w.lanes {
		w.rows[lane] = groups[lane/groupLanes].rows[lane%groupLanes]
	}
	return left, arrived
}

const groupLanes = 16

// A laneGroup holds some lanes in the form that compiles best. Since Go has no prefetch,
// each lane loads its next entry a round ahead.
type laneGroup struct {
	rows    [groupLanes]uint32
	entries [groupLanes][4]byte   // little-endian, so that an entry's top byte can be loaded alone
	bytes   [groupLanes][256]byte // each trail's newest bytes; a byte as index needs no bounds check
}

// load puts a lane on a row.
func (g *laneGroup) load(lane int, entries []entry, row uint32) {
	g.rows[lane] = row
	binary.LittleEndian.PutUint32(g.entries[lane][:], entries[row+uint32(len(entries))])
}

// stepUntilStop moves one lane after another by a step, up to the first that is at a stop.
// It returns how many it moved. The loop is written out, which makes every offset a constant.
func (g *laneGroup) stepUntilStop(entries []entry, offsets *[256]uint32, at byte) int {
	var row uint32
	look := func(lane int) {
		b := g.entries[lane][3]
		g.bytes[lane][at] = b
		row = offsets[b] + binary.LittleEndian.Uint32(g.entries[lane][:])
	}
	look(0)
	if row == 0 {
		return 0
	}
	g.load(0, entries, row)
	look(1)
	if row == 0 {
		return 1
	}
	g.load(1, entries, row)
	look(2)
	if row == 0 {
		return 2
	}
	g.load(2, entries, row)
	look(3)
	if row == 0 {
		return 3
	}
	g.load(3, entries, row)
	look(4)
	if row == 0 {
		return 4
	}
	g.load(4, entries, row)
	look(5)
	if row == 0 {
		return 5
	}
	g.load(5, entries, row)
	look(6)
	if row == 0 {
		return 6
	}
	g.load(6, entries, row)
	look(7)
	if row == 0 {
		return 7
	}
	g.load(7, entries, row)
	look(8)
	if row == 0 {
		return 8
	}
	g.load(8, entries, row)
	look(9)
	if row == 0 {
		return 9
	}
	g.load(9, entries, row)
	look(10)
	if row == 0 {
		return 10
	}
	g.load(10, entries, row)
	look(11)
	if row == 0 {
		return 11
	}
	g.load(11, entries, row)
	look(12)
	if row == 0 {
		return 12
	}
	g.load(12, entries, row)
	look(13)
	if row == 0 {
		return 13
	}
	g.load(13, entries, row)
	look(14)
	if row == 0 {
		return 14
	}
	g.load(14, entries, row)
	look(15)
	if row == 0 {
		return 15
	}
	g.load(15, entries, row)
	return groupLanes
}
