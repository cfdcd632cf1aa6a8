package rle

import "encoding/binary"

// A Decoder decodes one block, in pieces of any size.
type Decoder struct {
	src          []byte
	last         byte
	pending      int  // copies of last still owed
	missingCount bool // the block ended where a count was due
}

// Reset starts on block.
func (d *Decoder) Reset(block []byte) { *d = Decoder{src: block} }

// Len returns the number of bytes of the block that have not been read.
func (d *Decoder) Len() int { return len(d.src) }

// Done reports whether all of the block has been expanded.
func (d *Decoder) Done() bool { return len(d.src) == 0 && d.pending == 0 }

// MissingCount reports whether Decode has met four equal bytes at the very end.
func (d *Decoder) MissingCount() bool { return d.missingCount }

// Decode fills dst, or as much as the block has left, and returns the length.
// It may overwrite the rest of dst.
func (d *Decoder) Decode(dst []byte) (n int) {
	src := d.src
	for {
		for ; d.pending > 0 && n < len(dst); d.pending-- {
			dst[n] = d.last
			n++
		}
		if n == len(dst) || len(src) == 0 {
			d.src = src
			return n
		}
		if len(dst)-n > margin && len(src) > margin {
			written, read := kernel.decodeRuns(dst[n:], src)
			n, src = n+written, src[read:]
			continue
		}
		if literals, _ := copyToRun(dst[n:], src); literals > 0 {
			n, src = n+literals, src[literals:]
			continue
		}
		switch b := src[0]; {
		case len(src) < minRun || binary.LittleEndian.Uint32(src) != uint32(uint64(b)*ones):
			dst[n] = b
			n, src = n+1, src[1:]
		case len(src) == minRun:
			d.missingCount, src = true, nil
		default:
			d.last, d.pending = b, minRun+int(src[minRun])
			src = src[minRun+1:]
		}
	}
}

// decodeRuns decodes src into dst until either is within margin of its end.
func (goKernels) decodeRuns(dst, src []byte) (written, read int) {
	for written < len(dst)-margin && read < len(src)-margin {
		most := wholeSteps(min(len(dst)-written, len(src)-read) - margin)
		literals, found := copyToRun(dst[written:][:most], src[read:][:most+minRun])
		written, read = written+literals, read+literals
		if !found {
			continue
		}
		copies := uint64(src[read]) * ones
		end := written + minRun + int(src[read+minRun])
		for ; written < end; written += 16 {
			out := dst[written : written+16]
			binary.LittleEndian.PutUint64(out, copies)
			binary.LittleEndian.PutUint64(out[8:], copies)
		}
		written, read = end, read+minRun+1
	}
	return written, read
}
