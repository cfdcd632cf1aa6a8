package seek

import (
	"io"
	"math"

	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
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
	src      io.Reader // of the file, from the end of buf on
	err      error     // of src, met after the last byte of buf
	failed   error     // err, once that has stopped a read, unless it is io.EOF
	readSize int

	buf      pool.Buffer[byte]
	offset   int64 // of buf in the file
	needed   int64 // the offset before which bytes may be dropped
	position int64 // of Read
}

func newWindow(r io.ReaderAt, offset int64) window {
	src := io.NewSectionReader(r, offset, MaxOffset-offset)
	return window{src: src, readSize: minRead, offset: offset, needed: offset, position: offset}
}

var windowBuffers pool.Buffers[byte]

// release gives back w's memory. After it, only end may be called.
func (w *window) release() {
	w.offset = w.end()
	w.buf.Release(&windowBuffers)
}

func (w *window) end() int64 { return w.offset + int64(len(w.buf.Data)) }

// dropBefore promises that no byte before offset will be asked for again.
func (w *window) dropBefore(offset int64) { w.needed = max(w.needed, offset) }

// grow reads more of the file, and reports whether it could.
func (w *window) grow() bool {
	if w.err == nil {
		kept := copy(w.buf.Data, w.buf.Data[w.needed-w.offset:])
		w.buf.Data, w.offset = w.buf.Data[:kept], w.needed
		size := kept + w.readSize
		w.buf.Grow(&windowBuffers, size, size+size/4) // with room for what later reads keep
		var n int
		n, w.err = block.ReadSome(w.src, w.buf.Data[kept:size])
		w.buf.Data = w.buf.Data[:kept+n]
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
	if w.position == w.end() {
		if grown := w.grow(); !grown {
			return 0, w.err
		}
	}
	n := copy(p, w.buf.Data[w.position-w.offset:])
	w.position += int64(n)
	return n, nil
}

// findMagic returns the first bit offset in [from, to) at which a magic occurs, or
// -1, and its kind. It drops what it has passed, except for room for a header.
func (w *window) findMagic(from, to int64) (int64, stream.Kind) {
	for from < to {
		if found, kind := stream.FindMagic(w.buf.Data, from-w.offset*8); found >= 0 {
			if start := w.offset*8 + found; start < to {
				return start, kind
			}
			break
		}
		from = max(from, w.end()*8-block.MagicBits+1)
		w.dropBefore(from/8 - int64(stream.HeaderSize))
		if from >= to {
			break
		}
		if grown := w.grow(); !grown {
			break
		}
	}
	return -1, stream.KindUnknown
}

// DataEnd returns the offset in r at which trailing data starts, or else r's size. It
// reads all before that, but decodes no block.
func DataEnd(r io.ReaderAt) (int64, error) {
	w := newWindow(r, 0)
	defer w.release()
	for from := int64(0); ; {
		magic, kind := w.findMagic(from, math.MaxInt64)
		if magic < 0 {
			return w.end(), w.failed
		}
		if end := stream.FooterEnd(magic); kind == stream.KindFooter {
			var d stream.Decoder
			d.Resume(io.NewSectionReader(r, end/8, MaxOffset), 0, stream.State{Offset: end})
			if _, err := d.Step(); err == stream.ErrTrailingData {
				return end / 8, nil
			}
		}
		from = magic + 1
	}
}

// hasHeaderBefore reports whether a stream header ends at a bit offset.
func (w *window) hasHeaderBefore(bit int64) bool {
	start := bit/8 - int64(stream.HeaderSize)
	return bit%8 == 0 && start >= w.needed && stream.StartsStream(w.buf.Data[start-w.offset:])
}

// readRange returns the bytes [start, end) of r, or fewer and an error.
func readRange(r io.ReaderAt, start, end int64) ([]byte, error) {
	return fill(make([]byte, 0, end-start), r, start)
}

// fill appends r's bytes from an offset on to p, up to its capacity or an error. It does
// not rely on r to keep the contract of ReadAt.
func fill(p []byte, r io.ReaderAt, offset int64) ([]byte, error) {
	for section := io.NewSectionReader(r, offset, int64(cap(p)-len(p))); len(p) < cap(p); {
		n, err := block.ReadSome(section, p[len(p):cap(p)])
		p = p[:len(p)+n]
		if err != nil && len(p) < cap(p) {
			return p, err
		}
	}
	return p, nil
}

// BytesFor returns the number of bytes that hold so many bits.
func BytesFor(bits int64) int64 { return (bits + 7) / 8 }
