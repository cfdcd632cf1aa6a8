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
	weight uint32 // of the next run digit, shifted like a run's length
}

const (
	lengthOne = 1 << 8 // a run is length<<8 | byte

	// No digit may count this much: 23 digits and the byte before them give
	// at most 1<<24 - 1.
	weightLimit = maxLen * lengthOne
)

// Reset starts anew, with the list in the order of alphabet.
func (d *Decoder) Reset(alphabet []byte) error {
	*d = Decoder{weight: lengthOne}
	if err := checkAlphabet(alphabet); err != nil {
		return err
	}
	d.size = copy(d.list[:], alphabet)
	return nil
}

// AppendRuns decodes src, which goes on from the last call, and appends the
// result to dst as runs of equal bytes, each length<<8 | byte. A run may be
// empty, and neighbours may have the same byte. With room for len(src)+1 more
// elements, dst is not reallocated.
//
// It fails on a symbol beyond the alphabet and on a run of more than 23 digits.
// The Decoder then needs a Reset.
func (d *Decoder) AppendRuns(dst []uint32, src []uint16) ([]uint32, error) {
	if len(src) == 0 {
		return dst, nil
	}
	if d.size == 0 {
		return dst, errSymbol
	}
	dst = slices.Grow(dst, len(src)+1)
	runs := dst[len(dst):][:len(src)+1]

	// Digits at the start go on from the last call.
	runs[0] = uint32(d.list[0])
	for ; len(src) > 0 && src[0] <= runB; src = src[1:] {
		if d.weight >= weightLimit {
			return dst, errRun
		}
		runs[0] += d.weight << src[0]
		d.weight *= 2
	}
	count, ok := kernel.parseRuns(runs[1:], src, d.size)
	switch {
	case ok:
	case int(slices.Max(src)) > d.size:
		return dst, errSymbol
	default:
		return dst, errRun
	}
	if count > 0 {
		// The last run may go on in the next call. The top bit of its length is the
		// weight of its next digit.
		d.weight = 1 << (bits.Len32(runs[count]) - 1)
		kernel.unrank(d.list[:d.size], runs[1:count+1])
	}
	return dst[:len(dst)+count+1], nil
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
	// Errors are checked after the loop. lengths, the OR of all, reaches 2*maxLen if a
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
	return copy(runs, runs[free+1:]), lengths < 2*maxLen && int32(room) >= 0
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
