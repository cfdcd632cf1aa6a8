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
	runs, used := decodeRuns(d, dst[len(dst):][:len(src)+1], src)
	switch {
	case used == len(src):
		return dst[:len(dst)+runs], nil
	case src[used] <= runB:
		return dst, errRun
	default:
		return dst, errSymbol
	}
}

// decodeRunsGo fills dst, which is longer than src, until it meets a bad symbol.
//
// Whether a symbol is a digit or a rank cannot be predicted, so both take one
// path: a digit moves rank 0 to the front and rewrites the last run. The head
// of the list lives in two words.
func decodeRunsGo(d *Decoder, dst []uint32, src []uint16) (runs, used int) {
	low := binary.LittleEndian.Uint64(d.list[:])
	high := binary.LittleEndian.Uint64(d.list[8:])
	near := uint32(min(d.size, 16))
	weight, length, last := d.weight, uint32(0), 0
	dst[0] = uint32(d.list[0])
	for ; used < len(src); used++ {
		symbol := uint32(src[used])
		var front uint64
		if symbol <= near {
			move := &nearMoves[symbol]
			front = (low&^move.fromHigh | high&move.fromHigh) >> (move.shift & 63) & 0xff
			high ^= (high ^ (high<<8 | low>>56)) & move.high
			low ^= (low ^ (low<<8 | front)) & move.low
		} else {
			if symbol > uint32(d.size) {
				break
			}
			front = uint64(d.list[symbol-1])
			copy(d.list[17:symbol], d.list[16:])
			d.list[16] = byte(high >> 56)
			low, high = low<<8|front, high<<8|low>>56
		}
		isRank := uint32(int32(runB-symbol) >> 31) // all ones or none
		weight &^= isRank
		if weight >= weightLimit {
			break
		}
		length = (length&^isRank | lengthOne&isRank) + weight*(symbol+1)
		weight = weight*2 | lengthOne&isRank
		last += int(isRank & 1)
		dst[last] = length | uint32(front)
	}
	binary.LittleEndian.PutUint64(d.list[:], low)
	binary.LittleEndian.PutUint64(d.list[8:], high)
	d.weight = weight
	return last + 1, used
}

// A nearMove says how to bring one of the first 16 entries to the front.
type nearMove struct {
	low, high uint64 // the bytes of each word that change
	fromHigh  uint64 // all ones if the entry is in the second word
	shift     uint64 // its place in that word
}

// nearMoves is indexed by symbol.
var nearMoves = func() (moves [17]nearMove) {
	for symbol := range moves {
		rank := uint64(max(symbol-1, 0))
		changed := 8 * (rank + 1)
		moves[symbol] = nearMove{
			low:      1<<changed - 1,
			high:     1<<(max(changed, 64)-64) - 1,
			fromHigh: -(rank / 8),
			shift:    rank % 8 * 8,
		}
	}
	return moves
}()
