package lf

import "encoding/binary"

// advance moves all lanes in rounds of one step, until left, the free bytes in
// each trail, has fallen to until or all arrivals have happened. It returns the
// new left and the new number of arrivals. After the last arrival, w.rows is invalid.
//
// The fewer instructions a step takes, the more cache misses the processor can see
// at once. So most steps go through laneGroup.run, which does nothing rare.
func (goKernels) advance(w *walker, left, until, arrived int) (newLeft, newArrived int) {
	var all [maxLanes / groupLanes]laneGroup
	groups := all[:w.lanes/groupLanes]
	for lane, row := range w.rows[:w.lanes] {
		binary.LittleEndian.PutUint32(groups[lane/groupLanes].entries[lane%groupLanes][:], w.entries[row])
	}
	for left > until && arrived < len(w.arrivals) {
		start := left
		for last := max(left-len(groups[0].bytes[0]), until); left > last && arrived < len(w.arrivals); {
			left--
			at := byte(left - start)
			for i := range groups {
				g, lane := &groups[i], 0
				if left > until {
					lane = g.run(w.entries, &w.offsets, w.mask, at)
				}
				for ; lane < groupLanes; lane++ {
					e := binary.LittleEndian.Uint32(g.entries[lane][:])
					g.bytes[lane][at] = byte(e >> 24)
					row := e + w.offsets[e>>24]
					if row&w.mask == 0 {
						a := &w.arrivals[arrived]
						a.row, a.lane, a.left = row, uint32(i*groupLanes+lane), uint32(left)
						row = a.restart
						arrived++
					}
					w.rows[i*groupLanes+lane] = row
					binary.LittleEndian.PutUint32(g.entries[lane][:], w.entries[row])
				}
			}
		}
		for lane := range w.lanes {
			copy(w.trails[lane*w.stride+left:], groups[lane/groupLanes].bytes[lane%groupLanes][byte(left-start):])
		}
	}
	return left, arrived
}

const groupLanes = 16

// A laneGroup holds some lanes in the form that compiles best. Since Go has no prefetch,
// each lane loads its next entry a round ahead.
type laneGroup struct {
	entries [groupLanes][4]byte   // little-endian, so that an entry's top byte can be loaded alone
	bytes   [groupLanes][256]byte // each trail's newest bytes; a byte as index needs no bounds check
}

// run moves one lane after another by a step, up to the first that would reach a stop.
// It returns how many it moved.
func (g *laneGroup) run(entries []entry, offsets *[256]uint32, mask uint32, at byte) int {
	stops := func(lane int) bool {
		b := g.entries[lane][3]
		row := offsets[b] + binary.LittleEndian.Uint32(g.entries[lane][:])
		g.bytes[lane][at] = b
		if row&mask == 0 {
			return true
		}
		binary.LittleEndian.PutUint32(g.entries[lane][:], entries[row])
		return false
	}
	switch {
	case stops(0):
		return 0
	case stops(1):
		return 1
	case stops(2):
		return 2
	case stops(3):
		return 3
	case stops(4):
		return 4
	case stops(5):
		return 5
	case stops(6):
		return 6
	case stops(7):
		return 7
	case stops(8):
		return 8
	case stops(9):
		return 9
	case stops(10):
		return 10
	case stops(11):
		return 11
	case stops(12):
		return 12
	case stops(13):
		return 13
	case stops(14):
		return 14
	case stops(15):
		return 15
	}
	return groupLanes
}
