package seek

import (
	"math/bits"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/internal/codec/block"
)

// An Excerpt is the decoded data of a block, or a part of that. The data never
// changes, and is read without the cache's lock.
type Excerpt struct {
	Start, End int64 // in the file's data
	buffer     pool.Buffer[byte]
	whole      *blockReader // in place of buffer
	Cost       int64        // an estimate of the memory that it takes in the cache

	// The last user gives the memory back. Left to the collector, each block would
	// be written to new pages, which BenchmarkFileInSequence shows.
	users atomic.Int32
}

var excerptBuffers pool.Buffers[byte]

const (
	SlotCost     = 256 // the cache's own memory for each excerpt
	dataPerMarks = 200 // a blockReader's marks take at most a byte for so many of data
)

// newExcerpt returns one with a single user, and an empty buffer of enough capacity.
func newExcerpt(start int64, size int) *Excerpt {
	e := &Excerpt{Start: start, End: start + int64(size)}
	// Rounded up by at most a sixteenth, a buffer fits later blocks of similar size.
	step := 1 << bits.Len(uint(size/32))
	capacity := size | (step - 1)
	e.buffer.Grow(&excerptBuffers, capacity, capacity)
	e.Cost = int64(cap(e.buffer.Data)) + SlotCost
	return e.Retain()
}

// TakeData returns the data of b, which is unread and starts at offset. It empties b.
func TakeData(b *block.Block, offset int64) *Excerpt {
	// Keeping b saves a copy, and leaves long runs unexpanded: its data can reach 46 MB.
	// But a short block may lie in a far larger buffer. Data fills three quarters of one
	// that was made for it, so below two thirds it is copied.
	if memory := int64(b.Memory()); b.Size >= memory*2/3 {
		e := &Excerpt{Start: offset, End: offset + b.Size, Cost: memory + b.Size/dataPerMarks + SlotCost}
		e.whole, *b = &blockReader{marks: []mark{{offset, *b}}}, block.Block{}
		return e.Retain()
	}
	e := newExcerpt(offset, int(b.Size))
	for piece := b.Peek(); len(piece) > 0; piece = b.Peek() {
		e.buffer.Data = append(e.buffer.Data, piece...)
		b.Skip(len(piece))
	}
	b.Release()
	return e
}

// Retain adds a user.
func (e *Excerpt) Retain() *Excerpt {
	e.users.Add(1)
	return e
}

// Release removes a user.
func (e *Excerpt) Release() {
	if left := e.users.Add(-1); left > 0 {
		return
	}
	e.buffer.Release(&excerptBuffers)
	if e.whole != nil {
		e.whole.marks[0].state.Release()
	}
}

func (e *Excerpt) holds(offset int64) bool { return offset >= e.Start && offset < e.End }

// CopyTo fills p from an offset that e holds, as far as e goes.
func (e *Excerpt) CopyTo(p []byte, offset int64) int {
	if e.whole == nil {
		return copy(p, e.buffer.Data[offset-e.Start:])
	}
	p = p[:min(int64(len(p)), e.End-offset)]
	e.whole.readAt(p, offset)
	return len(p)
}

// Part returns a copy of up to size bytes, from an offset that e holds.
func (e *Excerpt) Part(offset, size int64) *Excerpt {
	size = min(size, e.End-offset)
	part := newExcerpt(offset, int(size))
	part.buffer.Data = part.buffer.Data[:size]
	e.CopyTo(part.buffer.Data, offset)
	return part
}

// A blockReader reads at any offset of a Block that yields its data in pieces, and
// only forwards. It saves the Block's state before each piece, so that a read
// expands only the pieces that it touches.
type blockReader struct {
	mu          sync.Mutex
	piece       []byte
	pieceOffset int64
	marks       []mark // for the pieces met so far, and the one after them
}

type mark struct {
	offset int64
	state  block.Block // all states share one buffer
}

// readAt fills p, which ends within the block.
func (r *blockReader) readAt(p []byte, offset int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(p) > 0 {
		if at := offset - r.pieceOffset; at >= 0 && at < int64(len(r.piece)) {
			n := copy(p, r.piece[at:])
			p, offset = p[n:], offset+int64(n)
		} else {
			r.expand(sort.Search(len(r.marks), func(i int) bool { return r.marks[i].offset > offset }) - 1)
		}
	}
}

// expand makes the piece at mark i the current one.
func (r *blockReader) expand(i int) {
	state := r.marks[i].state
	r.piece, r.pieceOffset = state.Peek(), r.marks[i].offset
	if i == len(r.marks)-1 {
		state.Skip(len(r.piece))
		r.marks = append(r.marks, mark{r.pieceOffset + int64(len(r.piece)), state})
	}
}
