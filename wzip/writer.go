package wzip

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/base/ordered"
	"github.com/bzip2/bzip2/internal/codec/block"
)

// A WriterConfig holds the settings of a [Writer]. The zero value is the default.
type WriterConfig struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// BlockSize is the number of bytes sorted at once, up to 16 MiB; 0 picks a
	// default, at present 4 MiB. Larger blocks compress better, and take more time
	// and memory.
	BlockSize int

	// Coder is [Gamma], the default, for speed and for searching, or [Adaptive] for size.
	Coder Coder

	// Concurrency is the number of blocks compressed at once, up to 256. Each worker
	// takes at most 1 MB and 26 times the block size. Below 2, no goroutine is
	// started. It does not change the output.
	Concurrency int
}

// A Writer compresses data into one wzip stream, which is complete only after
// [Writer.Close].
//
// The output depends on the data, the block size and the coder: not on the sizes of
// the writes, on Concurrency or on the processor. An error of the destination is
// passed on unchanged. After an error, or a panic of the destination, a Writer keeps
// failing until [Writer.Reset].
//
// A Writer is for one goroutine at a time, and only that one touches the
// destination.
type Writer struct {
	config  WriterConfig
	dst     io.Writer
	open    *encodeJob                          // the block being filled, which is not empty
	queue   *ordered.Queue[encoder, *encodeJob] // kept from one stream to the next
	framing []byte                              // scratch for what stands between the bodies
	sum     uint32
	err     error

	started, closed bool
}

var (
	errClosed           = fmt.Errorf("wzip: Writer is closed: %w", fs.ErrClosed)
	errNoDestination    = errors.New("wzip: Writer has no destination")
	errDestinationPanic = errors.New("wzip: Writer was interrupted by a panic")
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
	z.release()
	*z = Writer{config: z.config, dst: w, queue: z.queue, framing: z.framing}
}

// release waits for the workers and gives back the memory that z has borrowed.
func (z *Writer) release() {
	if z.open != nil {
		z.open.recycle()
		z.open = nil
	}
	for z.queue != nil && z.queue.Len() > 0 {
		z.queue.Pop().recycle()
	}
}

// Write compresses p. The result reaches the destination a block at a time.
func (z *Writer) Write(p []byte) (n int, err error) {
	if z.closed && z.err == nil {
		return 0, errClosed
	}
	blockSize := cmp.Or(z.config.BlockSize, defaultBlockSize)
	for n < len(p) && z.err == nil {
		if z.open == nil {
			z.open = encodeJobs.Get()
		}
		data := &z.open.data
		chunk := p[n:][:min(len(p)-n, blockSize-len(data.Data))]
		data.Grow(&buffers, len(data.Data)+len(chunk), blockSize)
		data.Data = append(data.Data, chunk...)
		n += len(chunk)
		if len(data.Data) == blockSize {
			z.endBlock()
		}
	}
	if z.err != nil {
		z.release()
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
	if z.open != nil && z.err == nil {
		z.endBlock()
	}
	for z.queue != nil && z.queue.Len() > 0 && z.err == nil {
		z.writeBlock(z.queue.Pop())
	}
	z.release()
	z.framing = append(z.appendStreamHeader(z.framing[:0]), endMark)
	z.sum = crc.Update(z.sum, z.framing)
	z.write(binary.BigEndian.AppendUint32(z.framing, z.sum))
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

// endBlock encodes and writes the open block, or hands it to a worker.
func (z *Writer) endBlock() {
	j := z.open
	z.open, j.coder = nil, z.config.Coder
	if z.config.Concurrency < 2 {
		ordered.Run(&encoders, j)
		z.writeBlock(j)
		return
	}
	if z.queue == nil {
		z.queue = ordered.New[encoder, *encodeJob](z.config.Concurrency, &encoders)
	}
	z.queue.Push(j)
	if z.queue.Full() {
		z.writeBlock(z.queue.Pop())
	}
}

// writeBlock writes a finished job, and recycles it.
func (z *Writer) writeBlock(j *encodeJob) {
	defer j.recycle()
	z.err = j.err
	if z.err != nil {
		return
	}
	z.framing = j.header.appendTo(z.appendStreamHeader(z.framing[:0]))
	z.sum = crc.Update(crc.Update(z.sum, z.framing), j.data.Data)
	body := &j.data
	if !j.header.stored() {
		body = &j.tree
		j.data.Release(&buffers) // before a slow destination can pin it
	}
	z.write(z.framing)
	z.write(slices.Clip(body.Data)) // the spare capacity may hold another stream's bytes
	z.write(binary.BigEndian.AppendUint32(z.framing[:0], z.sum))
}

func (z *Writer) write(p []byte) {
	switch {
	case z.err != nil || len(p) == 0:
	case z.dst == nil:
		z.err = errNoDestination
	default:
		z.err = errDestinationPanic // unless the destination returns
		_, z.err = block.WriteOnce(z.dst, p)
	}
}
