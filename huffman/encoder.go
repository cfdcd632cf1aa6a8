package huffman

import (
	"slices"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/bitstate"
	"github.com/bzip2/bzip2/internal/canonical"
)

// An Encoder writes symbols in one code. In the zero value no symbol has a code.
type Encoder struct{ codes [maxSymbols]canonical.Code }

// Reset selects the code in which symbol s is lengths[s] bits long. It fails
// if there are more short codes than can exist.
func (e *Encoder) Reset(lengths []uint8) error {
	clear(e.codes[:])
	return canonical.Assign(e.codes[:], lengths)
}

// Encode writes the codes of symbols to w. It stops with an error at a symbol
// that has none.
func (e *Encoder) Encode(w *bitio.Writer, symbols []uint16) (err error) {
	if bad := slices.IndexFunc(symbols, func(s uint16) bool { return s >= maxSymbols || e.codes[s] == 0 }); bad >= 0 {
		symbols, err = symbols[:bad], errNoCode
	}
	state := (*bitstate.Writer)(w)
	buf, tail := state.Get()
	state.Set(slices.Grow(buf, maxEncodedSize(len(symbols))+9), tail)
	canonical.Encode(state, &e.codes, symbols)
	return err
}

// maxEncodedSize returns the most whole bytes that the codes of so many symbols
// fill. Their bits may be too many for an int of 32 bits.
func maxEncodedSize(symbols int) int { return int(int64(symbols) * maxLength / 8) }
