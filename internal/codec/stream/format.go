// Package stream reads and writes the headers and footers around blocks, and hands
// blocks to workers.
//
// A file is one or more streams. A stream starts on a byte border:
//
//	"BZh", and the level as a digit
//	any number of blocks
//	a footer: 48 bits of magic, the blocks' checksum, zeros up to a byte border
package stream

import (
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"io"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/codec/block"
)

const (
	signature = "BZh"

	// HeaderSize is the length in bytes of the signature and the level.
	HeaderSize = len(signature) + 1

	// FooterBits is the length of a footer before its padding.
	FooterBits = block.MagicBits + checksumBits

	checksumBits = 32
	magicMask    = 1<<block.MagicBits - 1
)

// The texts are those of compress/bzip2, where it has one for the fault.
const (
	ErrTrailingData = bzip2.StructuralError("trailing data after the last stream")
	ErrStranded     = bzip2.StructuralError("compressed data follows, but no sound header starts it")
	ErrHeader       = bzip2.StructuralError("bad magic value")
	ErrBlockMagic   = bzip2.StructuralError("bad magic value found")
	ErrChecksum     = bzip2.StructuralError("file checksum mismatch")

	errVersion = bzip2.StructuralError("non-Huffman entropy encoding")
	errLevel   = bzip2.StructuralError("invalid compression level")
)

// IsFault reports whether a Decoder's error says that the data is invalid or cut off.
func IsFault(err error) bool {
	return err == io.ErrUnexpectedEOF || err != nil && errors.As(err, new(bzip2.StructuralError))
}

// StartsStream reports whether b agrees with a stream's header as far as both go.
// For a whole header, check also that len(b) >= HeaderSize.
func StartsStream(b []byte) bool {
	for i := range min(len(b), HeaderSize) {
		if !fitsHeader(i, b[i]) {
			return false
		}
	}
	return true
}

// PrefixSize is the length in bytes of a header and the magic after it.
const PrefixSize = HeaderSize + block.MagicBits/8

// HasHeader reports whether b starts with a whole header and either magic.
func HasHeader(b []byte) bool {
	if len(b) < PrefixSize || !StartsStream(b) {
		return false
	}
	lastEight := binary.BigEndian.Uint64(b[PrefixSize-8:])
	return KindOf(lastEight&magicMask) != KindUnknown
}

// fitsHeader reports whether byte i of a header can be b.
func fitsHeader(i int, b byte) bool {
	if i < len(signature) {
		return b == signature[i]
	}
	return b >= '1' && b <= '0'+block.MaxLevel
}

// WriteHeader starts a stream of level 1 to 9.
func WriteHeader(w *bitio.Writer, level int) {
	for _, b := range []byte(signature) {
		w.WriteBits(uint64(b), 8)
	}
	w.WriteBits(uint64('0'+level), 8)
}

// FooterEnd returns the bit offset after the padding of the footer at start.
func FooterEnd(start int64) int64 { return (start + FooterBits + 7) &^ 7 }

// WriteFooter ends a stream.
func WriteFooter(w *bitio.Writer, sum Checksum) {
	w.WriteBits(block.EndMagic, block.MagicBits)
	w.WriteBits(uint64(sum), checksumBits)
	padding := -w.Offset() & 7 // up to a byte border
	w.WriteBits(0, uint8(padding))
}
