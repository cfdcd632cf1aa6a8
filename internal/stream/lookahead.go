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
// the pieces. Each is only a guess, since the same bits can occur inside a block.
//
// The Decoder still follows the file from each block's end to the next one's start,
// reading through the pieces. Where it arrives at the start of a piece that decoded
// without error, it takes the result and skips to that block's end. Anywhere else it
// decodes for itself. Its bytes and errors are thus the same with and without workers.

const (
	// maxPiece exceeds any block that a real encoder writes.
	maxPiece = 930_000

	// After a wrong guess, none is made for this many bytes. A false block of 40 bytes
	// can take as long to decode as a full one, and this bounds the time lost.
	backOff = 1 << 20

	// stageSize is the most bytes that are read and searched for magics at once.
	stageSize = 64 << 10
)

// A piece is a stretch of the input. Neighbours share the byte in which a magic
// starts, unless it starts on a byte border.
type piece struct {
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
	pieces       pool.Of[piece]
	pieceBuffers pool.Buffers[byte]
)

func newPiece(offset, magic int64) *piece {
	p := pieces.Get()
	p.offset, p.magic = offset, magic
	return p
}

// recycle gives back p and its memory.
func (p *piece) recycle() {
	p.buf.Release(&pieceBuffers)
	p.block.Release()
	*p = piece{}
	pieces.Put(p)
}

func (p *piece) end() int64 { return p.offset + int64(len(p.buf.Data)) }

// Run sees no input past the piece, so all guesses together read each byte once.
func (p *piece) Run(d *block.Decoder) {
	if p.magic == noGuess {
		return
	}
	p.in.ResetBytes(p.buf.Data, p.magic)
	if _, err := p.in.ReadBits(block.MagicBits); err == nil {
		p.decoded = d.Decode(&p.block, &p.in, block.MaxRLE1Size, p.slots) == nil
	}
}

// A lookahead stands between the source and the Decoder, as an io.Reader.
type lookahead struct {
	queue *ordered.Queue[block.Decoder, *piece]
	open  *piece // follows the queue, and is still growing

	slots       *limiter.Limiter
	src         io.Reader
	err         error
	stage       []byte // read from src; from open.end() on, in no piece yet
	stageOffset int64
	scanned     int64 // the bit offset from which to look for the next magic

	position int64 // of Read, in bytes
}

func newLookahead(workers int) *lookahead {
	return &lookahead{queue: ordered.New[block.Decoder, *piece](workers, &block.Decoders)}
}

// reset starts on src, whose next byte lies at offset.
func (l *lookahead) reset(src io.Reader, offset int64, slots *limiter.Limiter) {
	*l = lookahead{queue: l.queue, slots: slots, stage: l.stage[:0], src: src, stageOffset: offset, scanned: offset * 8, position: offset}
	l.open = newPiece(offset, noGuess)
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

// advance adds input to the open piece, and queues that if it is complete.
func (l *lookahead) advance() {
	stageEnd := l.stageOffset + int64(len(l.stage))
	if found := findBlockMagic(l.stage, min(l.scanned, stageEnd*8)-l.stageOffset*8); found >= 0 {
		magic := l.stageOffset*8 + found
		l.scanned = magic + 1
		l.extend((magic + 7) / 8)
		l.cut(magic/8, magic)
		return
	}
	if l.err != nil {
		l.extend(stageEnd)
		l.push()
		return
	}

	// The last bytes stay staged: they may be the start of a magic.
	kept := max(stageEnd-magicSpan+1, l.open.end())
	l.scanned = max(l.scanned, kept*8)
	if l.extend(kept); len(l.open.buf.Data) > maxPiece {
		l.cut(kept, noGuess)
	}
	l.stage = l.stage[:copy(l.stage, l.stage[kept-l.stageOffset:])]
	l.stageOffset = kept
	l.stage = pool.Grow(l.stage, min(max(4*len(l.open.buf.Data), 4<<10), stageSize), stageSize)
	var n int
	n, l.err = block.ReadSome(l.src, l.stage[len(l.stage):cap(l.stage)])
	l.stage = l.stage[:len(l.stage)+n]
}

// extend moves the staged bytes up to end into the open piece.
func (l *lookahead) extend(end int64) {
	p := l.open
	more := l.stage[p.end()-l.stageOffset : end-l.stageOffset]
	p.buf.Grow(&pieceBuffers, len(p.buf.Data)+len(more), maxPiece+stageSize)
	p.buf.Data = append(p.buf.Data, more...)
}

// cut queues the open piece and opens the next.
func (l *lookahead) cut(offset, magic int64) {
	if len(l.open.buf.Data) == 0 {
		l.open.recycle()
	} else {
		l.push()
	}
	l.open = newPiece(offset, magic)
}

// push queues the open piece.
func (l *lookahead) push() {
	l.open.slots = l.slots
	l.queue.Push(l.open)
	l.open = nil
}

// Read yields the input for the Decoder's own use.
func (l *lookahead) Read(p []byte) (int, error) {
	for {
		if l.fill(); l.queue.Len() == 0 {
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
	p := l.queue.Wait()
	if !p.decoded || p.block.RLE1Size > limit {
		return nil
	}
	p.taken, l.position = true, p.block.End/8
	return &p.block
}
