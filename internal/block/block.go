package block

import (
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/pool"
	"github.com/bzip2/bzip2/internal/rle"
)

// A Block holds the verified data of a decoded block, and a position in it.
//
// The data can be 52 times its packed size. If it is more than one and a half
// times, the Block keeps the packed bytes and expands them piece by piece, so
// its memory is bounded whatever the input.
type Block struct {
	Start, End int64 // in bits, from the magic on
	Size       int64 // of the data
	PackedSize int
	CRC        uint32

	buf      []byte // the data; or the packed bytes, then room for a piece
	isPacked bool
	expander rle.Expander
	unread   []byte
}

// Blocks holds the Blocks that no stream is using.
var Blocks pool.Of[Block]

func bufferSize(packed int) int { return packed + max(packed/2, 1024) }

// unpack undoes the first run-length stage and verifies the result.
func (b *Block) unpack(packed []byte, sum uint32, limit int) error {
	const pieceSize = 128 << 10 // still in the cache when the CRC reads it
	b.buf = pool.Grow(b.buf[:0], bufferSize(len(packed)), bufferSize(limit))
	b.buf = b.buf[:cap(b.buf)]
	b.expander.Reset(packed)
	for at := 0; !b.expander.Done(); {
		if at == len(b.buf) {
			at, b.isPacked = max(at-pieceSize, 0), true
		}
		piece := b.buf[at:min(at+pieceSize, len(b.buf))]
		piece = piece[:b.expander.Expand(piece)]
		b.CRC = crc.Update(b.CRC, piece)
		b.Size += int64(len(piece))
		at += len(piece)
	}
	missingCount := b.expander.MissingCount()
	b.expander.Reset(nil)
	if missingCount {
		return errMissingCount
	}
	if b.CRC != sum {
		return errChecksum
	}
	b.PackedSize = len(packed)
	if b.isPacked {
		copy(b.buf, packed)
	}
	b.Rewind()
	return nil
}

// Rewind goes back to the start of the data.
func (b *Block) Rewind() {
	if b.isPacked {
		b.unread = nil
		b.expander.Reset(b.buf[:b.PackedSize])
	} else {
		b.unread = b.buf[:b.Size]
	}
}

// Peek returns some of the unread data, or nothing if all has been read. The
// bytes are valid until the next call of Peek.
func (b *Block) Peek() []byte {
	if len(b.unread) == 0 && !b.expander.Done() {
		room := b.buf[b.PackedSize:]
		b.unread = room[:b.expander.Expand(room)]
	}
	return b.unread
}

// Done reports whether all the data has been read.
func (b *Block) Done() bool { return len(b.unread) == 0 && b.expander.Done() }

// Skip marks n of the bytes that Peek returned as read.
func (b *Block) Skip(n int) { b.unread = b.unread[n:] }
