package sais

import (
	"slices"
	"sort"

	"github.com/bzip2/bzip2/internal/base/cpu"
)

// The rows that start with one byte form a bucket: first the L-type ones, then the
// S-type. Two rotations that start with the same byte are in the order of the
// rotations after them. So going through the rows in order, and appending each row's
// predecessor to its bucket if that is L-type, sorts all L-type rows: each is written
// before the scan reaches it, and every chain of them ends in an LMS row. Those are
// the seeds. The mirror image of that scan then sorts the S-type rows.
//
// Here the low byte of a row is the byte before its position. The scan can thus pick
// the bucket without looking at the text, and the low bytes are the transform.
//
// Whether a row has a predecessor to append cannot be predicted. So a batch of rows
// is first filtered and then placed, and neither loop has to branch.

// An inducer is the state of those scans.
type inducer struct {
	rows   []row       // with vectorSlack
	padded []byte      // as in a level
	next   [256]uint32 // the row that each bucket fills next
	batch  [batchSize + vectorSlack]row

	starts   [257]uint32 // of the buckets
	alphabet []byte      // the bytes whose bucket is not empty
	letters  [256]byte   // the array behind alphabet
}

const (
	minBatch, batchSize = 8, 512
	seedWords           = batchSize / 32 // words of marks whose LMS rows are sure to fit a batch
)

func (in *inducer) countBuckets(text []byte) {
	counts := (*[256]uint32)(in.starts[:])
	clear(counts[:])
	cpu.CountBytes(counts, text)
	size, sum := 0, uint32(0)
	for b, count := range counts {
		in.letters[byte(size)] = byte(b)
		size += int(bit(count > 0))
		counts[b] = sum
		sum += count
	}
	in.starts[256], in.alphabet = sum, in.letters[:size]
}

// clearSeeds prepares for addSeeds.
func (in *inducer) clearSeeds() { in.fillDownwards() }

func (in *inducer) fillDownwards() {
	for _, b := range in.alphabet {
		in.next[b] = in.starts[int(b)+1] - 1
	}
}

// addSeeds puts LMS rows at the ends of their buckets, in any order. Its argument has,
// for each LMS position p, the row of p+1, whose low byte names p's bucket.
func (in *inducer) addSeeds(successors []row) { in.placeAll(successors, -1) }

// sortSubstrings writes to dst the rows of the LMS substrings that end at the seeds,
// in order. It may overwrite vectorSlack more. The seeds may be any of the LMS rows,
// in which case the buckets stay partly empty. It returns the number of rows induced.
func (in *inducer) sortSubstrings(dst []row) (induced int) {
	beforeSeeds := in.next
	copy(in.next[:], in.starts[:])
	for _, b := range in.alphabet {
		in.induceL(b, in.rows[beforeSeeds[b]+1:in.starts[int(b)+1]])
		induced += int(in.next[b] - in.starts[b])
	}
	in.induceS()
	dst = dst[:cap(dst)]
	for _, b := range in.alphabet {
		// An S-type row is LMS if the byte before it is greater. Bucket 255 has no
		// S-type rows, so b+1 is a byte.
		rows := in.rows[in.next[b]+1 : in.starts[int(b)+1]]
		induced += len(rows)
		for part := range slices.Chunk(rows, maxCall) {
			count := kernel.pickRows(dst, part, b+1, 255)
			dst = dst[count:]
		}
	}
	return induced
}

// sortRotations takes all LMS rows in order, and sorts all rows.
func (in *inducer) sortRotations(seeds []row) {
	text := in.padded[1:]
	copy(in.next[:], in.starts[:])
	for _, b := range in.alphabet {
		most := min(len(seeds), int(in.starts[int(b)+1]-in.starts[b]))
		count := sort.Search(most, func(i int) bool { return text[seeds[i]>>8] > b })
		in.induceL(b, seeds[:count])
		seeds = seeds[count:]
	}
	in.induceS()
}

// induceL is the first scan's pass through bucket b, which has the given seeds.
func (in *inducer) induceL(b byte, seeds []row) {
	// The bucket grows while it is scanned.
	at := in.starts[b]
	for in.next[b]-at >= minBatch {
		end := min(at+batchSize, in.next[b])
		count := kernel.pickRows(in.batch[:], in.rows[at:end], b, 255)
		kernel.placeRows(in, in.batch[:count], 1)
		at = end
	}
	in.finishBucket(b, at, 1, b, 255)
	in.placeAll(seeds, 1)
}

// induceS is the second scan.
func (in *inducer) induceS() {
	endOfL := in.next
	in.fillDownwards()
	for i := len(in.alphabet) - 1; i >= 0; i-- {
		// The predecessor of an S-type row is S-type if its byte is at most b; that of an
		// L-type row, only if it is below b. Bucket 0 has no L-type rows, so b-1 is a byte.
		b := in.alphabet[i]
		end := in.starts[int(b)+1]
		for end-(in.next[b]+1) >= minBatch {
			end = in.induceSBatch(in.next[b]+1, end, b)
		}
		in.finishBucket(b, end-1, -1, 0, b)
		for end := endOfL[b]; end > in.starts[b]; {
			end = in.induceSBatch(in.starts[b], end, b-1)
		}
	}
}

