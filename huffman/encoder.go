package huffman

import (
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/huffman/internal/canonical"
	"github.com/bzip2/bzip2/internal/base/bitstate"
)

// An Encoder writes symbols in one code. In the zero value no symbol has a code.
type Encoder struct {
	codes [maxSymbols]canonical.Code
	size  int // of the alphabet
}

// Reset selects the code in which symbol s is lengths[s] bits long. It fails
// if there are more short codes than can exist.
func (e *Encoder) Reset(lengths []uint8) error {
	e.size = 0
	if err := canonical.Assign(e.codes[:], lengths); err != nil {
		return err
	}
	e.size = len(lengths)
	return nil
}

// Encode writes the codes of symbols to w. It stops with an error at a symbol
// that has none.
func (e *Encoder) Encode(w *bitio.Writer, symbols []uint16) error {
	return canonical.Encode((*bitstate.Writer)(w), e.codes[:e.size], symbols)
}
