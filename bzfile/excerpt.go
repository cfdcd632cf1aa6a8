package bzfile

import (
	"sort"
	"sync"

	"github.com/bzip2/bzip2/internal/block"
)

// An excerpt is the decoded data of a block, or a part of that. Its data never
// changes, so it stays readable when the cache has dropped it.
type excerpt struct {
	start, end int64 // in the file's data
	data       []byte
	runs       *runReader // in place of data, for a block that is mostly runs
}

// maxExcerptCost bounds the memory of a decoded block. A block's data can reach
// 46 MB, so data that is longer than this stays in its RLE1 form, which is not.
const maxExcerptCost = 1_400_000

// takeData returns the data of b, which is unread and starts at offset. It empties b.
func takeData(b *block.Block, offset int64) excerpt {
	e := excerpt{start: offset, end: offset + b.Size}
	if b.Size > maxExcerptCost {
		e.runs = &runReader{marks: []mark{{offset, *b}}}
		*b = block.Block{} // the buffer is now the runReader's
		return e
	}
	// A copy has the data's exact size, whereas b's buffer may be far larger.
	e.data = make([]byte, 0, b.Size)
	for piece := b.Peek(); len(piece) > 0; piece = b.Peek() {
		e.data = append(e.data, piece...)
		b.Skip(len(piece))
	}
	b.Release()
	return e
}

func (e *excerpt) holds(offset int64) bool { return offset >= e.start && offset < e.end }

// cost estimates the memory that e takes in the cache.
func (e *excerpt) cost() int64 {
	const bookkeeping = 256
	return min(e.end-e.start, maxExcerptCost) + bookkeeping
}

// readAt fills p from an offset that e holds, as far as e goes.
func (e *excerpt) readAt(p []byte, offset int64) int {
	if e.runs == nil {
		return copy(p, e.data[offset-e.start:])
	}
	p = p[:min(int64(len(p)), e.end-offset)]
	e.runs.readAt(p, offset)
	return len(p)
}

// part returns a copy of up to size bytes, from an offset that e holds.
func (e *excerpt) part(offset, size int64) excerpt {
	data := make([]byte, min(size, e.end-offset))
	return excerpt{start: offset, end: offset + int64(e.readAt(data, offset)), data: data}
}

// A runReader reads at any offset of a Block that yields its data in pieces, and
// only forwards. It saves the Block's state before each piece, so that a read
// expands only the pieces that it touches.
type runReader struct {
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
func (r *runReader) readAt(p []byte, offset int64) {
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
func (r *runReader) expand(i int) {
	state := r.marks[i].state
	r.piece, r.pieceOffset = state.Peek(), r.marks[i].offset
	if i == len(r.marks)-1 {
		state.Skip(len(r.piece))
		r.marks = append(r.marks, mark{r.pieceOffset + int64(len(r.piece)), state})
	}
}
