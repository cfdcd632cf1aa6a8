package canonical

import (
	"encoding/binary"
	"slices"

	"github.com/bzip2/bzip2/internal/base/bitstate"
)

// A Code has its bits at the top of the word and their number in the low byte, so
// that one load yields both.
type Code uint64

// noCode stands for a symbol that has none. It is longer than one store takes.
const noCode Code = bitstate.MaxPut + 1

// Assign sets codes[s] to the code of symbol s, which is lengths[s] bits long. It
// fails if there are more short codes than can exist.
func Assign(codes []Code, lengths []uint8) error {
	var c Numbering
	if err := c.Reset(lengths); err != nil {
		return err
	}
	if c.First[MaxLength]+c.Count[MaxLength] > 1<<MaxLength {
		return ErrOversubscribed
	}
	next := &c.First
	codes = codes[:len(lengths)]
	for symbol, length := range lengths {
		code := noCode
		if length > 0 {
			code = Code(next[length%32])<<((64-length)%64) | Code(length)
		}
		codes[symbol] = code
		next[length%32]++
	}
	return nil
}

// maxEncodedSize returns the most whole bytes that the codes of so many symbols
// fill. Their bits may be too many for an int of 32 bits.
func maxEncodedSize(symbols int) int { return int(int64(symbols) * MaxLength / 8) }

// An output is the end of a buffer of bits. Codes are added to it whole, not split into
// bits and length. That leaves junk in the low byte of the joined bits, and above the low
// 16 bits of their total length.
type output struct {
	at    int  // the number of whole bytes
	bits  Code // those of the unfinished byte, at the top
	count Code // of those
}

const (
	storeSize = 8

	// So many codes of the usual lengths fit one store, above the junk.
	codesPerStore = 5
)

// Encode writes the codes of symbols. It stops with an error at one that has none.
func Encode(w *bitstate.Writer, codes []Code, symbols []uint16) (err error) {
	const maxCall = 1 << 16 // assembly cannot be preempted
	buf, tail := w.Get()
	out := output{len(buf), Code(tail.Bits << (64 - tail.Count)), Code(tail.Count)}
	buf = slices.Grow(buf, maxEncodedSize(len(symbols))+1+storeSize)
	buf = buf[:cap(buf)]
	for len(symbols) > 0 {
		done := kernel.putCodes(&out, buf, codes, symbols[:min(len(symbols), maxCall)])
		symbols = symbols[done:]
		if len(symbols) == 0 {
			break
		}
		symbol := int(symbols[0])
		if symbol >= len(codes) || codes[symbol] == noCode {
			err = ErrNoCode
			break
		}
		joined, total := join(out.bits, out.count, codes[symbol])
		out = store(buf, out.at, joined, total)
		symbols = symbols[1:]
	}
	w.Set(buf[:out.at], bitstate.Tail{Bits: uint64(out.bits >> (64 - out.count)), Count: uint(out.count)})
	return err
}

// putCodes writes codesPerStore symbols at a time, for as long as they have codes that fit
// one store. It returns how many it wrote. buf has room for all.
func (goKernels) putCodes(out *output, buf []byte, codes []Code, symbols []uint16) (done int) {
	o := *out
	for ; done < len(symbols)-(codesPerStore-1); done += codesPerStore {
		five := (*[codesPerStore]uint16)(symbols[done : done+codesPerStore : done+codesPerStore])
		a, b, c, d, e := int(five[0]), int(five[1]), int(five[2]), int(five[3]), int(five[4])
		if a >= len(codes) || b >= len(codes) || c >= len(codes) || d >= len(codes) || e >= len(codes) {
			break
		}
		joined, total := join(o.bits, o.count, codes[a])
		joined, total = join(joined, total, codes[b])
		joined, total = join(joined, total, codes[c])
		joined, total = join(joined, total, codes[d])
		joined, total = join(joined, total, codes[e])
		if uint16(total) > bitstate.MaxPut {
			break
		}
		o = store(buf, o.at, joined, total)
	}
	*out = o
	return done
}

// join appends code to the count bits at the top of bits.
func join(bits, count, code Code) (joined, total Code) {
	return bits | code>>(count%64), count + code
}

// store writes joined bits at buf[at], and returns the output after them.
func store(buf []byte, at int, joined, total Code) output {
	binary.BigEndian.PutUint64(buf[at:at+storeSize:at+storeSize], uint64(joined))
	wholeBits := total & 0b111000               // those of the finished bytes
	unfinished := (joined &^ 0xff) << wholeBits // the low byte holds lengths
	return output{at + int(uint16(total)/8), unfinished, total % 8}
}
