// Package bitio reads and writes strings of bits in memory.
//
// A bzip2 file is not made of bytes. Its fields are 1, 3, 15 or 48 bits wide,
// its Huffman codes anything from 1 to 20, and each starts right where the last
// one ended. They fill each byte from its most significant bit down, so a
// big-endian load of eight bytes yields the next fields in reading order, and
// a shift or two cuts one out. That is all that this package does: it never
// loops over single bits.
package bitio

import (
	"errors"
	"io"

	"github.com/bzip2/bzip2/internal/base/bitstate"
)

var (
	errWidth  = errors.New("bitio: bit count out of range")
	errOffset = errors.New("bitio: bit offset outside the buffer")
)

// A Reader reads bits from a byte slice. The zero value has none to read.
type Reader bitstate.Reader

func (r *Reader) state() *bitstate.Reader { return (*bitstate.Reader)(r) }

// Reset makes r read b, starting bitOffset bits in. If that is outside b, it
// returns an error and leaves r empty.
func (r *Reader) Reset(b []byte, bitOffset int64) error {
	if bitOffset < 0 || bitOffset > int64(len(b))*8 {
		*r = Reader{}
		return errOffset
	}
	r.state().Set(b, bitOffset)
	return nil
}

// Offset returns the position of the next bit in the slice given to Reset.
func (r *Reader) Offset() int64 {
	_, pos := r.state().Get()
	return pos
}

// ReadBits returns the next n bits, 0 to 64, as a number whose highest bit
// came first. If fewer are left, it consumes nothing and returns
// [io.ErrUnexpectedEOF].
func (r *Reader) ReadBits(n int) (uint64, error) {
	v, err := r.PeekBits(n)
	if err == nil {
		r.state().Skip(int64(n))
	}
	return v, err
}

// PeekBits is like [Reader.ReadBits], but leaves the bits unread.
func (r *Reader) PeekBits(n int) (uint64, error) {
	s := r.state()
	if n < 0 || n > 64 {
		return 0, errWidth
	}
	if int64(n) > s.Len() {
		return 0, io.ErrUnexpectedEOF
	}
	window := s.Window()
	if n > bitstate.WindowBits {
		ahead := *s
		ahead.Skip(32)
		window |= ahead.Window() >> 32
	}
	return window >> uint(64-n), nil
}

// Len returns the number of unread bits.
func (r *Reader) Len() int64 { return r.state().Len() }

// Window returns the next bits without consuming them, the first one highest. At
// least 57 are filled in, and those past the end of the slice are zero. With
// [Reader.Skip] it reads a field whose width depends on its content.
func (r *Reader) Window() uint64 { return r.state().Window() }

// Skip consumes n bits, or all that are left if those are fewer. A negative n
// consumes none.
func (r *Reader) Skip(n int) { r.state().Skip(min(int64(max(n, 0)), r.Len())) }
