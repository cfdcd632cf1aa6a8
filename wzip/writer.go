package wzip

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/pool"
	"github.com/bzip2/bzip2/wzip/internal/wavelet"
)

const defaultBlockSize = 4 << 20

// A WriterConfig holds the settings of a [Writer]. The zero value is the default.
type WriterConfig struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// BlockSize is the number of bytes sorted at once, up to 16 MiB; 0 picks a
	// default, at present 4 MiB. Larger blocks compress better, and take more time
	// and memory.
	BlockSize int

	// Coder trades time, in writing and in reading, for smaller output.
	Coder Coder
}

// A Writer compresses data into one wzip stream, which is complete only after
// [Writer.Close].
//
// The output depends on the data and the [WriterConfig]: not on the sizes of the
// writes or on the processor. An error of the destination is passed on unchanged,
// and a Writer then returns the same one until [Writer.Reset].
//
// A Writer is for one goroutine at a time.
type Writer struct {
	config  WriterConfig
	dst     io.Writer
	encoder pool.Lease[blockEncoder]
	pending int // bytes of the encoder's data
	sum     uint32
	err     error

	started, closed bool
}

var (
	errClosed        = fmt.Errorf("wzip: Writer is closed: %w", fs.ErrClosed)
	errNoDestination = errors.New("wzip: Writer has no destination")
)

// NewWriter returns a Writer to w with the default settings.
func NewWriter(w io.Writer) *Writer { return &Writer{dst: w} }

// NewWriter returns a Writer to w with c's settings, or an error if one is
// invalid. w may be nil until [Writer.Reset].
func (c WriterConfig) NewWriter(w io.Writer) (*Writer, error) {
	switch {
	case c.BlockSize < 0 || c.BlockSize > maxBlockSize:
		return nil, fmt.Errorf("wzip: invalid block size %d: want 1 to %d (16 MiB), or 0 for the default", c.BlockSize, maxBlockSize)
	case c.Coder < Gamma || c.Coder > Adaptive:
		return nil, fmt.Errorf("wzip: invalid coder %d", c.Coder)
	}
	return &Writer{config: c, dst: w}, nil
}

// Reset drops what z has not written and starts a new stream to w, with the same
// settings. On a zero Writer those are the defaults.
func (z *Writer) Reset(w io.Writer) {
	*z = Writer{config: z.config, dst: w, encoder: z.encoder}
}

// Write compresses p. The result reaches the destination a block at a time.
func (z *Writer) Write(p []byte) (n int, err error) {
	if z.closed && z.err == nil {
		return 0, errClosed
	}
	blockSize := cmp.Or(z.config.BlockSize, defaultBlockSize)
	for n < len(p) && z.err == nil {
		piece := p[n:][:min(len(p)-n, blockSize-z.pending)]
		e := z.encoder.Get(&encoders)
		e.data = append(pool.Grow(e.data[:z.pending], z.pending+len(piece), blockSize), piece...)
		n += len(piece)
		if z.pending = len(e.data); z.pending == blockSize {
			z.writeBlock()
		}
	}
	return n, z.err
}

// Close writes the rest of the data and ends the stream. It leaves the destination
// open. A second Close repeats the first one's result; after a successful one,
// Write fails with an error that matches [io/fs.ErrClosed].
func (z *Writer) Close() error {
	if z.closed {
		return z.err
	}
	z.closed = true
	if z.pending > 0 {
		z.writeBlock()
	}
	z.emit(append(z.appendStreamHeader(nil), endMark), nil, nil)
	z.encoder.Return(&encoders)
	return z.err
}

// appendStreamHeader appends the header if it is still to be written.
func (z *Writer) appendStreamHeader(dst []byte) []byte {
	if z.started {
		return dst
	}
	z.started = true
	return append(append(dst, magic...), version, byte(z.config.Coder))
}

func (z *Writer) writeBlock() {
	e := z.encoder.Get(&encoders)
	z.pending = 0
	header, body, err := e.encode(z.config.Coder)
	if err != nil {
		z.err = err
		return
	}
	e.head = header.appendTo(z.appendStreamHeader(e.head[:0]))
	z.emit(e.head, body, e.data)
}

// emit writes headers, then a body that stands for data, then the checksum.
func (z *Writer) emit(head, body, data []byte) {
	z.sum = crc.Update(crc.Update(z.sum, head), data)
	z.write(head)
	z.write(body)
	z.write(binary.BigEndian.AppendUint32(head[:0], z.sum))
}

func (z *Writer) write(p []byte) {
	switch {
	case z.err != nil || len(p) == 0:
	case z.dst == nil:
		z.err = errNoDestination
	default:
		var n int
		if n, z.err = z.dst.Write(p); z.err == nil && n != len(p) {
			z.err = io.ErrShortWrite
		}
	}
}

// A blockEncoder holds a block's data and the memory to encode it.
type blockEncoder struct {
	data, column []byte
	head, body   []byte

	transformer bwt.Transformer
	tree        wavelet.Encoder
}

var encoders pool.Of[blockEncoder]

func (e *blockEncoder) encode(coder Coder) (h blockHeader, body []byte, err error) {
	h.length = len(e.data)
	e.column = pool.Grow(e.column[:0], h.length, cap(e.data))[:h.length]
	if h.origin, err = e.transformer.Forward(e.column, e.data); err != nil {
		return h, nil, err
	}
	e.body, h.alphabet = e.tree.Encode(e.body[:0], e.column, wavelet.Code(coder))
	if body = e.body; len(body) >= h.length {
		body = e.data
	}
	h.size = len(body)
	return h, body, nil
}
