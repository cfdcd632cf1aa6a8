package wavelet

import (
	"encoding/binary"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// AppendRuns appends the runs of equal bytes in column to dst, each as
// length<<8 | byte. A long run may come in several parts.
func AppendRuns(dst []uint32, column []byte) []uint32 {
	most := len(dst) + len(column)
	for len(column) > 0 {
		batch := column[:min(len(column), batchLen)]
		column = column[len(batch):]
		dst = pool.Grow(dst, len(dst)+len(batch), most)
		dst = dst[:len(dst)+kernel.findRuns(dst[len(dst):cap(dst)], batch)]
	}
	return dst
}

// HasVectorRuns reports whether AppendRuns runs a vector kernel.
func HasVectorRuns() bool { return vectorRuns }

// findRuns writes the runs of a column that is not empty to dst, which is as
// long, and returns their number.
func (goKernels) findRuns(dst []uint32, column []byte) (n int) {
	// To avoid branches, store every byte as the end of a run, and advance n only if it is.
	at := 0
	for ; at+8 < len(column); at += 8 { // each byte is compared with the next
		word := binary.LittleEndian.Uint64(column[at:])
		changes := word ^ binary.LittleEndian.Uint64(column[at+1:])
		if changes == 0 {
			continue
		}
		for end := uint32(at+1) << 8; changes != 0; end += 1 << 8 {
			dst[n] = end | uint32(byte(word))
			n += int(oneIf(byte(changes) != 0))
			word, changes = word>>8, changes>>8
		}
	}
	n = findLastEnds(dst, n, column, at)
	endsToLengths(dst[:n])
	return n
}

// findLastEnds completes a search that has found n runs, each end<<8 | byte,
// before column[at].
func findLastEnds(dst []uint32, n int, column []byte, at int) int {
	for ; at < len(column); at++ {
		dst[n] = (uint32(at+1) << 8) | uint32(column[at])
		n += int(oneIf(at+1 == len(column) || column[at] != column[at+1]))
	}
	return n
}

// endsToLengths turns each end<<8 | byte into length<<8 | byte.
func endsToLengths(runs []uint32) {
	start := uint32(0)
	for i, run := range runs {
		runs[i] = run - start
		start = run &^ 0xff
	}
}
