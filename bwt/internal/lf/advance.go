package lf

import "encoding/binary"

// advance moves all lanes in rounds of one step, until left, the free bytes in
// each trail, has fallen to until or all arrivals have happened. It returns the
// new left and the new number of arrivals.
//
// The fewer instructions a step takes, the more cache misses the processor can see
// at once. So a round steps even the lanes that are at a stop, and corrects those later.
func (goKernels) advance(w *walker, left, until, arrived int) (newLeft, newArrived int) {
	var (
		// Since Go has no prefetch, each lane loads its next entry a round ahead. Older
		// entries tell where a lane is, which saves storing that at each step.
		history [4]laneEntries
		bytes   laneBytes
	)
	for lane, row := range w.rows[:w.lanes] {
		history[0].set(lane, w.entries[w.indexOf(row)])
	}
	rounds := uint(0)
	rowOf := func(lane int) uint32 {
		if rounds == 0 {
			return w.rows[lane]
		}
		return w.step(history[(rounds-1)%4].get(lane))
	}
	for left > until && arrived < len(w.arrivals) {
		start := left
		for last := max(left-stagedBytes, until); left > last && arrived < len(w.arrivals); rounds++ {
			left -= w.size
			at := byte(left - start) // counts down, since trails fill backwards
			from, to := &history[rounds%4], &history[(rounds+1)%4]
			var stopped bool
			if w.size == 1 {
				stopped = stepAll[[1]byte](w, to, from, &bytes, at)
			} else {
				stopped = stepAll[[wordSize]byte](w, to, from, &bytes, at)
			}
			if !stopped {
				continue
			}
			for lane := range w.lanes {
				if from.get(lane) != w.marker {
					continue
				}
				a := &w.arrivals[arrived]
				arrived++
				a.row, a.lane, a.left = rowOf(lane), uint32(lane), uint32(left)
				from.set(lane, a.restart)
				copy(bytes[lane][at:], from[lane][4-w.size:])
				to.set(lane, w.entries[w.indexOf(w.step(a.restart))])
			}
		}
		for lane := range w.lanes {
			copy(w.trails[lane*w.stride+left:], bytes[lane][byte(left-start):stagedBytes])
		}
	}
	for lane := range w.lanes {
		w.rows[lane] = rowOf(lane)
	}
	return left, arrived
}

const stagedBytes = 256

type (
	laneEntries [maxLanes][4]byte               // little-endian, so that an entry's top byte can be loaded alone
	laneBytes   [maxLanes][stagedBytes + 1]byte // each trail's newest; a byte as index needs no bounds check
)

func (l *laneEntries) get(lane int) entry    { return binary.LittleEndian.Uint32(l[lane][:]) }
func (l *laneEntries) set(lane int, e entry) { binary.LittleEndian.PutUint32(l[lane][:], e) }

// stepAll moves each lane by a step, and reports whether any was at a stop. The steps of
// the lanes that plain Go uses are written out, and the symbol's size is a type. That makes
// every offset a constant.
func stepAll[symbol [1]byte | [wordSize]byte](w *walker, to, from *laneEntries, bytes *laneBytes, at byte) (stopped bool) {
	count := uint32(len(w.entries))
	entries := w.entries[:count+1] // a marker leads into the slack
	offsets := w.offsets
	signs := ^uint32(0)
	step := func(lane int) {
		row := from.get(lane)
		if len(*new(symbol)) == 1 {
			b := from[lane][3]
			bytes[lane][at] = b
			row += w.byteOffsets[b]
		} else {
			number := binary.LittleEndian.Uint16(from[lane][2:])
			binary.LittleEndian.PutUint16(bytes[lane][at:], number)
			row += offsets[number]
		}
		signs &= row
		to.set(lane, entries[row+count])
	}
	step(0)
	step(1)
	step(2)
	step(3)
	step(4)
	step(5)
	step(6)
	step(7)
	if w.lanes > nearLanes {
		step(8)
		step(9)
		step(10)
		step(11)
		step(12)
		step(13)
		step(14)
		step(15)
	}
	if w.lanes > level2Lanes {
		step(16)
		step(17)
		step(18)
		step(19)
		step(20)
		step(21)
		step(22)
		step(23)
	}
	for lane := level3Lanes; lane < w.lanes; lane++ {
		step(lane)
	}
	return signs == 0
}
