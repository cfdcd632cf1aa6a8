package bzfile

import (
	"fmt"
	"io"
	"sync/atomic"

	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/stream"
)

// A source reads the blocks of an indexed file. A block alone takes one call.
// While blocks are asked for in order, each call reads twice as far ahead.
type source struct {
	r    io.ReaderAt
	size int64 // no block reaches further
	last atomic.Pointer[extent]
}

// An extent is a stretch of the file. It never changes.
type extent struct {
	offset int64
	data   []byte
}

func (e *extent) end() int64 { return e.offset + int64(len(e.data)) }

// framingBytes is room for the footer and header between two blocks.
const framingBytes = 16

var errShorterFile = fmt.Errorf("%w: the file is shorter", errOtherFile)

// bytes returns the bytes [start, end), which the caller must not change.
func (s *source) bytes(start, end int64) ([]byte, error) {
	size := end - start
	var known []byte
	if last := s.last.Load(); last != nil && start >= last.offset && start <= last.end()+framingBytes {
		known = last.data[min(start, last.end())-last.offset:]
		if end <= last.end() {
			return known[:size], nil
		}
		ahead := min(2*int64(len(last.data)), stream.MaxRead, s.size-start)
		size = max(size, ahead)
	}

	data := make([]byte, size)
	have := copy(data, known)
	n, err := s.readAt(data[have:], start+int64(have))
	if data = data[:have+n]; int64(len(data)) < end-start {
		if err == io.EOF {
			err = errShorterFile
		}
		return nil, err
	}
	s.last.Store(&extent{start, data})
	return data[:end-start], nil
}

// forget makes the next call read again.
func (s *source) forget() { s.last.Store(nil) }

// readAt is s.r.ReadAt, held to its contract: it fills p or returns an error.
func (s *source) readAt(p []byte, offset int64) (n int, err error) {
	section := io.NewSectionReader(s.r, offset, int64(len(p)))
	for n < len(p) && err == nil {
		var read int
		read, err = block.ReadSome(section, p[n:])
		n += read
	}
	return n, err
}
