// Package canonical writes and reads canonical Huffman codes. Package huffman
// explains them, and checks its arguments before it calls this one.
package canonical

import "errors"

// The largest alphabet, and the longest code.
const (
	MaxSymbols = 512
	MaxLength  = 20
)

// The errors of this package.
var (
	ErrAlphabet       = errors.New("huffman: more than 512 symbols")
	ErrLength         = errors.New("huffman: code length above 20")
	ErrOversubscribed = errors.New("huffman: lengths leave no code for some symbols")
	ErrNoCode         = errors.New("huffman: symbol has no code")
	ErrBadCode        = errors.New("huffman: bits match no code")
)

// ByLength holds a number for each code length. Its size is a power of two, so that
// masking an index saves the bounds check.
type ByLength [32]uint32

// A Numbering says how many codes there are of each length, and which is the first.
type Numbering struct{ Count, First ByLength }

// Reset numbers the code in which symbol s is lengths[s] bits long.
func (c *Numbering) Reset(lengths []uint8) error {
	if len(lengths) > MaxSymbols {
		return ErrAlphabet
	}
	c.Count = ByLength{}
	for _, length := range lengths {
		if length > MaxLength {
			return ErrLength
		}
		c.Count[length]++
	}
	c.Count[0] = 0
	first := uint32(0)
	for length := 1; length <= MaxLength; length++ {
		c.First[length] = first
		first = (first + c.Count[length]) << 1
	}
	return nil
}
