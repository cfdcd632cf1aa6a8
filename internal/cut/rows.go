package cut

import "github.com/bzip2/bzip2/internal/block"

// The rotations of a part of a block sort almost as they do in the whole: only
// comparisons that run past the part's end can differ. So one sort gives, nearly,
// the transform of every part. Keep the rows that come from it, in their order.

// rows are some of a block's sorted rotations. Each is its last byte, with that
// byte's position in the block above it: position<<8 | byte.
type rows []uint32

// A span is the part of a block from start up to end.
type span struct{ start, end int }

func (p span) len() int { return p.end - p.start }

// keepRows fills dst with the rows, or just the last bytes, that come from p.
// All of those must be in src, and dst needs room for one more.
func keepRows[T byte | uint32](dst []T, src rows, p span) []T {
	start, size, n := uint32(p.start)<<8, uint64(p.len())<<8, uint64(0)
	for _, row := range src {
		dst[n] = T(row)
		n += (uint64(row-start) - size) >> 63 // one if it is inside
	}
	return dst[:n]
}

// A locator finds the position of each row, which the transform does not tell.
//
// Each row leads to the row of the byte before it. Following that from the origin
// would wait for memory at every step. So every so many rows a trail begins, and
// ends where it meets the next; several are walked at once, and joined later.
type locator struct {
	trails []trail
}

type trail struct {
	next   uint32 // the trail whose first row this one leads to
	length uint32
	first  uint32 // the position of its first row
}

const (
	trailSpacing = 1 << 9
	walkers      = 16

	// While they are walked, rows hold trail<<stepBits | step.
	stepBits = 20
)

// locate fills dst with the rows of a transform. It reports false if the text is
// copies of a shorter one, so that rows have no one position.
func (l *locator) locate(dst rows, column []byte, origin int) bool {
	linkRows(dst, column)
	count := (len(column) - origin%trailSpacing + trailSpacing - 1) / trailSpacing
	if count > cap(l.trails) {
		l.trails = make([]trail, min(4*count, block.MaxRLE1Size/trailSpacing+1))
	}
	l.trails = l.trails[:count]
	l.walk(dst, uint32(origin%trailSpacing))

	left := uint32(len(column))
	for at := uint32(origin / trailSpacing); left > 0; {
		t := &l.trails[at]
		t.first, left, at = left-1, left-t.length, t.next
		if left > 0 && at == uint32(origin/trailSpacing) {
			return false
		}
	}
	for row, mark := range dst {
		dst[row] = (l.trails[mark>>stepBits].first-mark%(1<<stepBits))<<8 | uint32(column[row])
	}
	return true
}

// linkRows sets each row to the number of the row that it leads to.
func linkRows(dst rows, column []byte) {
	var next [256]uint32
	countBytes(&next, column)
	sum := uint32(0)
	for b, count := range next {
		next[b], sum = sum, sum+count
	}
	for row, b := range column {
		dst[row] = next[b]
		next[b]++
	}
}

// walk replaces each link by its row's trail and step. Trails begin at the rows
// that are phase past a multiple of trailSpacing.
func (l *locator) walk(links rows, phase uint32) {
	var row, mark [walkers]uint32
	begun, busy := uint32(0), 0
	for {
		for ; busy < walkers && int(begun) < len(l.trails); busy, begun = busy+1, begun+1 {
			row[busy], mark[busy] = begun*trailSpacing+phase, begun<<stepBits
		}
		if busy == 0 {
			return
		}
		for i := busy - 1; i >= 0; i-- {
			next := links[row[i]]
			links[row[i]] = mark[i]
			row[i] = next
			mark[i]++
			if next%trailSpacing == phase {
				l.trails[mark[i]>>stepBits] = trail{next: next / trailSpacing, length: mark[i] % (1 << stepBits)}
				busy--
				row[i], mark[i] = row[busy], mark[busy]
			}
		}
	}
}

func countBytes(counts *[256]uint32, data []byte) {
	for _, b := range data {
		counts[b]++
	}
}

// growRows is like pool.Grow, but drops the contents and sets the length.
func growRows(r rows, n, most int) rows {
	if n <= cap(r) {
		return r[:n]
	}
	if n > most/8 {
		return make(rows, n, max(most, n))
	}
	return make(rows, n, 4*n)
}
