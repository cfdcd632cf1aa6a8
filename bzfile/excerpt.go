package bzfile

import (
	"math/bits"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/pool"
)

// An excerpt is the decoded data of a block, or a part of that. The data never
// changes, and is read without the cache's lock.
type excerpt struct {
	start, end int64 // in the file's data
	buffer     pool.Buffer[byte]
	whole      *blockReader // in place of buffer
	cost       int64        // an estimate of the memory that it takes in the cache

	// The last user gives the memory back. Left to the collector, each block would
	// be written to new pages, which BenchmarkFileInSequence shows.
	users atomic.Int32
}

var excerptBuffers pool.Buffers[byte]

const (
	slotCost     = 256 // the cache's own memory for each excerpt
	dataPerMarks = 200 // a blockReader's marks take at most a byte for so many of data
)

// newExcerpt returns one with a single user, and an empty buffer of enough capacity.
func newExcerpt(start int64, size int) *excerpt {
	e := &excerpt{start: start, end: start + int64(size)}
	// Rounded up by at most a sixteenth, a buffer fits later blocks of similar size.
	step := 1 << bits.Len(uint(size/32))
	capacity := size | (step - 1)
	e.buffer.Grow(&excerptBuffers, capacity, capacity)
	e.cost = int64(cap(e.buffer.Data)) + slotCost
	return e.retain()
}

// takeData returns the data of b, which is unread and starts at offset. It empties b.
func takeData(b *block.Block, offset int64) *excerpt {
	// Keeping b saves a copy, and leaves long runs unexpanded: its data can reach 46 MB.
	// But a short block may lie in a far larger buffer. Data fills three quarters of one
	// that was made for it, so below two thirds it is copied.
	if memory := int64(b.Memory()); b.Size >= memory*2/3 {
		e := &excerpt{start: offset, end: offset + b.Size, cost: memory + b.Size/dataPerMarks + slotCost}
		e.whole, *b = &blockReader{marks: []mark{{offset, *b}}}, block.Block{}
		return e.retain()
	}
	e := newExcerpt(offset, int(b.Size))
	for piece := b.Peek(); len(piece) > 0; piece = b.Peek() {
		e.buffer.Data = append(e.buffer.Data, piece...)
		b.Skip(len(piece))
	}
	b.Release()
	return e
}

func (e *excerpt) retain() *excerpt {
	e.users.Add(1)
	return e
}

func (e *excerpt) release() {
	if left := e.users.Add(-1); left > 0 {
		return
	}
	e.buffer.Release(&excerptBuffers)
	if e.whole != nil {
		e.whole.marks[0].state.Release()
	}
}

func (e *excerpt) holds(offset int64) bool { return offset >= e.start && offset < e.end }

// readAt fills p from an offset that e holds, as far as e goes.
func (e *excerpt) readAt(p []byte, offset int64) int {
	if e.whole == nil {
		return copy(p, e.buffer.Data[offset-e.start:])
	}
	p = p[:min(int64(len(p)), e.end-offset)]
	e.whole.readAt(p, offset)
	return len(p)
}

// part returns a copy of up to size bytes, from an offset that e holds.
func (e *excerpt) part(offset, size int64) *excerpt {
	size = min(size, e.end-offset)
	part := newExcerpt(offset, int(size))
	part.buffer.Data = part.buffer.Data[:size]
	e.readAt(part.buffer.Data, offset)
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
