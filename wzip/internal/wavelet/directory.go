package wavelet

import (
	"encoding/binary"
	"hash/crc32"
	"sync"

	"github.com/bzip2/bzip2/internal/base/bitstate"
)

// A gamma code can be decoded from its first bit, whatever comes before. So a rank
// query, for the ones before some position of a node, need not start at the node's
// start. A directory cuts each node's codes into pieces, and says how many bits and
// ones precede each piece. A query then decodes part of one piece.
//
// The saved directory lists the pieces of each node in turn:
//
//	piece = width<<1|bit zeros ones checksum
//
// with the width of its codes in bits, the bit that its first run repeats, the sums
// of its runs, and the CRC-32C of the bytes that its codes touch. As in the tree, a
// node ends where those sums reach its length.

const (
	// A piece takes about 9 bytes to describe. With one for so many bytes of the
	// column, the directory is 1.3% of it however well the tree compresses.
	columnBytesPerPiece = 700

	minPieceBits = 256      // a shorter piece takes longer to find than to decode
	maxPieceBits = 8 * 1024 // the format's limit, above all that columnBytesPerPiece gives

	minSavedPiece = 3 + crc32.Size // three numbers and a checksum
)

const errBadDirectory Error = "directory does not describe its tree"

var castagnoli = sync.OnceValue(func() *crc32.Table { return crc32.MakeTable(crc32.Castagnoli) })

// Checksum returns the CRC-32C of p. Most processors have an instruction for that
// CRC, which is fast on short input too.
func Checksum(p []byte) (sum uint32) {
	const perCall = 64 << 10 // hash/crc32's assembly cannot be preempted
	for ; len(p) > perCall; p = p[perCall:] {
		sum = crc32.Update(sum, castagnoli(), p[:perCall])
	}
	return crc32.Update(sum, castagnoli(), p)
}

// A cursor is at the start of a run.
type cursor struct {
	offset   uint32 // of the run's code, in bits
	position uint32 // the node's bits before the run, dummy included
	ones     uint32 // among those
	bit      uint32 // that the run repeats
}

// A piece ends where the next starts. An empty one closes each node.
type piece struct {
	code           uint32 // its first cursor's offset<<1 | bit
	position, ones uint32
	checksum       uint32
}

func (p *piece) offset() uint32   { return p.code >> 1 }
func (p *piece) firstBit() uint32 { return p.code & 1 }

// bytesBetween returns the bytes that a range of bits touches.
func bytesBetween(startBit, endBit uint32) (start, end int) {
	return int(startBit / 8), int((endBit + 7) / 8)
}

// AppendDirectory appends the saved directory of a gamma-coded tree, which
// [Decoder.Reset] has accepted and which is shorter than its column.
func AppendDirectory(dst, tree []byte, symbols, length int) []byte {
	pieceBits := uint32(max(8*int64(len(tree))*columnBytesPerPiece/int64(length), minPieceBits))
	var c cursor
	var lengths nodeLengths
	_ = lengths.derive(symbols, length, func(_, total int) (int, error) { // the tree is valid
		for c = (cursor{offset: c.offset}); c.position < uint32(total); {
			first := c
			c.advance(tree, min(c.offset+pieceBits, 8*uint32(len(tree))), uint32(total))
			ones := c.ones - first.ones
			dst = binary.AppendUvarint(dst, uint64(((c.offset-first.offset)<<1)|first.bit))
			dst = binary.AppendUvarint(dst, uint64(c.position-first.position-ones))
			dst = binary.AppendUvarint(dst, uint64(ones))
			start, end := bytesBetween(first.offset, c.offset)
			dst = binary.BigEndian.AppendUint32(dst, Checksum(tree[start:end]))
		}
		return int(c.ones), nil
	})
	return dst
}

// A Directory is what a [Ranker] needs besides the tree. It does not change.
type Directory struct {
	alphabet []byte
	firstRow []uint32  // by symbol: how many bytes of the column are lower
	nodes    [][]piece // by inner node
}

