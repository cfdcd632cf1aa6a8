package stream

import (
	"io"

	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/limiter"
	"github.com/bzip2/bzip2/internal/ordered"
	"github.com/bzip2/bzip2/internal/pool"
)

// This file has the parallel decoder, which is speculative.
//
// A file does not say where its blocks start, but each starts with the magic. So
// the lookahead reads ahead, cuts the input at every magic, and lets workers decode
// the chunks. Each is only a guess, since the same bits can occur inside a block.
//
// The Decoder still follows the file from each block's end to the next one's start,
// reading through the chunks. Where it arrives at the start of a chunk that decoded
// without error, it takes the result and skips to that block's end. Anywhere else it
// decodes for itself. Its bytes and errors are thus the same with and without workers.

const (
	// maxChunk exceeds any block that a real encoder writes.
	maxChunk = 930_000

	// After a wrong guess, none is made for this many bytes. A false block of 40 bytes
	// can take as long to decode as a full one, and this bounds the time lost.
	backOff = 1 << 20

	// These bound the bytes that are read and searched for magics at once. Reads grow
	// with the chunk, so that a short message takes little memory.
	minPending, maxPending = 4 << 10, 64 << 10
)

// A chunk is a stretch of the input. Neighbours share the byte in which a magic
// starts, unless it starts on a byte border.
type chunk struct {
	offset int64 // of buf, in bytes
	buf    pool.Buffer[byte]
	magic  int64 // the bit offset of the guess at its start, or noGuess

	slots   *limiter.Limiter
	in      block.Input
	block   block.Block
	decoded bool
	taken   bool
}

const noGuess = -1

var (
	chunks       pool.Of[chunk]
	chunkBuffers pool.Buffers[byte]
)

func newChunk(offset, magic int64) *chunk {
	c := chunks.Get()
	c.offset, c.magic = offset, magic
	return c
}

// recycle gives back c and its memory.
func (c *chunk) recycle() {
	c.buf.Release(&chunkBuffers)
	c.block.Release()
	*c = chunk{}
	chunks.Put(c)
}

func (c *chunk) end() int64 { return c.offset + int64(len(c.buf.Data)) }

// Run sees no input past the chunk, so all guesses together read each byte once.
func (c *chunk) Run(d *block.Decoder) {
	if c.magic == noGuess {
		return
	}
	c.in.ResetBytes(c.buf.Data, c.magic)
	if _, err := c.in.ReadBits(block.MagicBits); err == nil {
		c.decoded = d.Decode(&c.block, &c.in, block.MaxRLE1Size, c.slots) == nil
	}
}

// A lookahead stands between the source and the Decoder, as an io.Reader.
type lookahead struct {
	queue *ordered.Queue[block.Decoder, *chunk]
	open  *chunk // follows the queue, and is still growing

	slots         *limiter.Limiter
	src           io.Reader
	err           error
	pending       []byte // read from src; from open.end() on, in no chunk yet
	pendingOffset int64
	scanned       int64 // the bit offset from which to look for the next magic

	position int64 // of Read, in bytes
}

func newLookahead(workers int) *lookahead {
	return &lookahead{queue: ordered.New[block.Decoder, *chunk](workers, &block.Decoders)}
}

// reset starts on src, whose next byte lies at offset.
func (l *lookahead) reset(src io.Reader, offset int64, slots *limiter.Limiter) {
	*l = lookahead{queue: l.queue, slots: slots, pending: l.pending[:0], src: src, pendingOffset: offset, scanned: offset * 8, position: offset}
	l.open = newChunk(offset, noGuess)
}

func (l *lookahead) release() {
	for l.queue.Len() > 0 {
		l.queue.Pop().recycle()
	}
	if l.open != nil {
		l.open.recycle()
	}
	l.open, l.src = nil, nil
}

// fill keeps the workers busy, as long as there is input.
func (l *lookahead) fill() {
	for l.open != nil && !l.queue.Full() {
		l.advance()
	}
}

// advance adds input to the open chunk, and queues that if it is complete.
func (l *lookahead) advance() {
	pendingEnd := l.pendingOffset + int64(len(l.pending))
	if found := findBlockMagic(l.pending, min(l.scanned, pendingEnd*8)-l.pendingOffset*8); found >= 0 {
		magic := l.pendingOffset*8 + found
		l.scanned = magic + 1
		l.extend((magic + 7) / 8)
		l.cut(magic/8, magic)
		return
	}
	if l.err != nil {
		l.extend(pendingEnd)
		l.push()
		return
	}

	// The last bytes stay pending: they may be the start of a magic.
	kept := max(pendingEnd-magicSpan+1, l.open.end())
	l.scanned = max(l.scanned, kept*8)
	l.extend(kept)
	if len(l.open.buf.Data) > maxChunk {
		l.cut(kept, noGuess)
	}
	l.pending = l.pending[:copy(l.pending, l.pending[kept-l.pendingOffset:])]
	l.pendingOffset = kept
	l.pending = pool.Grow(l.pending, min(max(4*len(l.open.buf.Data), minPending), maxPending), maxPending)
	var n int
	n, l.err = block.ReadSome(l.src, l.pending[len(l.pending):cap(l.pending)])
	l.pending = l.pending[:len(l.pending)+n]
}

// extend moves the pending bytes up to end into the open chunk.
func (l *lookahead) extend(end int64) {
	c := l.open
	more := l.pending[c.end()-l.pendingOffset : end-l.pendingOffset]
	c.buf.Grow(&chunkBuffers, len(c.buf.Data)+len(more), maxChunk+maxPending)
	c.buf.Data = append(c.buf.Data, more...)
}

// cut queues the open chunk and opens the next.
func (l *lookahead) cut(offset, magic int64) {
	if len(l.open.buf.Data) == 0 {
		l.open.recycle()
	} else {
		l.push()
	}
	l.open = newChunk(offset, magic)
}

// push queues the open chunk.
func (l *lookahead) push() {
	l.open.slots = l.slots
	l.queue.Push(l.open)
	l.open = nil
}

// Read yields the input for the Decoder's own use.
func (l *lookahead) Read(p []byte) (int, error) {
	for {
		l.fill()
		if l.queue.Len() == 0 {
			return 0, l.err
		}
		if front := l.queue.Front(); l.position < front.end() {
			n := copy(p, front.buf.Data[l.position-front.offset:])
			l.position += int64(n)
			return n, nil
		}
		passed := l.queue.Pop()
		if passed.magic != noGuess && !passed.taken {
			l.scanned = max(l.scanned, (l.position+backOff)*8)
		}
		passed.recycle()
	}
}

// take returns the block whose magic Read has just yielded from bit offset
// start, and moves to its end. It returns nil if there is no good result.
// The block is valid until the next Read.
func (l *lookahead) take(start int64, limit int) *block.Block {
	if l.queue.Len() == 0 || l.queue.Front().magic != start {
		return nil
	}
	c := l.queue.Wait()
	if !c.decoded || c.block.RLE1Size > limit {
		return nil
	}
	c.taken, l.position = true, c.block.End/8
	return &c.block
}
