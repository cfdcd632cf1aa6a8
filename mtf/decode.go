package mtf

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Decode reverses [Encode]: it writes the bytes that src stands for to dst and
// returns how many they are. It fails if dst is too short.
func Decode(dst []byte, src []uint16, alphabet []byte) (n int, err error) {
	var d Decoder
	if err := d.Reset(alphabet); err != nil {
		return 0, err
	}
	const chunk = 512
	var buf [chunk + 1]uint32
	for len(src) > 0 {
		count := min(len(src), chunk)
		runs, err := d.AppendRuns(buf[:0], src[:count])
		if err != nil {
			return n, err
		}
		for _, run := range runs {
			length := int(run >> 8)
			if length > len(dst)-n {
				return n, errShortBuffer
			}
			for i := range length {
				dst[n+i] = byte(run)
			}
			n += length
		}
		src = src[count:]
	}
	return n, nil
}

// A Decoder decodes symbols piece by piece, and leaves runs unexpanded for the
// next stage. The zero value has an empty alphabet.
type Decoder struct {
	list   [256]byte
	size   int    // of the alphabet
	weight uint32 // of the next run digit
}

const (
	lengthOne = 1 << 8 // a run is length<<8 | byte

	// A run's length has 24 bits: enough for its first byte and 23 digits. Only the longest
	// input needs a 24th, which has this weight and makes runs of its own.
	lastWeight = maxLen / 2

	shortPiece = 16 // symbols, which cannot hold a run that is too long
)

// Reset starts anew, with the list in the order of alphabet.
func (d *Decoder) Reset(alphabet []byte) error {
	*d = Decoder{weight: 1}
	if err := checkAlphabet(alphabet); err != nil {
		return err
	}
	d.size = copy(d.list[:], alphabet)
	return nil
}

// AppendRuns decodes src, which goes on from the last call, and appends the
// result to dst as runs of equal bytes, each length<<8 | byte. A run may be
// empty, and neighbours may have the same byte. With room for len(src)+1 more
// elements, dst is not reallocated, unless a run has 24 digits.
//
// It fails on a symbol beyond the alphabet and on a run of more than 24 digits.
// The Decoder then needs a Reset.
func (d *Decoder) AppendRuns(dst []uint32, src []uint16) ([]uint32, error) {
	runs, err := d.appendRuns(dst, src)
	if err != nil {
		return dst, err
	}
	return runs, nil
}

func (d *Decoder) appendRuns(dst []uint32, src []uint16) ([]uint32, error) {
	if len(src) == 0 {
		return dst, nil
	}
	if d.size == 0 {
		return dst, errSymbol
	}
	dst = slices.Grow(dst, len(src)+1)

	// Digits at the start go on from the last call.
	front := uint32(d.list[0])
	dst = append(dst, front)
	for ; len(src) > 0 && src[0] <= runB; src = src[1:] {
		switch {
		case d.weight < lastWeight:
			dst[len(dst)-1] += d.weight << src[0] * lengthOne
		case d.weight == lastWeight:
			for range 1 + src[0] {
				dst = append(dst, lastWeight*lengthOne|front)
			}
		default:
			return dst, errRun
		}
		d.weight *= 2
	}
	dst = slices.Grow(dst, len(src))
	runs := dst[len(dst):][:len(src)]
	count, ok := kernel.parseRuns(runs, src, d.size)
	switch {
	case ok:
	case int(slices.Max(src)) > d.size:
		return dst, errSymbol
	default:
		return d.appendInPieces(dst, src)
	}
	if count > 0 {
		// The last run may go on in the next call. The top bit of its length is the
		// weight of its next digit.
		d.weight = 1 << (bits.Len32(runs[count-1]/lengthOne) - 1)
		kernel.unrank(d.list[:d.size], runs[:count])
	}
	return dst[:len(dst)+count], nil
}

// appendInPieces is AppendRuns for symbols with a run of 24 digits or more. Its last
// digits then come at the start of a piece.
func (d *Decoder) appendInPieces(dst []uint32, src []uint16) (_ []uint32, err error) {
	for piece := range slices.Chunk(src, shortPiece) {
		dst, err = d.appendRuns(dst, piece)
		if err != nil {
			break
		}
	}
	return dst, err
}

// parseRuns turns each rank in src and the digits after it into a run, of the form
// length<<8 | rank, and returns their number. src does not start with a digit, and
// runs is as long. It reports false for a symbol above size or too long a run.
//
// A run's length, its first byte included, is a one followed by its digits as bits,
// the last first. Whether a symbol is a digit cannot be predicted, so each is stored as
// if it were a rank, and the output moves on only if it is one.
func (goKernels) parseRuns(runs []uint32, src []uint16, size int) (count int, ok bool) {
	runs = runs[:len(src)]
	// Errors are checked after the loop. lengths, the OR of all, reaches maxLen if a
	// run is too long, and room gets its sign bit if a symbol is above size.
	free, length, lengths, room := len(src)-1, uint32(1), uint32(0), uint32(0)
	for i := len(src) - 1; i >= 0; i-- {
		symbol := uint32(src[i])
		runs[free] = (length << 8) + (symbol - 1)
		lengths |= length
		room |= uint32(size) - symbol
		length = 2*length + symbol
		if symbol > runB {
			length = 1
		}
		free += int(int32(runB-symbol) >> 31) // -1 for a rank
	}
	return copy(runs, runs[free+1:]), lengths < maxLen && int32(room) >= 0
}

// unrank replaces the rank of each run by the byte that has it, and moves that to the
// front of the list. The list has the capacity for 256 bytes.
func (goKernels) unrank(list []byte, runs []uint32) {
	entries := (*[256]byte)(list[:256])
	for i, run := range runs {
		rank := uint(byte(run))
		front := entries[rank]
		runs[i] = (run &^ 0xff) | uint32(front)

		// Most ranks lie in the first two words, which move without a branch: a mask
		// picks the shifted bytes up to the rank, and the old ones after it.
		low, high := binary.LittleEndian.Uint64(entries[:]), binary.LittleEndian.Uint64(entries[8:])
		shiftedLow, shiftedHigh := low<<8, high<<8|low>>56
		if rank < uint(len(movedBytes)) {
			moved := &movedBytes[rank]
			binary.LittleEndian.PutUint64(entries[:], blend(low, shiftedLow, moved[0])|uint64(front))
			binary.LittleEndian.PutUint64(entries[8:], blend(high, shiftedHigh, moved[1]))
			continue
		}
		binary.LittleEndian.PutUint64(entries[:], shiftedLow|uint64(front))
		binary.LittleEndian.PutUint64(entries[8:], shiftedHigh)
		copy(entries[17:rank+1], entries[16:])
		entries[16] = byte(high >> 56)
	}
}

// blend returns the bits of b where mask is set, and those of a elsewhere.
func blend(a, b, mask uint64) uint64 { return a ^ ((a ^ b) & mask) }

// movedBytes[rank] has all ones in the bytes up to that rank, of two words.
var movedBytes = func() (masks [16][2]uint64) {
	for rank := range masks {
		count := 8 * (rank + 1)
		masks[rank] = [2]uint64{(1 << count) - 1, (1 << max(count-64, 0)) - 1}
	}
	return masks
}()
