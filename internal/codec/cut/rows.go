package cut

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
