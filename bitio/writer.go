package bitio

import (
	"encoding/binary"
	"io"
	"slices"

	"github.com/bzip2/bzip2/internal/base/bitstate"
)

// A Writer appends bits to a byte slice. The zero value is empty and ready.
type Writer bitstate.Writer

func (w *Writer) state() *bitstate.Writer { return (*bitstate.Writer)(w) }

// Reset makes w append to b, which may be nil. It may overwrite any of b's
// spare capacity.
func (w *Writer) Reset(b []byte) { w.state().Set(b, bitstate.Tail{}) }

// WriteBits appends the low n bits of v, the highest first. Every width is
// valid: past 64, v is led by zeros.
func (w *Writer) WriteBits(v uint64, n uint8) {
	buf, tail := w.state().Get()
	for n > 0 {
		piece := min(n, bitstate.MaxPut)
		n -= piece
		buf, tail = bitstate.Put(slices.Grow(buf, 8), tail, (v>>n)&((1<<piece)-1), uint(piece))
	}
	w.state().Set(buf, tail)
}

// CopyBits moves the next n bits of r to w. If r has fewer, it moves nothing
// and returns [io.ErrUnexpectedEOF].
func (w *Writer) CopyBits(r *Reader, n int64) error {
	src := r.state()
	if n < 0 {
		return errWidth
	}
	if n > src.Len() {
		return io.ErrUnexpectedEOF
	}
	buf, tail := w.state().Get()
	buf = slices.Grow(buf, int(n/8)+9)
	for n > 0 {
		// The first piece ends on a byte border of w, so that whole bytes can follow.
		piece := min(n, bitstate.MaxPut-int64(tail.Count))
		buf, tail = bitstate.Put(buf, tail, src.Window()>>uint(64-piece), uint(piece))
		src.Skip(piece)
		n -= piece
		copied := copyBytes(buf[len(buf):][:n/8], src)
		buf = buf[:len(buf)+copied]
		n -= 8 * int64(copied)
	}
	w.state().Set(buf, tail)
	return nil
}

// copyBytes fills all but the last few bytes of dst from src, which has that many. It
// returns their number. A shifted word yields seven.
func copyBytes(dst []byte, src *bitstate.Reader) (n int) {
	buf, pos := src.Get()
	from, shift := buf[pos/8:][:len(dst)], pos&7
	for ; n+8 <= len(dst); n += 7 {
		word := binary.BigEndian.Uint64(from[n : n+8 : n+8])
		binary.BigEndian.PutUint64(dst[n:n+8:n+8], word<<shift)
	}
	src.Skip(8 * int64(n))
	return n
}

// Offset returns the length in bits of all that w holds, the slice given to
// Reset included.
func (w *Writer) Offset() int64 {
	buf, tail := w.state().Get()
	return int64(len(buf))*8 + int64(tail.Count)
}

// Bytes returns all that w holds, with zero bits filling the last byte. The
// padding is not written: w goes on from the same offset. The result is valid
// until the next write.
func (w *Writer) Bytes() []byte {
	buf, tail := w.state().Get()
	if tail.Count == 0 {
		return buf
	}
	return append(buf, byte(tail.Bits<<(8-tail.Count)))
}
