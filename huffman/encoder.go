package huffman

import (
	"slices"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/bitstate"
)

// An Encoder writes symbols in one code. In the zero value no symbol has a code.
type Encoder struct {
	codes [maxSymbols]uint32 // code<<8 | length; 0 where there is none
}

// Reset selects the code in which symbol s is lengths[s] bits long. It fails
// if there are more short codes than can exist.
func (e *Encoder) Reset(lengths []uint8) error {
	clear(e.codes[:])
	count, next, err := canonical(lengths)
	if err != nil {
		return err
	}
	if next[maxLength]+count[maxLength] > 1<<maxLength {
		return errOversubscribed
	}
	for symbol, length := range lengths {
		if length > 0 {
			e.codes[symbol] = next[length]<<8 | uint32(length)
			next[length]++
		}
	}
	return nil
}

// Encode writes the codes of symbols to w. It stops with an error at a symbol
// that has none.
func (e *Encoder) Encode(w *bitio.Writer, symbols []uint16) error {
	state := (*bitstate.Writer)(w)
	buf, tail := state.Get()
	buf = slices.Grow(buf, len(symbols)*maxLength/8+9)
	var err error
	for len(symbols) > 0 {
		var done int
		buf, tail, done = e.encodeFours(buf, tail, symbols)
		symbols = symbols[done:]
		if len(symbols) == 0 {
			break
		}
		if symbols[0] >= maxSymbols || e.codes[symbols[0]] == 0 {
			err = errNoCode
			break
		}
		code := e.codes[symbols[0]]
		buf, tail = bitstate.Put(buf, tail, uint64(code>>8), uint(code&0xff))
		symbols = symbols[1:]
	}
	state.Set(buf, tail)
	return err
}

// encodeFours joins four codes for each store, until they are too long for a
// word or one is missing. It returns how many symbols it wrote.
func (e *Encoder) encodeFours(buf []byte, tail bitstate.Tail, symbols []uint16) ([]byte, bitstate.Tail, int) {
	i := 0
	for ; i+4 <= len(symbols); i += 4 {
		s := symbols[i : i+4 : i+4]
		if s[0]|s[1]|s[2]|s[3] >= maxSymbols {
			break
		}
		a, b := uint64(e.codes[s[0]%maxSymbols]), uint64(e.codes[s[1]%maxSymbols])
		c, d := uint64(e.codes[s[2]%maxSymbols]), uint64(e.codes[s[3]%maxSymbols])
		length := uint(a+b+c+d) & 0xff
		if length > bitstate.MaxPut || int64((a-1)|(b-1)|(c-1)|(d-1)) < 0 {
			break
		}
		joined := ((a>>8<<(b&63)|b>>8)<<(c&63)|c>>8)<<(d&63) | d>>8
		buf, tail = bitstate.Put(buf, tail, joined, length)
	}
	return buf, tail, i
}
