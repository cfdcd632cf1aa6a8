package sais

import "sort"

// The rows that start with one byte form a bucket: first the falling ones, then
// the rising. Two rotations that start with the same byte are in the order of
// the rotations after them. So going through the rows in order, and appending
// each row's predecessor to its bucket if it falls, sorts all falling rows: each
// is written before the scan reaches it, and every chain of them ends in a
// valley. The mirror image of that scan then sorts the rising rows.
//
// A row is position<<8 | previous byte. The scan can thus pick the bucket
// without looking at the text, and the low bytes are the transform.
//
// Whether a row has a predecessor to append cannot be predicted. So a batch of
// rows is first filtered and then placed, and neither loop has to branch.

type inducer struct {
	rows   []uint32
	padded []byte
	next   [256]uint32 // the row that each bucket fills next
	batch  rowBatch
}

const batchSize = 512

type rowBatch [batchSize]uint32

// induce writes the last column to dst and returns the row of position target.
// valleys holds their rows in order.
func (in *inducer) induce(dst []byte, valleys []uint32, target uint32) (origin int) {
	text := in.padded[1:]
	var starts [257]uint32
	countBytes((*[256]uint32)(starts[:]), text[:len(dst)])
	startsFromCounts(starts[:])

	copy(in.next[:], starts[:])
	for b := range 256 {
		if starts[b] == starts[b+1] {
			continue
		}
		// The bucket grows while it is scanned.
		for at := starts[b]; at < in.next[b]; {
			end := min(at+batchSize, in.next[b])
			picked := pickRows(&in.batch, in.rows[at:end], b, 255)
			placeRows(in, in.batch[:picked], 1)
			at = end
		}
		count := sort.Search(len(valleys), func(i int) bool { return int(text[valleys[i]>>8]) > b })
		placeRows(in, valleys[:count], 1)
		valleys = valleys[count:]
	}

	fallingEnds := in.next
	for b := range in.next {
		in.next[b] = starts[b+1] - 1
	}
	for b := 255; b >= 0; b-- {
		// Before a rising row, an equal byte rises; before a falling one, not.
		for end := starts[b+1]; end > fallingEnds[b]; {
			end = in.induceRising(in.next[b]+1, end, b)
		}
		for end := fallingEnds[b]; end > starts[b] && b > 0; {
			end = in.induceRising(starts[b], end, b-1)
		}
	}

	lowBytes(dst, in.rows)
	for origin = int(starts[text[target]]); in.rows[origin]>>8 != target; {
		origin++
	}
	return origin
}

// induceRising takes a batch from the end of the rows start to end, and places
// the predecessors whose byte is at most highest. It returns the new end.
func (in *inducer) induceRising(start, end uint32, highest int) uint32 {
	start = end - min(end-start, batchSize)
	picked := pickRows(&in.batch, in.rows[start:end], 0, highest)
	placeRows(in, in.batch[:picked], -1)
	return start
}

// pickRowsGo copies the rows whose byte is from lowest to highest to batch, and
// returns their number.
func pickRowsGo(batch *rowBatch, rows []uint32, lowest, highest int) int {
	count, span := uint32(0), uint8(highest-lowest)
	for _, row := range rows {
		batch[count%batchSize] = row
		count += bit(uint8(row)-uint8(lowest) <= span)
	}
	return int(count)
}

// placeRowsGo adds each row's predecessor to its bucket. With a step of 1 it goes
// through the rows and fills the buckets upwards, with -1 downwards.
func placeRowsGo(in *inducer, batch []uint32, step int) {
	rows, padded := in.rows, in.padded
	for i := (len(batch) - 1) & (step >> 1); uint(i) < uint(len(batch)); i += step {
		row := batch[i]
		at := in.next[byte(row)]
		in.next[byte(row)] = at + uint32(step)
		p := (row - 1<<8) >> 8 // position 1<<24 has wrapped to 0
		rows[at] = p<<8 | uint32(padded[p])
	}
}

func lowBytesGo(dst []byte, rows []uint32) {
	for i, row := range rows[:len(dst)] {
		dst[i] = byte(row)
	}
}

// countBytes spreads its counting over four tables, so that equal neighbours do
// not wait for each other.
func countBytes(counts *[256]uint32, text []byte) {
	var parts [3][256]uint32
	for ; len(text) > 8; text = text[8:] {
		counts[text[0]]++
		parts[0][text[1]]++
		parts[1][text[2]]++
		parts[2][text[3]]++
		counts[text[4]]++
		parts[0][text[5]]++
		parts[1][text[6]]++
		parts[2][text[7]]++
	}
	for _, b := range text {
		counts[b]++
	}
	for b := range counts {
		counts[b] += parts[0][b] + parts[1][b] + parts[2][b]
	}
}
