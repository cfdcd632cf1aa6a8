package canonical

import (
	"encoding/binary"
	"slices"

	"github.com/bzip2/bzip2/internal/bitstate"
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

// Encode writes the codes of symbols. It stops with an error at one that has none.
//
// Codes are used whole, not split into bits and length. That leaves junk in the low
// byte of the joined bits, and above the low 16 bits of their total length.
func Encode(w *bitstate.Writer, codes []Code, symbols []uint16) (err error) {
	const storeSize = 8
	buf, tail := w.Get()
	buf = slices.Grow(buf, maxEncodedSize(len(symbols))+1+storeSize)
	at := len(buf)
	buf = buf[:cap(buf)]
	// The unfinished byte is kept at the top of a word.
	bits, count := Code(tail.Bits<<(64-tail.Count)), Code(tail.Count)
	store := func(joined, total Code) {
		binary.BigEndian.PutUint64(buf[at:at+storeSize:at+storeSize], uint64(joined))
		at += int(uint16(total) / 8)
		bits, count = (joined&^0xff)<<(total&56), total%8
	}
	for len(symbols) > 0 {
		// Five codes share one store if they fit the bits above the junk.
		if len(symbols) >= 5 {
			a, b, c, d, e := int(symbols[0]), int(symbols[1]), int(symbols[2]), int(symbols[3]), int(symbols[4])
			if a < len(codes) && b < len(codes) && c < len(codes) && d < len(codes) && e < len(codes) {
				joined, total := join(bits, count, codes[a])
				joined, total = join(joined, total, codes[b])
				joined, total = join(joined, total, codes[c])
				joined, total = join(joined, total, codes[d])
				joined, total = join(joined, total, codes[e])
				if uint16(total) <= bitstate.MaxPut {
					store(joined, total)
					symbols = symbols[5:]
					continue
				}
			}
		}
		symbol := int(symbols[0])
		if symbol >= len(codes) || codes[symbol] == noCode {
			err = ErrNoCode
			break
		}
		store(join(bits, count, codes[symbol]))
		symbols = symbols[1:]
	}
	w.Set(buf[:at], bitstate.Tail{Bits: uint64(bits >> (64 - count)), Count: uint(count)})
	return err
}

// join appends code to the count bits at the top of bits.
func join(bits, count, code Code) (joined, total Code) {
	return bits | code>>(count%64), count + code
}
