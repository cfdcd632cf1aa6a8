package stream

import (
	"io"
	"math"
	"slices"

	"github.com/bzip2/bzip2/internal/block"
)

const (
	// An io.ReaderAt may be remote, so reads that follow one another grow from
	// minRead to MaxRead.
	minRead, MaxRead = 64 << 10, 1 << 20

	// MaxOffset is beyond any file, and leaves room to count in bits.
	MaxOffset = math.MaxInt64 / 32
)

// A window reads a file forwards, each byte once. It keeps the bytes that its
// user may come back to, which are at most those that one block's decoding reads.
type window struct {
	src      io.Reader
	err      error // of src, met after the last byte of data
	failed   error // err, once that has stopped a read, unless it is io.EOF
	readSize int

	data     []byte
	offset   int64 // of data in the file
	needed   int64 // the offset before which bytes may be dropped
	position int64 // of Read
}

func newWindow(r io.ReaderAt, offset int64) window {
	src := io.NewSectionReader(r, offset, MaxOffset-offset)
	return window{src: src, readSize: minRead, offset: offset, needed: offset, position: offset}
}

func (w *window) end() int64 { return w.offset + int64(len(w.data)) }

// dropBefore promises that no byte before offset will be asked for again.
func (w *window) dropBefore(offset int64) { w.needed = max(w.needed, offset) }

// grow reads more of the file, and reports whether it could.
func (w *window) grow() bool {
	if w.err == nil {
		kept := w.data[:copy(w.data, w.data[w.needed-w.offset:])]
		w.data, w.offset = slices.Grow(kept, w.readSize), w.needed
		var n int
		n, w.err = block.ReadSome(w.src, w.data[len(kept):][:w.readSize])
		w.data = w.data[:len(kept)+n]
		w.readSize = min(4*w.readSize, MaxRead)
		if n > 0 {
			return true
		}
	}
	if w.err != io.EOF {
		w.failed = w.err
	}
	return false
}

// Read yields the file from w.position on.
func (w *window) Read(p []byte) (int, error) {
	if w.position == w.end() && !w.grow() {
		return 0, w.err
	}
	n := copy(p, w.data[w.position-w.offset:])
	w.position += int64(n)
	return n, nil
}

// findMagic returns the first bit offset in [from, to) at which a magic occurs,
// or -1. It drops what it has passed, except for room for a header.
func (w *window) findMagic(from, to int64) int64 {
	for from < to {
		if found, _ := FindMagic(w.data, from-w.offset*8); found >= 0 {
			if found += w.offset * 8; found < to {
				return found
			}
			break
		}
		from = max(from, w.end()*8-block.MagicBits+1)
		if w.dropBefore(from/8 - int64(HeaderSize)); from < to && !w.grow() {
			break
		}
	}
	return -1
}

// hasHeaderBefore reports whether a stream header ends at a bit offset.
func (w *window) hasHeaderBefore(bit int64) bool {
	start := bit/8 - int64(HeaderSize)
	return bit%8 == 0 && start >= w.needed && StartsStream(w.data[start-w.offset:])
}

// ReadFullAt is r.ReadAt, held to its contract: it fills p or returns an error.
func ReadFullAt(r io.ReaderAt, p []byte, offset int64) (n int, err error) {
	section := io.NewSectionReader(r, offset, int64(len(p)))
	for n < len(p) && err == nil {
		var read int
		read, err = block.ReadSome(section, p[n:])
		n += read
	}
	if n == len(p) {
		return n, nil
	}
	return n, err
}
