package bwt

import "errors"

// An Inverter undoes the transform of a column that arrives piece by piece, as
// runs of equal bytes. That is how a decoder has it, and taking it so saves a
// pass over the data. The zero value is empty and takes up to 16 MiB.
type Inverter struct {
	// rows[i] is b<<24 | k if row i ends in b, as do k rows before it.
	rows  []uint32
	next  [256]uint32 // what the next row that ends in each byte will be
	spare int         // maxLen less the limit

	trails   []byte
	segments []segment
}

var (
	errLimit     = errors.New("bwt: limit is outside 0 to 16 MiB")
	errPastLimit = errors.New("bwt: column is longer than the limit")
)

// rowSlack is how far appendRows may write past the end of a run.
const rowSlack = 16

// Reset empties v and lets its column grow to limit bytes, at most 16 MiB.
// Memory is taken as the column grows.
func (v *Inverter) Reset(limit int) error {
	v.rows = v.rows[:0]
	if limit < 0 || limit > maxLen {
		v.spare = maxLen
		return errLimit
	}
	v.spare = maxLen - limit
	return nil
}

// Len returns the length of the column so far.
func (v *Inverter) Len() int { return len(v.rows) }

// AppendRuns adds runs, each length<<8 | byte, to the column and returns how
// many it took. It stops with an error before one that would pass the limit.
func (v *Inverter) AppendRuns(runs []uint32) (int, error) {
	if len(v.rows) == 0 {
		v.startCounting()
	}
	limit := maxLen - v.spare
	for taken := 0; ; {
		if room := min(limit, cap(v.rows)-rowSlack); room >= len(v.rows) {
			n, used := appendRows(v.rows[:room+rowSlack], len(v.rows), &v.next, runs[taken:])
			v.rows = v.rows[:n]
			taken += used
		}
		if taken == len(runs) {
			return taken, nil
		}
		need := len(v.rows) + int(runs[taken]>>8)
		if need > limit {
			return taken, errPastLimit
		}
		size := max(4*need, 512)
		if size > limit/8 {
			size = limit // in one step, to leave little garbage
		}
		v.rows = append(make([]uint32, 0, size+rowSlack), v.rows...)
	}
}

func (v *Inverter) startCounting() {
	for b := range v.next {
		v.next[b] = uint32(b) << 24
	}
}

// appendRowsGo writes runs to rows from index n on, until one would come within
// rowSlack of the end. It returns the new n and the number of runs written.
func appendRowsGo(rows []uint32, n int, next *[256]uint32, runs []uint32) (newN, used int) {
	room := len(rows) - rowSlack
	for i, run := range runs {
		length := int(run >> 8)
		if length > room-n {
			return n, i
		}
		row := next[byte(run)]
		next[byte(run)] = row + run>>8
		// Writing too many is cheaper than asking how many.
		for at := n; ; at += 8 {
			out := rows[at : at+8 : at+8]
			out[0], out[1], out[2], out[3] = row, row+1, row+2, row+3
			out[4], out[5], out[6], out[7] = row+4, row+5, row+6, row+7
			if at+8 >= n+length {
				break
			}
			row += 8
		}
		n += length
	}
	return n, len(runs)
}

// setColumn takes a whole column in which runs have not been found.
func (v *Inverter) setColumn(column []byte) {
	v.rows = resize(v.rows, len(column))
	v.startCounting()
	for i, b := range column {
		v.rows[i] = v.next[b]
		v.next[b]++
	}
}

// findLeaps sets each byte's leap: the first row that starts with it, less the
// byte itself as rows hold it.
func (v *Inverter) findLeaps(leaps *[256]uint32) {
	firstRow := uint32(0)
	for b, row := range v.next {
		leaps[b] = firstRow - uint32(b)<<24
		firstRow += row - uint32(b)<<24
	}
}

// Invert writes the text whose transform is the column to dst[:v.Len()].
//
// A column may be the transform of no text, in which case the steps from the
// origin come back to it early. The result is then, as in bzip2, that cycle
// repeated to the column's length.
func (v *Inverter) Invert(dst []byte, origin int) error {
	n := len(v.rows)
	switch {
	case len(dst) < n:
		return errShortBuffer
	case origin < 0 || origin >= max(n, 1):
		return errOrigin
	case n == 0:
		return nil
	}
	dst = dst[:n]
	w := walker{rows: v.rows, origin: uint32(origin)}
	v.findLeaps(&w.leaps)

	var unused int
	if n < minSplitWalk {
		w.spacing = maxLen // only the origin is a stop
		unused, _ = w.walkToStop(dst, w.origin)
	} else {
		w.plan(v)
		w.walkSegments()
		unused = w.join(dst)
	}
	if unused > 0 {
		repeat(dst, copy(dst, dst[unused:]))
	}
	return nil
}
