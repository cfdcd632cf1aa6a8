// Package bitstate holds the fields behind bitio's opaque types, so that the
// hot loops of other stages can take them into registers and put them back.
package bitstate

import "encoding/binary"

// Reader is a position in a byte slice.
type Reader struct {
	buf []byte
	pos int64 // in bits, at most 8*len(buf)
}

// Get returns the buffer and the position in bits.
func (r *Reader) Get() (buf []byte, pos int64) { return r.buf, r.pos }

// Set is the reverse of Get.
func (r *Reader) Set(buf []byte, pos int64) { r.buf, r.pos = buf, pos }

// Skip moves on by n bits, which the caller knows to be there.
func (r *Reader) Skip(n int64) { r.pos += n }

// Len returns the number of unread bits.
func (r *Reader) Len() int64 { return int64(len(r.buf))*8 - r.pos }

// WindowBits is how many bits of a Window are sure to be filled.
const WindowBits = 57

// Window returns the next bits, the first one highest. Bits past the end of
// the buffer are zero.
func (r *Reader) Window() uint64 {
	rest := r.buf[r.pos>>3:]
	if len(rest) < 8 {
		var padded [8]byte
		copy(padded[:], rest)
		rest = padded[:]
	}
	return binary.BigEndian.Uint64(rest) << (r.pos & 7)
}

// Writer is a growing string of bits.
type Writer struct {
	buf  []byte // the whole bytes
	tail Tail
}

// Get returns the whole bytes and the bits after them.
func (w *Writer) Get() ([]byte, Tail) { return w.buf, w.tail }

// Set is the reverse of Get.
func (w *Writer) Set(buf []byte, tail Tail) { w.buf, w.tail = buf, tail }

// Tail is the bits that do not fill a byte yet.
type Tail struct {
	Bits  uint64 // in the low end; higher bits are junk
	Count uint   // fewer than 8
}

// MaxPut is the most bits that fit a word beside a Tail.
const MaxPut = 56

// Put appends n bits, 1 ≤ n ≤ MaxPut, from v, which has no higher bit set.
// It stores a whole word in buf's spare capacity, which must allow that, and
// keeps the bytes that are complete: there is no branch to mispredict.
func Put(buf []byte, t Tail, v uint64, n uint) ([]byte, Tail) {
	v |= t.Bits << (n & 63)
	n += t.Count
	end := len(buf)
	binary.BigEndian.PutUint64(buf[end:end+8], v<<(-n&63))
	return buf[:end+int(n>>3)], Tail{v, n & 7}
}