// finishBucket scans a bucket that is still filling, row by row from at on, and places the
// predecessors whose byte is from lowest to highest. A long run of b comes here: each of
// its rows adds only the next, so a batch would have one row.
func (in *inducer) finishBucket(b byte, at uint32, step int32, lowest, highest byte) {
	rows, padded := in.rows, in.padded
	for ; at != in.next[b]; at += uint32(step) {
		if r := rows[at]; byte(r)-lowest <= highest-lowest {
			p, place := previous(r)>>8, in.next[byte(r)]
			rows[place] = p<<8 | uint32(padded[p])
			in.next[byte(r)] = place + uint32(step)
		}
	}
}

// induceSBatch takes a batch from the end of the rows start to end, and places the
// predecessors whose byte is at most highest. It returns the new end.
func (in *inducer) induceSBatch(start, end uint32, highest byte) uint32 {
	start = end - min(end-start, batchSize)
	count := kernel.pickRows(in.batch[:], in.rows[start:end], 0, highest)
	kernel.placeRows(in, in.batch[:count], -1)
	return start
}

// placeAll is placeRows for any number of rows. With a step of -1, they may end up in
// any order within their buckets.
func (in *inducer) placeAll(rows []row, step int) {
	for part := range slices.Chunk(rows, maxCall) {
		kernel.placeRows(in, part, step)
	}
}

// pickRows copies the rows whose low byte is from lowest to highest to dst, and
// returns their number. It may read eight rows past the end of rows, and write eight
// past the result. dst may be rows.
//
//go:noinline
func (goKernels) pickRows(dst, rows []row, lowest, highest byte) int {
	// Each row is stored, but the output moves on only if it is in range. The sign bit
	// of its distance from lowest, less the number of values, says so.
	n, values := uint64(0), uint64(highest-lowest)+1
	inRange := func(r row) uint64 { return (uint64(byte(r)-lowest) - values) >> 63 }
	for ; len(rows) > 4; rows = rows[4:] {
		out, a, b, c, d := (*[4]row)(dst[n:n+4:n+4]), rows[0], rows[1], rows[2], rows[3]
		second := inRange(a)
		third := second + inRange(b)
		fourth := third + inRange(c)
		out[0], out[second%4], out[third%4], out[fourth%4] = a, b, c, d
		n += fourth + inRange(d)
	}
	for _, r := range rows {
		dst[n] = r
		n += inRange(r)
	}
	return int(n)
}

// placeRows adds each row's predecessor to its bucket. With a step of 1 it goes
// through the rows and fills the buckets upwards, with -1 downwards.
//
// It claims four places before it fills any. A load from next may overlap an earlier
// store, so the processor holds it until the addresses of all those are known.
func (goKernels) placeRows(in *inducer, batch []row, step int) {
	rows, padded := in.rows, in.padded
	claim := func(r row) (at uint32) {
		at = in.next[byte(r)]
		in.next[byte(r)] = at + uint32(step)
		return at
	}
	place := func(r row, at uint32) {
		p := previous(r) >> 8
		rows[at] = p<<8 | uint32(padded[p])
	}
	for len(batch) > 4 {
		var a, b, c, d row
		if step > 0 {
			a, b, c, d, batch = batch[0], batch[1], batch[2], batch[3], batch[4:]
		} else {
			last := batch[len(batch)-4:]
			a, b, c, d, batch = last[3], last[2], last[1], last[0], batch[:len(batch)-4]
		}
		atA, atB, atC, atD := claim(a), claim(b), claim(c), claim(d)
		place(a, atA)
		place(b, atB)
		place(c, atC)
		place(d, atD)
	}
	for i := range batch {
		if step < 0 {
			i = len(batch) - 1 - i
		}
		place(batch[i], claim(batch[i]))
	}
}

// previous returns r with the position before its own.
func previous(r row) row { return r - (1 << 8) }

// lowBytes fills dst with the low byte of each row.
func lowBytes(dst []byte, rows []row) {
	for start := 0; start < len(dst); start += maxCall {
		kernel.lowBytes(dst[start:min(start+maxCall, len(dst))], rows[start:])
	}
}

func (goKernels) lowBytes(dst []byte, rows []row) {
	for ; len(dst) > 8 && len(rows) > 8; dst, rows = dst[8:], rows[8:] {
		dst[0], dst[1], dst[2], dst[3] = byte(rows[0]), byte(rows[1]), byte(rows[2]), byte(rows[3])
		dst[4], dst[5], dst[6], dst[7] = byte(rows[4]), byte(rows[5]), byte(rows[6]), byte(rows[7])
	}
	for i, r := range rows[:len(dst)] {
		dst[i] = byte(r)
	}
}
