package wzip

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/codec/block"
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
	p.offset += int64(n)
	if n <= p.buf.Buffered() {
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

// awaitByte waits for the next byte. It fails with io.EOF if the file ends here.
func (p *parser) awaitByte() {
	if p.err == nil {
		_, p.err = p.buf.Peek(1)
	}
}

// read fills dst.
func (p *parser) read(dst []byte) {
	if p.err != nil {
		return
	}
	n, err := io.ReadFull(p.buf, dst)
	p.offset += int64(n)
	if err == io.EOF {
		err = io.ErrUnexpectedEOF
	}
	p.err = err
}

func (p *parser) readField(n int) []byte {
	p.read(p.field[:n])
	if p.err != nil {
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

func (p *parser) uint16() uint16 {
	high := p.byte()
	low := p.byte()
	return binary.BigEndian.Uint16([]byte{high, low})
}

// number reads a uvarint, which must be at most limit.
func (p *parser) number(name string, limit int) int {
	for i, value := 0, 0; i < maxNumberLen; i++ {
		b := p.byte()
		value |= int(b&0x7f) << (7 * i)
		if value > limit {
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
// into h. It returns p.err, which is io.EOF at the clean end of the file.
func (p *parser) nextBlock(h *blockHeader) error {
	for p.err == nil {
		if p.place != inStream {
			p.streamHeader()
			continue
		}
		p.blockHeader(h)
		if h.length != endMark {
			break
		}
		want := p.sum
		if got := p.checksum(); got != want {
			p.fail(errEndMark)
		}
		p.place = afterStream
	}
	return p.err
}

func (p *parser) streamHeader() {
	notWzip := errNotWzip
	if p.place == afterStream {
		notWzip = errTrailing
		p.awaitByte()
	}
	p.place, p.sum = inStream, 0
	for i := range len(magic) {
		if b := p.byte(); b != magic[i] {
			p.fail(notWzip)
		}
	}
	if v := p.byte(); v != version {
		p.fail(corrupt("format version is %d, and this release reads only %d", v, version))
	}
	p.coder = Coder(p.byte())
	if p.coder > Adaptive {
		p.fail(corrupt("unknown coder %d", p.coder))
	}
}

// blockHeader reads into h, whose length is endMark at the end of a stream.
func (p *parser) blockHeader(h *blockHeader) {
	*h = blockHeader{length: p.number("block length", maxBlockSize), alphabet: h.alphabet[:0]}
	if h.length == endMark {
		return
	}
	h.size = p.number("compressed size", h.length)
	if h.stored() {
		return
	}
	h.origin = p.number("origin", h.length-1)
	inUse := p.uint16()
	for i := range groupLen {
		if inUse&(firstBit>>i) == 0 {
			continue
		}
		group := p.uint16()
		for j := range groupLen {
			if group&(firstBit>>j) != 0 {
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
