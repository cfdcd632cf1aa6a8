package bwt

import "slices"

// The rows that start with one byte form a bucket: first the falling ones, then
// the rising. Two rotations that start with the same byte are in the order of
// the rotations after them. So going through the rows in order, and appending
// each row's predecessor to its bucket if it falls, sorts all falling rows: each
// is written before the scan reaches it, and every chain of them ends in a
// valley. The mirror image of that scan then sorts the rising rows.
//
// A row is position<<8 | previous byte. The scan can thus pick the bucket
// without looking at the text, and the low bytes are the transform.

// induce writes the last column to dst and returns the row of position target.
// valleys holds their positions in order. rows has a spare element at the end.
func induce(dst, padded []byte, valleys, rows []uint32, target uint32) (origin int) {
	n := len(dst)
	text := padded[1:]
	first := text[target]
	var starts, next [257]uint32
	countBytes((*[256]uint32)(starts[:]), text[:n])
	startsFromCounts(starts[:])

	next = starts
	for b := range 256 {
		if starts[b] == starts[b+1] {
			continue
		}
		induceFalling(rows, padded, &next, b, starts[b])
		count, _ := slices.BinarySearchFunc(valleys, b, func(p uint32, b int) int {
			return int(bit(int(text[p]) > b))*2 - 1
		})
		induceFromValleys(rows, padded, &next, valleys[:count])
		valleys = valleys[count:]
	}

	fallingEnds := next
	copy(next[:], starts[1:])
	for b := 255; b >= 0; b-- {
		if starts[b] == starts[b+1] {
			continue
		}
		// Before a rising row, an equal byte rises; before a falling one, not.
		induceRising(dst, rows, padded, &next, b+1, fallingEnds[b], starts[b+1])
		induceRising(dst, rows, padded, &next, b, starts[b], fallingEnds[b])
	}

	for origin = int(starts[first]); rows[origin]>>8 != target; {
		origin++
	}
	return origin
}

// countBytes spreads its counting over four tables, so that equal neighbours do
// not wait for each other.
func countBytes(counts *[256]uint32, text []byte) {
	var parts [3][256]uint32
	for ; len(text) >= 4; text = text[4:] {
		counts[text[0]]++
		parts[0][text[1]]++
		parts[1][text[2]]++
		parts[2][text[3]]++
	}
	for _, b := range text {
		counts[b]++
	}
	for b := range counts {
		counts[b] += parts[0][b] + parts[1][b] + parts[2][b]
	}
}

// induceFallingGo scans the falling rows of a bucket from row i, while they grow.
func induceFallingGo(rows []uint32, padded []byte, next *[257]uint32, bucket int, i uint32) {
	for ; i < next[bucket]; i++ {
		row := rows[i]
		if b := byte(row); int(b) >= bucket {
			p := row>>8 - 1
			rows[next[b]] = p<<8 | uint32(padded[p])
			next[b]++
		}
	}
}

// induceFromValleysGo appends the predecessors of valleys, which all fall.
func induceFromValleysGo(rows []uint32, padded []byte, next *[257]uint32, valleys []uint32) {
	for _, p := range valleys {
		b := padded[p]
		rows[next[b]] = (p-1)<<8 | uint32(padded[p-1])
		next[b]++
	}
}

// induceRisingGo scans the rows from end down to start, copying their bytes to
// dst. A predecessor rises if its byte is below limit.
func induceRisingGo(dst []byte, rows []uint32, padded []byte, next *[257]uint32, limit int, start, end uint32) {
	for i := end; i > start; i-- {
		row := rows[i-1]
		b := byte(row)
		dst[i-1] = b
		if int(b) < limit {
			p := row>>8 - 1
			next[b]--
			rows[next[b]] = p<<8 | uint32(padded[p])
		}
	}
}

func induceFalling(rows []uint32, padded []byte, next *[257]uint32, bucket int, i uint32) {
	induceFallingGo(rows, padded, next, bucket, i)
}
func induceFromValleys(rows []uint32, padded []byte, next *[257]uint32, valleys []uint32) {
	induceFromValleysGo(rows, padded, next, valleys)
}
func induceRising(dst []byte, rows []uint32, padded []byte, next *[257]uint32, limit int, start, end uint32) {
	induceRisingGo(dst, rows, padded, next, limit, start, end)
}
func numberShort(positions []uint32, i int, phrases []uint32, count uint32, text []byte, table []slot) (newI int, newCount uint32) {
	return numberShortGo(positions, i, phrases, count, text, table)
}