// ParseDirectory reads what AppendDirectory wrote for a tree of size bytes, at most
// MaxLen. It keeps alphabet, which has two or more symbols.
func ParseDirectory(saved, alphabet []byte, length, size int) (*Directory, error) {
	symbols := len(alphabet)
	if len(saved) < (symbols-1)*minSavedPiece {
		return nil, errBadDirectory
	}
	d := &Directory{alphabet, make([]uint32, symbols), make([][]piece, symbols)}
	pieces := make([]piece, 0, len(saved)/minSavedPiece+symbols)
	var offset uint32
	var lengths nodeLengths
	err := lengths.derive(symbols, length, func(u, total int) (int, error) {
		first := len(pieces)
		var position, ones uint32
		for position < uint32(total) {
			var fields [3]uint32
			for i := range fields {
				value, n := binary.Uvarint(saved)
				if n <= 0 || value > MaxLen {
					return 0, errBadDirectory
				}
				fields[i], saved = uint32(value), saved[n:]
			}
			width, firstBit, ownZeros, ownOnes := fields[0]>>1, fields[0]&1, fields[1], fields[2]
			bitCount := ownZeros + ownOnes
			if len(saved) < crc32.Size || width > min(maxPieceBits, 8*uint32(size)-offset) ||
				bitCount == 0 || bitCount > uint32(total)-position {
				return 0, errBadDirectory
			}
			pieces = append(pieces, piece{(offset << 1) | firstBit, position, ones, binary.BigEndian.Uint32(saved)})
			saved = saved[crc32.Size:]
			offset, position, ones = offset+width, position+bitCount, ones+ownOnes
		}
		pieces = append(pieces, piece{code: offset << 1, position: position, ones: ones})
		d.nodes[u] = pieces[first:]
		return int(ones), nil
	})
	if _, end := bytesBetween(0, offset); err != nil || len(saved) > 0 || end != size {
		return nil, errBadDirectory
	}
	for s := 1; s < symbols; s++ {
		d.firstRow[s] = d.firstRow[s-1] + uint32(lengths[symbols+s-1])
	}
	return d, nil
}

// A skipEntry describes the whole codes at the start of skipBits bits. From the
// lowest, its bytes are: their width, with the parity of their number in the top
// bit; the sum of their runs, which is 0 if the first code is longer; and the ones
// among those, if the first run is of zeros and if it is of ones.
type skipEntry uint32

const (
	skipBits       = 12 // gives a table of 16 KiB, which fits the L1 cache
	skipsPerWindow = bitstate.WindowBits / skipBits
)

// width is masked to 6 bits, not 7, so that a shift by it needs no check.
func (e skipEntry) width() uint32  { return uint32(e) & 63 }
func (e skipEntry) parity() uint32 { return uint32(e>>7) & 1 }
func (e skipEntry) sum() uint32    { return uint32(byte(e >> 8)) }

func (e skipEntry) ones(firstBit uint32) uint32 { return uint32(byte(e >> ((16 + 8*firstBit) & 31))) }

// within reports whether e has a code, and its runs take at most left bits. Subtracting
// 1 wraps a sum of 0 round, so one comparison tells both.
func (e skipEntry) within(left uint32) bool { return e.sum()-1 < left }

var skipTable = sync.OnceValue(func() *[1 << skipBits]skipEntry {
	table := new([1 << skipBits]skipEntry)
	for index := range table {
		var width, parity uint64
		var sums [2]uint64 // of the runs with even and odd indexes
		for {
			run, n := firstGamma(uint64(index) << (64 - skipBits + width))
			if width+uint64(n) > skipBits {
				break
			}
			sums[parity] += run
			width, parity = width+uint64(n), parity^1
		}
		table[index] = skipEntry(width | (parity << 7) | ((sums[0] + sums[1]) << 8) | (sums[1] << 16) | (sums[0] << 24))
	}
	return table
})

// advance moves c to the run that holds the bit at target. It stops sooner at an
// invalid code, and within a few codes of passing the offset end, which is in src.
func (c *cursor) advance(src []byte, end, target uint32) {
	table := skipTable()
	offset, left, ones, bit := c.offset, target-c.position, c.ones, c.bit
	for offset < end {
		window := windowAt(src, offset)
		entry := table[window>>(64-skipBits)]
		if !entry.within(left) {
			run, width := firstGamma(window)
			if width > maxGammaBits || run > uint64(left) {
				break
			}
			offset += uint32(width)
			left -= uint32(run)
			ones += uint32(run) & -bit // a mask: all ones during a run of ones
			bit ^= 1
			continue
		}
		for i := 0; i < skipsPerWindow && entry.within(left); i++ {
			window <<= entry.width()
			offset += entry.width()
			left -= entry.sum()
			ones += entry.ones(bit)
			bit ^= entry.parity()
			entry = table[window>>(64-skipBits)]
		}
	}
	*c = cursor{offset, target - left, ones, bit}
}

func windowAt(src []byte, offset uint32) uint64 {
	var r bitstate.Reader
	r.Set(src, int64(offset))
	return r.Window()
}
