package wzip

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/block"
)

// A parser walks the container, for the Reader and for the index. Its first error
// sticks, and the fields after that read as zero.
type parser struct {
	src    stickySource
	buf    *bufio.Reader
	offset int64 // of the next field
	err    error

	place place
	coder Coder
	sum   uint32 // of the stream so far

	field [checksumLen]byte // here, since a local one would escape to the heap
}

type place int

const (
	atStart place = iota
	inStream
	afterStream
)

var (
	errNotWzip  = corrupt("not a wzip stream")
	errTrailing = corrupt("other bytes follow the last stream")
	errEndMark  = corrupt("stream checksum mismatch: the end is damaged or blocks are missing")
)

// A stickySource repeats its first error, which bufio reports only once, and turns
// an impossible count into one.
type stickySource struct {
	r   io.Reader
	err error
}

func (s *stickySource) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = block.ReadSome(s.r, p)
	}
	return n, s.err
}

// reset starts on a new file.
func (p *parser) reset(r io.Reader) {
	*p = parser{src: stickySource{r: r}, buf: p.buf}
	if p.buf == nil {
		p.buf = bufio.NewReader(nil)
	}
	p.buf.Reset(&p.src)
}

// skip passes n bytes without reading them. file is what p reads, from its start.
func (p *parser) skip(file io.ReaderAt, n int) {
	if p.offset += int64(n); n <= p.buf.Buffered() {
		_, _ = p.buf.Discard(n) // which cannot fail within the buffer
		return
	}
	p.src = stickySource{r: io.NewSectionReader(file, p.offset, math.MaxInt64-p.offset)}
	p.buf.Reset(&p.src)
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
	_, err := p.buf.Peek(1)
	if err != io.EOF {
		p.err = err
	}
	return err == nil
}

// read fills dst.
func (p *parser) read(dst []byte) {
	if p.err != nil {
		return
	}
	n, err := io.ReadFull(p.buf, dst)
	if p.offset += int64(n); err == io.EOF {
		err = io.ErrUnexpectedEOF
	}
	p.err = err
}

func (p *parser) readField(n int) []byte {
	if p.read(p.field[:n]); p.err != nil {
		clear(p.field[:])
	}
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

// checksum reads a stored checksum. The stream's sum goes on from that value, so
// later blocks can be verified without this one's data.
func (p *parser) checksum() uint32 {
	p.sum = binary.BigEndian.Uint32(p.readField(checksumLen))
	return p.sum
}

// body reads n bytes into an empty buffer, which grows only as they arrive.
func (p *parser) body(b *buffer, n int) {
	for have := 0; have < n && p.err == nil; have = len(b.Data) {
		b.Grow(&buffers, min(n, have+p.buf.Size()), n)
		b.Data = b.Data[:min(n, cap(b.Data))]
		p.read(wiped(b.Data[have:]))
	}
}

// wiped prepares pooled memory to be handed to a source, which must not see what
// another stream left in it.
func wiped(p []byte) []byte {
	clear(p)
	return slices.Clip(p)
}

// nextBlock passes stream headers and end marks, and reads the next block's header
// into h. If there is none, p.err says why: io.EOF at the clean end of the file.
func (p *parser) nextBlock(h *blockHeader) bool {
	for p.err == nil {
		if p.place != inStream {
			p.streamHeader()
			continue
		}
		if p.blockHeader(h); h.length != endMark {
			break
		}
		if want := p.sum; p.checksum() != want {
			p.fail(errEndMark)
		}
		p.place = afterStream
	}
	return p.err == nil
}

func (p *parser) streamHeader() {
	notWzip := errNotWzip
	if p.place == afterStream {
		if notWzip = errTrailing; !p.more() {
			p.fail(io.EOF)
		}
	}
	p.place, p.sum = inStream, 0
	for i := range len(magic) {
		if p.byte() != magic[i] {
			p.fail(notWzip)
		}
	}
	if v := p.byte(); v != version {
		p.fail(corrupt("format version is %d, and this release reads only %d", v, version))
	}
	if p.coder = Coder(p.byte()); p.coder > Adaptive {
		p.fail(corrupt("unknown coder %d", p.coder))
	}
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
	case h.uniform() && h.size > 0:
		p.fail(corrupt("block of one symbol has a tree"))
	}
}
