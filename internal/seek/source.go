package seek

import (
	"io"
	"sync/atomic"
)

// A source fetches the compressed bytes of indexed blocks. A block alone takes one
// call. While blocks are asked for in order, each call reads twice as far ahead.
type source struct {
	r    io.ReaderAt
	last atomic.Pointer[extent]
}

// An extent is a range of the file's bytes. It never changes.
type extent struct {
	offset int64
	data   []byte
}

func (e *extent) end() int64 { return e.offset + int64(len(e.data)) }

// framingBytes is room for the footer and header between two blocks.
const framingBytes = 16

// fetch returns the bytes of block i, which the caller must not change. It reads
// ahead only within x, since a growing file may yet change after that.
func (s *source) fetch(x *Index, i int) ([]byte, error) {
	start, end := x.Blocks[i].Start/8, BytesFor(x.Blocks[i].End)
	size := end - start
	var known []byte
	if last := s.last.Load(); last != nil && start >= last.offset && start <= last.end()+framingBytes {
		known = last.data[min(start, last.end())-last.offset:]
		if end <= last.end() {
			return known[:size], nil
		}
		indexed := BytesFor(x.Blocks[len(x.Blocks)-1].End)
		size = max(size, min(2*int64(len(last.data)), MaxRead, indexed-start))
	}

	data, err := fill(append(make([]byte, 0, size), known...), s.r, start+int64(len(known)))
	if int64(len(data)) < end-start {
		return nil, shorterAtEOF(err)
	}
	s.last.Store(&extent{start, data})
	return data[:end-start], nil
}

// forget makes the next fetch read again.
func (s *source) forget() { s.last.Store(nil) }
