package wzip

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"

	"github.com/bzip2/bzip2/crc"
)

// A parser reads the fields of the container, and keeps the stream's checksum.
// Its first error sticks, and the fields after that read as zero.
type parser struct {
	src *bufio.Reader
	sum uint32
	err error

	field [checksumLen]byte // here, since a local one would escape to the heap
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

// more waits for a byte, and reports whether one came. Only the source's own
// errors count as failures.
func (p *parser) more() bool {
	if p.err != nil {
		return false
	}
	_, err := p.src.Peek(1)
	if err != io.EOF {
		p.err = err
	}
	return err == nil
}

// appendBytes appends the next n bytes to dst, which grows only as they arrive.
func (p *parser) appendBytes(dst []byte, n int) []byte {
	for n > 0 {
		if !p.more() {
			p.fail(io.ErrUnexpectedEOF)
			break
		}
		// Neither call can fail for bytes that are in the buffer.
		piece, _ := p.src.Peek(min(n, p.src.Buffered()))
		if cap(dst)-len(dst) < len(piece) {
			dst = slices.Grow(dst, min(n, 3*len(dst)+len(piece)))
		}
		dst = append(dst, piece...)
		_, _ = p.src.Discard(len(piece))
		n -= len(piece)
	}
	return dst
}

func (p *parser) readField(n int) []byte {
	clear(p.field[:])
	p.appendBytes(p.field[:0], n)
	return p.field[:n]
}

// byte reads a byte of a header.
func (p *parser) byte() byte {
	b := p.readField(1)
	p.sum = crc.Update(p.sum, b)
	return b[0]
}

func (p *parser) uint16() uint16 { return uint16(p.byte())<<8 | uint16(p.byte()) }

// number reads a uvarint, which must be at most limit.
func (p *parser) number(name string, limit int) int {
	for i, value := 0, 0; i < maxNumberLen; i++ {
		b := p.byte()
		if value |= int(b&0x7f) << (7 * i); value > limit {
			break
		}
		if b < 0x80 {
			return value
		}
	}
	p.fail(corrupt("%s is over the limit of %d", name, limit))
	return 0
}

// checksum reads a stored checksum, which is not itself summed.
func (p *parser) checksum() uint32 { return binary.BigEndian.Uint32(p.readField(checksumLen)) }

// streamHeader starts a stream. It fails with notWzip if something else follows.
func (p *parser) streamHeader(notWzip error) Coder {
	p.sum = 0
	for i := range len(magic) {
		if p.byte() != magic[i] {
			p.fail(notWzip)
		}
	}
	if v := p.byte(); v != version {
		p.fail(corrupt("format version is %d, and this release reads only %d", v, version))
	}
	coder := Coder(p.byte())
	if coder > Adaptive {
		p.fail(corrupt("unknown coder %d", coder))
	}
	return coder
}

// blockHeader reads into h, whose length is endMark at the end of a stream.
func (p *parser) blockHeader(h *blockHeader) {
	*h = blockHeader{length: p.number("block length", maxBlockSize), alphabet: h.alphabet[:0]}
	if h.length == endMark {
		return
	}
	if h.size = p.number("compressed size", h.length); h.stored() {
		return
	}
	h.origin = p.number("origin", h.length-1)
	inUse := p.uint16()
	for i := range groupLen {
		if inUse<<i&firstBit == 0 {
			continue
		}
		group := p.uint16()
		for j := range groupLen {
			if group<<j&firstBit != 0 {
				h.alphabet = append(h.alphabet, byte(i*groupLen+j))
			}
		}
	}
	switch {
	case len(h.alphabet) == 0:
		p.fail(corrupt("alphabet is empty"))
	case len(h.alphabet) == 1 && h.size > 0:
		p.fail(corrupt("block of one symbol has a tree"))
	}
}
