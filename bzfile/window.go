package bzfile

import (
	"bytes"
	"io"
	"math"
	"slices"

	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/stream"
)

const (
	// The source may be remote, so reads grow to maxRead while they follow one
	// another.
	minRead, maxRead = 64 << 10, 1 << 20

	// maxOffset is beyond any file, and leaves room to count in bits.
	maxOffset = math.MaxInt64 / 32
)

// A window reads a file forwards, each byte once. It holds on to what its user
// may come back to, which is at most what one block's decoding can read.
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
	src := io.NewSectionReader(r, offset, maxOffset-offset)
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
		w.readSize = min(4*w.readSize, maxRead)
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

// findMagic returns the first bit offset in [from, to) at which the block magic
// occurs, or -1. It drops what it has passed.
func (w *window) findMagic(from, to int64) int64 {
	for from < to {
		w.dropBefore(from / 8)
		if found := stream.FindMagic(w.data, from-w.offset*8); found >= 0 {
			if found += w.offset * 8; found < to {
				return found
			}
			break
		}
		from = max(from, w.end()*8-block.MagicBits+1)
		if w.dropBefore(from / 8); from < to && !w.grow() {
			break
		}
	}
	return -1
}

// onlyZerosFrom reports whether the file holds nothing else from a byte offset
// on. It drops the zeros but for the last, in which a magic may start.
func (w *window) onlyZerosFrom(offset int64) bool {
	for len(bytes.TrimLeft(w.data[offset-w.offset:], "\x00")) == 0 {
		offset = w.end()
		if w.dropBefore(offset - 1); !w.grow() {
			return w.failed == nil
		}
	}
	return false
}
