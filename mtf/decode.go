package mtf

import (
	"encoding/binary"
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
	list   [256]byte // as arrange lays it out; the front comes first
	size   int       // of the alphabet
	weight uint32    // of the next run digit, shifted like a run's length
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
	d.size = len(alphabet)
	kernel.arrange(&d.list, alphabet)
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
	runs[0] = uint32(d.list[0]) // for the digits that go on from the last call
	last, used := kernel.parseRuns(d, runs, src)
	switch {
	case used == len(src):
		kernel.unrank(&d.list, runs[1:last+1])
		return dst[:len(dst)+last+1], nil
	case src[used] <= runB:
		return dst, errRun
	default:
		return dst, errSymbol
	}
}

// parseRuns turns each rank in src and the digits after it into a run, of the
// form length<<8 | rank, until it meets a bad symbol. runs is longer than src, and
// starts with the run so far. It returns the index of the last run. After a bad
// symbol, only used is valid.
//
// Whether a symbol is a digit or a rank cannot be predicted, so both take one
// path, on which a digit rewrites the last run.
func (goKernels) parseRuns(d *Decoder, runs []uint32, src []uint16) (last, used int) {
	run, weight, size := runs[0], d.weight, uint32(d.size)
	for ; used < len(src); used++ {
		symbol := uint32(src[used])
		isRank := uint32(int32(runB-symbol) >> 31) // all ones or none
		weight &^= isRank
		if symbol > size || weight >= weightLimit {
			break
		}
		run = run&^isRank + (lengthOne-1+symbol)&isRank + weight*(symbol+1)
		weight = weight*2 | lengthOne&isRank
		last += int(isRank & 1)
		runs[last] = run
	}
	d.weight = weight
	return last, used
}

// arrange lays out a list for unrank.
func (goKernels) arrange(list *[256]byte, alphabet []byte) { copy(list[:], alphabet) }

// unrank replaces the rank of each run by the byte that has it, and moves that
// to the front. The head of the list lives in two words.
func (goKernels) unrank(list *[256]byte, runs []uint32) {
	low := binary.LittleEndian.Uint64(list[:])
	high := binary.LittleEndian.Uint64(list[8:])
	for i, run := range runs {
		var front uint64
		if rank := int(byte(run)); rank < len(nearMoves) {
			move := &nearMoves[rank]
			front = (low ^ (low^high)&move.fromHigh) >> (move.shift & 63) & 0xff
			high ^= (high ^ (high<<8 | low>>56)) & move.high
			low ^= (low ^ (low<<8 | front)) & move.low
		} else {
			front = uint64(list[rank])
			copy(list[17:rank+1], list[16:])
			list[16] = byte(high >> 56)
			low, high = low<<8|front, high<<8|low>>56
		}
		runs[i] = run&^0xff | uint32(front)
	}
	binary.LittleEndian.PutUint64(list[:], low)
	binary.LittleEndian.PutUint64(list[8:], high)
}

// A nearMove says how to bring one of the first 16 entries to the front.
type nearMove struct {
	low, high uint64 // the bytes of each word that change
	fromHigh  uint64 // all ones if the entry is in the second word
	shift     uint64 // its place in that word
}

// nearMoves is indexed by rank.
var nearMoves = func() (moves [16]nearMove) {
	for rank := range uint64(len(moves)) {
		changed := 8 * (rank + 1)
		moves[rank] = nearMove{
			low:      1<<changed - 1,
			high:     1<<(max(changed, 64)-64) - 1,
			fromHigh: -(rank / 8),
			shift:    rank % 8 * 8,
		}
	}
	return moves
}()
