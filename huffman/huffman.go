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
// symbols they spell. internal/canonical builds those tables.
//
// Frequencies change along a message. So bzip2 has several codes, and picks one for
// each group of 50 symbols. A [GroupEncoder] and a [GroupDecoder] do that.
//
// An alphabet has at most 512 symbols, numbered from 0. A code has at most 20
// bits. Length 0 means that the symbol has no code.
package huffman

import (
	"errors"

	"github.com/bzip2/bzip2/huffman/internal/canonical"
)

const (
	maxSymbols = canonical.MaxSymbols
	maxLength  = canonical.MaxLength

	maxCodes     = 256 // as many as a selector can name
	maxGroupSize = 1 << 16

	// symbolsPerCall keeps calls of assembly short, since they cannot be preempted.
	symbolsPerCall = 1 << 16

	// manySymbols is an expected length for which a table gets its full size.
	manySymbols = 1 << 20
)

var (
	errAlphabet     = canonical.ErrAlphabet
	errLimit        = errors.New("huffman: length limit is outside 1 to 20 or too low for the symbols")
	errShortBuffer  = errors.New("huffman: destination too short")
	errGroupSize    = errors.New("huffman: group size is outside 1 to 65,536")
	errSelector     = errors.New("huffman: selector names no code")
	errFewSelectors = errors.New("huffman: too few selectors for the symbols")
)
