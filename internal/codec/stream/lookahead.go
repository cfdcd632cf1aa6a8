package stream

import (
	"io"

	"github.com/bzip2/bzip2/internal/base/limiter"
	"github.com/bzip2/bzip2/internal/base/ordered"
	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/internal/codec/block"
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
//
// A read of the source may wait for long, and blocks cannot be handed over meanwhile.
// So the source is read only while none is ready: see mayRead.

const (
	// maxChunk exceeds any block that a real encoder writes.
	maxChunk = 930_000

	// After a wrong guess, none is made for this many bytes. A false block of 40 bytes
	// can take as long to decode as a full one, and this bounds the time lost.
	backOff = 1 << 20

	// These bound the bytes that are read and searched for magics at once. Reads grow
	// with the input, so that a short message takes little memory and is not kept waiting.
	minPending, maxPending = 4 << 10, 64 << 10
)

// A chunk is a stretch of the input. Neighbours share the byte in which a magic
// starts, unless it starts on a byte border.
type chunk struct {
	offset int64 // of buf, in bytes
	buf    pool.Buffer[byte]
	magic  int64 // the bit offset of the guess at its start, or noGuess

	slots   *limiter.Limiter
	block   block.Block
	decoded bool
	reached bool // by the Decoder, so the guess was right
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
	if c.magic != noGuess {
		c.decoded = DecodeAt(d, &c.block, c.buf.Data, c.magic, c.slots) == nil
	}
}

// DecodeAt reads into b the block, of any level, whose magic lies at a bit offset of a
// file. data starts with the byte of that bit.
func DecodeAt(d *block.Decoder, b *block.Block, data []byte, start int64, slots *limiter.Limiter) error {
	var in block.Input
	in.ResetBytes(data, start)
	if magic, _ := in.ReadBits(block.MagicBits); magic != block.Magic {
		return ErrBlockMagic
	}
	return d.Decode(b, &in, block.MaxRLE1Size, slots)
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

	origin   int64 // where the source started, in bytes
	position int64 // of Read, likewise

	prompt     bool // the source is a file, or says when it pauses
	delivered  bool // the Decoder has had a block
	replace    bool // a chunk has left the queue, and none has come since
	emptyReads int  // in a row; with any, the source has paused
}

func newLookahead(workers int) *lookahead {
	return &lookahead{queue: ordered.New[block.Decoder, *chunk](workers, &block.Decoders)}
}

// reset starts on src, whose next byte lies at offset.
func (l *lookahead) reset(src io.Reader, offset int64, slots *limiter.Limiter) {
	*l = lookahead{queue: l.queue, slots: slots, pending: l.pending[:0], src: src, pendingOffset: offset, scanned: offset * 8, origin: offset, position: offset}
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

// fill keeps the workers busy, as far as that holds back no block.
func (l *lookahead) fill() {
	for l.open != nil && !l.queue.Full() {
		end := l.pendingOffset + int64(len(l.pending))
		switch magic := l.nextMagic(end); {
		case magic >= 0:
			l.extend((magic + 7) / 8)
			l.cut(magic/8, magic)
		case l.err != nil:
			l.extend(end)
			l.push()
		case l.open.offset < end && l.mustNotWait():
			l.scanned = max(l.scanned, end*8)
			l.extend(end)
			l.cut(end, noGuess)
		case len(l.open.buf.Data) > maxChunk:
			l.cut(l.open.end(), noGuess)
		case l.mayRead():
			l.readSource(end)
		default:
			return
		}
	}
}

// nextMagic returns the bit offset of the next block magic in the pending bytes, or -1.
func (l *lookahead) nextMagic(end int64) int64 {
	found := findBlockMagic(l.pending, min(l.scanned, end*8)-l.pendingOffset*8)
	if found < 0 {
		l.scanned = max(l.scanned, (end-magicSpan+1)*8)
		return -1
	}
	magic := l.pendingOffset*8 + found
	l.scanned = magic + 1
	return magic
}

// firstBlockGoesAlone reports whether the first block is under way from a source that may
// stall without notice. That block is decoded as it arrives, as it is without workers.
func (l *lookahead) firstBlockGoesAlone() bool { return !l.prompt && !l.delivered }

// mustNotWait reports whether the open chunk is needed as it is. It may hold a whole
// block, after which no magic has come yet.
func (l *lookahead) mustNotWait() bool {
	return l.emptyReads > 0 || l.firstBlockGoesAlone() && l.queue.Len() == 0
}

// mayRead reports whether the source may be read before the Decoder goes on.
func (l *lookahead) mayRead() bool {
	switch {
	case l.queue.Len() == 0:
		return true
	case l.emptyReads > 0 || l.firstBlockGoesAlone():
		return false
	case l.prompt && l.replace:
		return true // or a slow caller would empty the queue, and then wait for it
	}
	return l.queue.Front().magic != noGuess && !l.queue.Ready()
}

// readSource moves the pending bytes, which stop at end, to the open chunk and reads more.
func (l *lookahead) readSource(end int64) {
	kept := max(end-magicSpan+1, l.open.end()) // the last bytes may be the start of a magic
	l.extend(kept)
	l.pending = l.pending[:copy(l.pending, l.pending[kept-l.pendingOffset:])]
	l.pendingOffset = kept
	size := int(min(max((end-l.origin)/8, minPending), maxPending))
	l.pending = pool.Grow(l.pending, len(l.pending)+size, maxPending+magicSpan)
	var n int
	n, l.err = block.ReadOnce(l.src, l.pending[len(l.pending):][:size])
	l.pending = l.pending[:len(l.pending)+n]
	l.emptyReads++
	if n > 0 {
		l.emptyReads = 0
	} else if l.emptyReads == block.Patience && l.err == nil {
		l.err = io.ErrNoProgress
	}
}

// extend moves the pending bytes up to end into the open chunk.
func (l *lookahead) extend(end int64) {
	c := l.open
	more := l.pending[c.end()-l.pendingOffset : end-l.pendingOffset]
	c.buf.Grow(&chunkBuffers, len(c.buf.Data)+len(more), maxChunk+2*maxPending)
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
	l.open, l.replace = nil, false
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
		l.replace = true
		if passed.magic != noGuess && !passed.reached {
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
	c.reached = true
	if !c.decoded || c.block.RLE1Size > limit {
		return nil
	}
	l.delivered, l.position = true, c.block.End/8
	return &c.block
}

// do runs the job of a block that take did not have.
func (l *lookahead) do(job *inlineJob) {
	l.queue.Do(job)
	l.delivered = true
}
