package canonical

import (
	"encoding/binary"

	"github.com/bzip2/bzip2/internal/bitstate"
)

// A Code has its bits at the top of the word and their number in the low byte, so
// that one load yields both. It is 0 for a symbol that has none.
type Code uint64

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
		codes[symbol] = Code(next[length%32])<<(63-length&63)<<1 | Code(length)
		next[length%32]++
	}
	return nil
}

// Encode writes the codes of symbols, all of which must have one. w's buffer needs
// the capacity for them, and eight bytes more.
func Encode(w *bitstate.Writer, codes *[MaxSymbols]Code, symbols []uint16) {
	buf, tail := w.Get()
	at := len(buf)
	buf = buf[:cap(buf)]
	// The unfinished byte is kept at the top of a word.
	bits, count := Code(tail.Bits<<(63-tail.Count%8)<<1), Code(tail.Count)
	for len(symbols) > 0 {
		// Codes are used whole, not split into bits and length. That leaves junk in the
		// low byte of joined, and above the low 16 bits of total. Five codes share one
		// store if they fit the 56 bits above that junk.
		code := codes[symbols[0]%MaxSymbols]
		joined, total := bits|code>>(count&63), count+code
		if len(symbols) >= 5 {
			code = codes[symbols[1]%MaxSymbols]
			five, fiveTotal := joined|code>>(total&63), total+code
			code = codes[symbols[2]%MaxSymbols]
			five, fiveTotal = five|code>>(fiveTotal&63), fiveTotal+code
			code = codes[symbols[3]%MaxSymbols]
			five, fiveTotal = five|code>>(fiveTotal&63), fiveTotal+code
			code = codes[symbols[4]%MaxSymbols]
			five, fiveTotal = five|code>>(fiveTotal&63), fiveTotal+code
			if uint16(fiveTotal) <= 56 {
				binary.BigEndian.PutUint64(buf[at:at+8:at+8], uint64(five))
				at, bits, count = at+int(uint16(fiveTotal)>>3), five&^0xff<<(fiveTotal&56), fiveTotal&7
				symbols = symbols[5:]
				continue
			}
		}
		binary.BigEndian.PutUint64(buf[at:at+8:at+8], uint64(joined))
		at, bits, count = at+int(uint16(total)>>3), joined&^0xff<<(total&56), total&7
		symbols = symbols[1:]
	}
	w.Set(buf[:at], bitstate.Tail{Bits: uint64(bits >> 1 >> (63 - count)), Count: uint(count)})
}
