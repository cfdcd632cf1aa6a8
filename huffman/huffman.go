// Package huffman builds, writes and reads canonical Huffman codes.
//
// A Huffman code spends few bits on frequent symbols and more on rare ones. No
// code is the start of another, so they need no separators. [Lengths] finds how
// many bits each symbol should get.
//
// The lengths are all that has to be stored, because the codes follow from them
// by a rule: list the symbols by length, then by value; give the first all
// zeros; count up; and append a zero whenever the length grows.
//
//	symbol  0   1  2    3
//	length  2   1  3    3
//	code    10  0  110  111
//
// An [Encoder] looks these codes up. A [Decoder] does not walk a tree bit by
// bit: it uses the next few bits as an index into a table that says which
// symbols they spell.
//
// An alphabet has at most 512 symbols, numbered from 0. A code has at most 20
// bits. Length 0 means that the symbol has no code.
package huffman

import "errors"

const (
	maxSymbols = 512
	maxLength  = 20
)

var (
	errAlphabet       = errors.New("huffman: more than 512 symbols")
	errLength         = errors.New("huffman: code length above 20")
	errLimit          = errors.New("huffman: length limit is outside 1 to 20 or too low for the symbols")
	errShortBuffer    = errors.New("huffman: destination too short")
	errOversubscribed = errors.New("huffman: lengths leave no code for some symbols")
	errNoCode         = errors.New("huffman: symbol has no code")
	errBadCode        = errors.New("huffman: bits match no code")
)

// byLength holds a number for each code length.
type byLength [maxLength + 1]uint32

// canonical returns how many codes there are of each length, and the first.
func canonical(lengths []uint8) (count, first byLength, err error) {
	if len(lengths) > maxSymbols {
		return count, first, errAlphabet
	}
	for _, length := range lengths {
		if length > maxLength {
			return count, first, errLength
		}
		count[length]++
	}
	count[0] = 0
	for length := 1; length <= maxLength; length++ {
		first[length] = (first[length-1] + count[length-1]) << 1
	}
	return count, first, nil
}
