package wzip

import (
	"bytes"
	"encoding/binary"

	"github.com/bzip2/bzip2/wzip/internal/wavelet"
)

// The container, which docs/wzip-format.md specifies in full:
//
//	stream = "WZIP" version coder block* 0 checksum
//	block  = length size origin alphabet tree checksum   if size < length
//	       | length size data checksum                   if size = length
//
// Each checksum covers all of the stream before it: every header as it is written,
// and every block's data as it is before compression. So a block is valid only in
// its own place, and the end mark only after the last one.

const (
	magic   = "WZIP"
	version = 1

	maxBlockSize     = 16 << 20
	defaultBlockSize = 4 << 20
	_                = uint(wavelet.MaxLen - maxBlockSize) // does not compile if a tree cannot hold a block

	maxNumberLen = 4 // bytes of a uvarint up to maxBlockSize
	checksumLen  = 4
	endMark      = 0 // in place of a block's length

	// The alphabet is a bitmap of the groups of bytes in use, then one for each of those.
	groupLen = 16
	firstBit = 1 << (groupLen - 1)
)

type blockHeader struct {
	length int // of the data
	size   int // of the body: the tree, or the data itself

	// A stored block has neither of these.
	origin   int
	alphabet []byte
}

func (h *blockHeader) stored() bool { return h.size == h.length }

// uniform reports whether the block is one byte repeated, which needs no tree.
func (h *blockHeader) uniform() bool { return len(h.alphabet) == 1 }

func (h *blockHeader) equal(other *blockHeader) bool {
	return h.length == other.length && h.size == other.size && h.origin == other.origin && bytes.Equal(h.alphabet, other.alphabet)
}

func (h *blockHeader) appendTo(dst []byte) []byte {
	dst = binary.AppendUvarint(dst, uint64(h.length))
	dst = binary.AppendUvarint(dst, uint64(h.size))
	if h.stored() {
		return dst
	}
	dst = binary.AppendUvarint(dst, uint64(h.origin))

	var inUse uint16
	var groups [groupLen]uint16
	for _, b := range h.alphabet {
		inUse |= firstBit >> (b / groupLen)
		groups[b/groupLen] |= firstBit >> (b % groupLen)
	}
	dst = binary.BigEndian.AppendUint16(dst, inUse)
	for _, group := range groups {
		if group != 0 {
			dst = binary.BigEndian.AppendUint16(dst, group)
		}
	}
	return dst
}
