package block

import (
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/internal/codec/rle"
)

// A Block holds the verified data of a decoded block, and a position in it. A copy
// of a Block shares its buffer and has a position of its own.
//
// The data can be 52 times as long as its RLE1. A Block expands as much as fits its
// buffer, keeps the rest as RLE1 and expands that piece by piece, so its memory is
// bounded whatever the input.
type Block struct {
	Start, End int64 // in bits, from the magic on
	Size       int64 // of the data
	RLE1Size   int
	CRC        uint32

	// buf holds the start of the data, then room for a piece, then the rest of the
	// RLE1. At first it holds only the RLE1, at its end, which is expanded in place.
	buf    pool.Buffer[byte]
	room   []byte
	rest   rle.Decoder
	unread []byte
}

var blockBuffers pool.Buffers[byte]

// Release empties b and gives its buffer to other streams. No copy of b may be
// used afterwards.
func (b *Block) Release() {
	b.buf.Release(&blockBuffers)
	*b = Block{}
}

// Memory returns the size in bytes of b's buffer.
func (b *Block) Memory() int { return cap(b.buf.Data) }

// pieceSize is small enough that a piece is still in the cache when the CRC reads it.
const pieceSize = 128 << 10

// bufferSize leaves a short block the room to be expanded in one step.
func bufferSize(rle1 int) int { return rle1 + max(rle1/3, min(3*rle1, 30<<10)+2048) }

// roomForRLE1 returns the place for n bytes of RLE1, of at most limit.
func (b *Block) roomForRLE1(n, limit int) []byte {
	b.buf.Grow(&blockBuffers, bufferSize(n), bufferSize(limit))
	b.buf.Data = b.buf.Data[:cap(b.buf.Data)]
	return b.buf.Data[len(b.buf.Data)-n:]
}

// expand undoes the RLE1 in the place that roomForRLE1 gave, and verifies the result.
func (b *Block) expand(rle1 []byte, sum uint32) error {
	var runs rle.Decoder
	runs.Reset(rle1)
	buf := b.buf.Data
	gap := func() []byte { return buf[len(b.unread) : len(buf)-runs.Len()] }
	decode := func(piece []byte) int {
		piece = piece[:runs.Decode(piece[:min(len(piece), pieceSize)])]
		b.Size, b.CRC = b.Size+int64(len(piece)), crc.Update(b.CRC, piece)
		return len(piece)
	}
	// Expand into the gap before the unread RLE1. A step fills at most half of the gap,
	// so at least a quarter of its first size is left as the room for pieces.
	for least := len(gap()) / 2; !runs.Done() && len(gap()) >= least; {
		b.unread = buf[:len(b.unread)+decode(gap()[:len(gap())/2])]
	}
	b.room, b.rest = gap(), runs
	for !runs.Done() {
		decode(b.room)
	}
	var err error
	if runs.MissingCount() {
		err = errMissingCount
	} else if b.CRC != sum {
		err = errChecksum
	}
	if err != nil {
		b.unread, b.rest = nil, rle.Decoder{}
		return err
	}
	b.RLE1Size = len(rle1)
	return nil
}

// Peek returns some of the unread data, or nothing if all has been read. The
// bytes are valid until the next call of Peek on b or a copy.
func (b *Block) Peek() []byte {
	if len(b.unread) == 0 && !b.rest.Done() {
		b.unread = b.room[:b.rest.Decode(b.room)]
	}
	return b.unread
}

// Done reports whether all the data has been read.
func (b *Block) Done() bool { return len(b.unread) == 0 && b.rest.Done() }

// Skip marks n of the bytes that Peek returned as read.
func (b *Block) Skip(n int) { b.unread = b.unread[n:] }
