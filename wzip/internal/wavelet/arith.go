package wavelet

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// A range coder writes one long number. Each symbol narrows the interval in which
// that number lies, to a part as large as the symbol is likely. Both sides look at
// the interval through a window of 64 bits, which moves on by a word of 32 once
// the width fits the lower half.
//
// Shift counts are masked with 31 or 63, which changes none of them, so that the
// compiler adds no check for one that is too large.

const (
	wordBits  = 32
	wordBytes = wordBits / 8
	minWidth  = 1 << wordBits
	fullWidth = math.MaxUint64
)

type arithWriter struct {
	out        []byte
	low, width uint64
}

func (w *arithWriter) reset(dst []byte) { *w = arithWriter{out: dst, width: fullWidth} }

// narrow keeps the part of the interval that has this offset and width.
func (w *arithWriter) narrow(offset, width uint64) {
	var carry uint64
	w.low, carry = bits.Add64(w.low, offset, 0)
	w.width = width
	if carry != 0 || width < minWidth {
		w.renormalise(carry != 0)
	}
}

// renormalise propagates a carry into the output, and moves the window on if the interval
// is narrow.
func (w *arithWriter) renormalise(carry bool) {
	// The interval stays inside the initial one, so a carry stops within this tree.
	for i := len(w.out) - 1; carry; i-- {
		w.out[i]++
		carry = w.out[i] == 0
	}
	if w.width < minWidth {
		if cap(w.out)-len(w.out) < wordBytes {
			w.out = slices.Grow(w.out, len(w.out)+wordBytes)
		}
		w.out = binary.BigEndian.AppendUint32(w.out, uint32(w.low>>wordBits))
		w.low, w.width = w.low<<wordBits, w.width<<wordBits
	}
}

// writeRaw writes the low n bits of v, all values being equally likely.
func (w *arithWriter) writeRaw(v uint32, n uint) {
	unit := w.width >> (n & 63)
	w.narrow(unit*uint64(v&((1<<(n&31))-1)), unit)
}

// finish picks the lowest number in the interval that needs only one more word.
func (w *arithWriter) finish() []byte {
	w.narrow(-w.low%minWidth, 1) // rounds low up to a multiple of minWidth
	return w.out
}

type arithReader struct {
	src           []byte
	at            int    // may pass the end, after which come zeros
	offset, width uint64 // the number's place in the interval, and its width
}

func (r *arithReader) reset(src []byte) {
	*r = arithReader{src: src}
	r.renormalise()
	r.renormalise()
	r.width = fullWidth
}

func (r *arithReader) narrow(offset, width uint64) {
	r.offset -= offset
	r.width = width
	if width < minWidth {
		r.renormalise()
	}
}

// renormalise moves the window on by a word.
func (r *arithReader) renormalise() {
	r.offset, r.width = r.offset<<wordBits, r.width<<wordBits
	if r.at+wordBytes <= len(r.src) {
		r.offset |= uint64(binary.BigEndian.Uint32(r.src[r.at:]))
	}
	r.at += wordBytes
}

// readRaw appends n bits to v. It returns 0 if they are invalid.
func (r *arithReader) readRaw(v uint32, n uint) uint32 {
	unit := r.width >> (n & 63)
	raw := r.offset / unit
	if raw>>(n&63) != 0 {
		return 0
	}
	r.narrow(unit*raw, unit)
	return (v << (n & 31)) | uint32(raw)
}

// failed reports whether the number has left the interval or the input has run
// out. Check it after every run: the zeros after the input would decode for ever.
func (r *arithReader) failed() bool { return r.offset >= r.width || r.at > len(r.src)+wordBytes }

func (r *arithReader) finished() bool { return r.offset < minWidth && r.at == len(r.src)+wordBytes }
