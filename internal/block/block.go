package block

import (
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/pool"
	"github.com/bzip2/bzip2/internal/rle"
)

// A Block holds the verified data of a decoded block, and a position in it.
//
// The data can be 52 times its RLE1 size. If it is more than one and a half
// times, the Block keeps the RLE1 bytes and expands them piece by piece, so
// its memory is bounded whatever the input.
type Block struct {
	Start, End int64 // in bits, from the magic on
	Size       int64 // of the data
	RLE1Size   int
	CRC        uint32

	buf       []byte // the data; or the rle1 bytes, then room for a piece
	keepsRLE1 bool
	runs      rle.Decoder
	unread    []byte
}

// Blocks holds the Blocks that no stream is using.
var Blocks pool.Of[Block]

func bufferSize(rle1 int) int { return rle1 + max(rle1/2, 1024) }

// expand undoes the first run-length stage and verifies the result.
func (b *Block) expand(rle1 []byte, sum uint32, limit int) error {
	const pieceSize = 128 << 10 // still in the cache when the CRC reads it
	b.buf = pool.Grow(b.buf[:0], bufferSize(len(rle1)), bufferSize(limit))
	b.buf = b.buf[:cap(b.buf)]
	b.runs.Reset(rle1)
	for at := 0; !b.runs.Done(); {
		if at == len(b.buf) {
			at, b.keepsRLE1 = max(at-pieceSize, 0), true
		}
		piece := b.buf[at:min(at+pieceSize, len(b.buf))]
		piece = piece[:b.runs.Decode(piece)]
		b.CRC = crc.Update(b.CRC, piece)
		b.Size += int64(len(piece))
		at += len(piece)
	}
	missingCount := b.runs.MissingCount()
	b.runs.Reset(nil)
	if missingCount {
		return errMissingCount
	}
	if b.CRC != sum {
		return errChecksum
	}
	b.RLE1Size = len(rle1)
	if b.keepsRLE1 {
		copy(b.buf, rle1)
	}
	b.Rewind()
	return nil
}

// Rewind goes back to the start of the data.
func (b *Block) Rewind() {
	if b.keepsRLE1 {
		b.unread = nil
		b.runs.Reset(b.buf[:b.RLE1Size])
	} else {
		b.unread = b.buf[:b.Size]
	}
}

// Peek returns some of the unread data, or nothing if all has been read. The
// bytes are valid until the next call of Peek.
func (b *Block) Peek() []byte {
	if len(b.unread) == 0 && !b.runs.Done() {
		room := b.buf[b.RLE1Size:]
		b.unread = room[:b.runs.Decode(room)]
	}
	return b.unread
}

// Done reports whether all the data has been read.
func (b *Block) Done() bool { return len(b.unread) == 0 && b.runs.Done() }

// Skip marks n of the bytes that Peek returned as read.
func (b *Block) Skip(n int) { b.unread = b.unread[n:] }
