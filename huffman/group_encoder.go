package huffman

import (
	"slices"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/huffman/internal/canonical"
	"github.com/bzip2/bzip2/internal/base/bitstate"
)

// A GroupEncoder writes symbols in groups of a fixed size, each in one of several
// codes. A selector is the number of a group's code. The zero value has no codes.
type GroupEncoder struct {
	codes [][]canonical.Code // by selector, then by symbol
	store []canonical.Code   // the memory of all codes
}

// Reset selects the codes: in code c, symbol s is lengths[c][s] bits long. It fails
// as [Encoder.Reset] does, and then leaves e without codes.
func (e *GroupEncoder) Reset(lengths [][]uint8) error {
	total := 0
	for _, code := range lengths {
		total += len(code)
	}
	e.store = slices.Grow(e.store[:0], total)
	e.codes = slices.Grow(e.codes[:0], len(lengths))
	free := e.store[:total]
	for _, code := range lengths {
		if err := canonical.Assign(free, code); err != nil {
			e.codes = e.codes[:0]
			return err
		}
		e.codes = append(e.codes, free[:len(code)])
		free = free[len(code):]
	}
	return nil
}

// Encode writes symbols to w, the first groupSize in the code of the first selector,
// and so on. A group has 1 to 65,536 symbols, and the last may be cut short. Encode
// stops with an error at a symbol that has no selector or no code.
//
// Each call starts anew at selectors[0], so a message can be divided among calls only
// between groups.
func (e *GroupEncoder) Encode(w *bitio.Writer, symbols []uint16, selectors []uint8, groupSize int) error {
	if groupSize < 1 || groupSize > maxGroupSize {
		return errGroupSize
	}
	for _, selector := range selectors {
		if len(symbols) == 0 {
			break
		}
		if int(selector) >= len(e.codes) {
			return errSelector
		}
		size := min(groupSize, len(symbols))
		if err := canonical.Encode((*bitstate.Writer)(w), e.codes[selector], symbols[:size]); err != nil {
			return err
		}
		symbols = symbols[size:]
	}
	if len(symbols) > 0 {
		return errFewSelectors
	}
	return nil
}
