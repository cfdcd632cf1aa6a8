package wzip

import (
	"bufio"
	"errors"
	"io"

	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/pool"
	"github.com/bzip2/bzip2/wzip/internal/wavelet"
)

// A Reader decompresses wzip data, including several streams one after another.
//
// It returns no byte of a block before that block's checksum is verified. Invalid
// data gives an error that wraps [ErrCorrupt], as does anything but another stream
// after a stream's end. Input that is empty or cut off gives [io.ErrUnexpectedEOF],
// and the source's own errors are passed on unchanged. After an error, a Reader
// returns the same one until [Reader.Reset].
//
// Some 20 bytes can expand to 16 MiB, so read input that is not trusted through
// an [io.LimitedReader]. A Reader is for one goroutine at a time.
type Reader struct {
	in      parser
	place   place
	coder   Coder
	decoder pool.Lease[blockDecoder]

	// The block's last unread bytes are those at the end of data. If there are
	// more than data holds, they are all the same.
	data   []byte
	unread int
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
	errChecksum = corrupt("block checksum mismatch: the block is damaged or out of place")
	errEndMark  = corrupt("stream checksum mismatch: the end is damaged or blocks are missing")
	errNoSource = errors.New("wzip: Reader has no source")
)

// NewReader returns a Reader of r. It reads nothing yet.
func NewReader(r io.Reader) *Reader {
	z := new(Reader)
	z.start(r)
	return z
}

func (z *Reader) start(r io.Reader) {
	src := z.in.src
	if src == nil {
		// Not NewReader(r), which may return r: Reset would then take it from its owner.
		src = bufio.NewReader(nil)
	}
	src.Reset(r)
	*z = Reader{in: parser{src: src}, decoder: z.decoder}
	if r == nil {
		z.in.err = errNoSource
	}
}

// Reset makes z read from r as if it were new. It works on a zero Reader. Like
// gzip's, it reads the header, and returns [io.EOF] if r is empty.
func (z *Reader) Reset(r io.Reader) error {
	if z.start(r); !z.in.more() {
		z.in.fail(io.EOF)
	}
	z.advance()
	return z.in.err
}

// Read decompresses into p. It waits for the source only when it has no data to
// return.
func (z *Reader) Read(p []byte) (int, error) {
	if z.in.src == nil {
		z.start(nil)
	}
	for z.unread == 0 && z.in.err == nil && len(p) > 0 {
		z.advance()
	}
	if z.in.err != nil {
		z.data = nil
		z.decoder.Return(&decoders)
		return 0, z.in.err
	}
	n := copy(p, z.data[max(len(z.data)-z.unread, 0):])
	z.unread -= n
	return n, nil
}

// advance reads a stream's header, a block or an end mark.
func (z *Reader) advance() {
	switch {
	case z.place == inStream:
		z.readBlock()
	case z.place == atStart:
		z.coder, z.place = z.in.streamHeader(errNotWzip), inStream
	case z.in.more():
		z.coder, z.place = z.in.streamHeader(errTrailing), inStream
	default:
		z.in.fail(io.EOF)
	}
}

func (z *Reader) readBlock() {
	in, d := &z.in, z.decoder.Get(&decoders)
	in.blockHeader(&d.header)
	d.body = in.appendBytes(d.body[:0], d.header.size)
	want := in.checksum()
	if in.err != nil {
		return
	}
	if d.header.length == endMark {
		if z.place = afterStream; in.sum != want {
			in.fail(errEndMark)
		}
		return
	}

	data, err := d.decode(z.coder)
	if err != nil {
		in.fail(corrupt("%v", err))
		return
	}
	for left := d.header.length; left > 0; left -= len(data) {
		in.sum = crc.Update(in.sum, data[:min(left, len(data))])
	}
	if in.sum != want {
		in.fail(errChecksum)
		return
	}
	z.data, z.unread = data, d.header.length
}

// A blockDecoder holds a block and the memory to decode it.
type blockDecoder struct {
	header blockHeader
	body   []byte

	tree     wavelet.Decoder
	runs     []uint32
	inverter bwt.Inverter
}

var decoders pool.Of[blockDecoder]

// pieceLen is how much is handled at once where a whole block need not be.
const pieceLen = 8 << 10

// decode returns the block's data or, if that is one byte repeated, a piece of it:
// nothing but the checksum vouches for such a block's length.
func (d *blockDecoder) decode(coder Coder) ([]byte, error) {
	h := &d.header
	if h.stored() {
		return d.body, nil
	}
	if len(h.alphabet) == 1 {
		for range min(h.length, pieceLen) {
			d.body = append(d.body, h.alphabet[0])
		}
		return d.body, nil
	}

	if err := d.tree.Reset(d.body, h.alphabet, h.length, wavelet.Code(coder)); err != nil {
		return nil, err
	}
	column := d.tree.Column(nil)
	if err := d.inverter.Reset(h.length); err != nil {
		return nil, err
	}
	for at := 0; at < len(column); at += pieceLen {
		d.runs = wavelet.AppendRuns(d.runs[:0], column[at:min(at+pieceLen, len(column))])
		if _, err := d.inverter.AppendRuns(d.runs); err != nil {
			return nil, err
		}
	}
	return column, d.inverter.Invert(column, h.origin)
}
