// Package mtf is bzip2's move-to-front stage, with its coding of runs.
//
// After the Burrows–Wheeler transform, a byte is very likely to be one that was
// seen a moment ago. Move-to-front turns that into small numbers, which a
// Huffman code can profit from. Keep the alphabet in a list; replace each byte
// by its rank in the list; then move it to the front.
//
//	byte  n    n    b    a    a    a
//	list  abn  nab  nab  bna  abn  abn
//	rank  2    0    2    2    0    0
//
// Rank 0, a repeat, is by far the most frequent, so its runs are counted. The
// count is written in base 2 with the digits 1 and 2, lowest first, which needs
// neither a zero nor an end mark. Those digits are the symbols 0 and 1, known as
// RUNA and RUNB: runs of 1, 2, 3, 4, 5 are A, B, AA, BA, AB. Any other rank r
// becomes the symbol r+1. The example above thus gives 3 0 3 3 1.
//
// bzip2's end-of-block symbol is the caller's to add and remove.
package mtf

import "errors"

const (
	runB = 1 // the higher of the two digits

	maxLen = 1 << 24 // as in package bwt
)

var (
	errAlphabet    = errors.New("mtf: alphabet lists a byte twice")
	errByte        = errors.New("mtf: byte is not in the alphabet")
	errSymbol      = errors.New("mtf: symbol is beyond the alphabet")
	errTooLong     = errors.New("mtf: input is longer than 16 MiB")
	errRun         = errors.New("mtf: run is too long")
	errShortBuffer = errors.New("mtf: destination too short")
)

// checkAlphabet also rules out more than 256 entries.
func checkAlphabet(alphabet []byte) error {
	var listed [256]bool
	for _, b := range alphabet {
		if listed[b] {
			return errAlphabet
		}
		listed[b] = true
	}
	return nil
}
