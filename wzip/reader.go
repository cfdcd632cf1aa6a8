package wzip

import (
	"errors"
	"io"

	"github.com/bzip2/bzip2/internal/base/ordered"
)

// A ReaderConfig holds the settings of a [Reader] or of [BuildIndex]. The zero value
// is the default.
type ReaderConfig struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// MaxOutput is the most bytes returned between Resets; 0 means no limit. Set it
	// for input that is not trusted: some 20 bytes can expand to 16 MiB.
	//
	// A block whose claimed length would pass the limit gives [ErrTooLarge] before
	// any memory is taken for it, so the Reader may stop short of MaxOutput. A
	// negative limit makes every read fail.
	MaxOutput int64

	// Concurrency is the number of blocks decoded at once, up to 256. Each worker
	// takes at most 1 MB and 14 times the longest block's length. Below 2, no
	// goroutine is started. It changes neither bytes nor errors. It makes the Reader
	// wait for input several blocks ahead, so leave it out for live streams.
	Concurrency int
}

// A Reader decompresses wzip data, including several streams one after another.
//
// It returns no byte of a block before that block's checksum is verified. Invalid
// data gives an error that wraps [ErrCorrupt], as does anything but another stream
// after a stream's end. Input that is empty or cut off gives [io.ErrUnexpectedEOF],
// and the source's own errors are passed on unchanged. After an error, or a panic
// of the source, a Reader keeps failing until [Reader.Reset].
//
// A Reader is for one goroutine at a time, and only that one touches the source.
type Reader struct {
	config   ReaderConfig
	indexing bool
	in       parser
	claimed  int64                               // the length of the blocks parsed
	queue    *ordered.Queue[decoder, *decodeJob] // kept from one file to the next
	err      error

	current *decodeJob
	unread  int // of current
}

var (
	errNoSource      = errors.New("wzip: Reader has no source")
	errNegativeLimit = errors.New("wzip: MaxOutput is negative")
	errSourcePanic   = errors.New("wzip: Reader was interrupted by a panic")
)

// NewReader returns a Reader of r. It reads nothing yet.
func NewReader(r io.Reader) *Reader { return ReaderConfig{}.NewReader(r) }

// NewReader is like the function [NewReader], with c's settings. r may be nil
// until [Reader.Reset].
func (c ReaderConfig) NewReader(r io.Reader) *Reader {
	z := &Reader{config: c}
	z.start(r)
	return z
}

func (z *Reader) start(r io.Reader) {
	z.release()
	z.in.reset(r)
	z.claimed, z.err = 0, nil
	if z.config.MaxOutput < 0 {
		z.err = errNegativeLimit
	} else if r == nil {
		z.err = errNoSource
	}
}

// release waits for the workers and gives back the memory that z has borrowed.
func (z *Reader) release() {
	z.dropCurrent()
	for z.queue != nil && z.queue.Len() > 0 {
		z.queue.Pop().recycle()
	}
}

func (z *Reader) dropCurrent() {
	if z.current != nil {
		z.current.recycle()
	}
	z.current, z.unread = nil, 0
}

// Reset makes z read from r as if it were new, keeping only its [ReaderConfig]. It
// works on a zero Reader. Like gzip's, it reads the header, and returns [io.EOF] if
// r is empty.
func (z *Reader) Reset(r io.Reader) error {
	z.start(r)
	if z.err != nil {
		return z.err
	}
	z.err = errSourcePanic // unless the source returns
	z.in.awaitByte()
	z.in.streamHeader()
	z.err = z.in.err
	return z.err
}

// Read decompresses into p. Without Concurrency, it waits for the source only when
// it has no data to return.
func (z *Reader) Read(p []byte) (int, error) {
	if z.in.buf == nil {
		z.start(nil)
	}
	if len(p) == 0 {
		return 0, z.err
	}
	if z.unread == 0 {
		if err := z.advance(); err != nil {
			return 0, err
		}
	}
	// Only a block of one repeated byte has more bytes unread than data holds.
	data := z.current.data.Data
	n := copy(p, data[max(len(data)-z.unread, 0):])
	z.unread -= n
	if z.unread == 0 {
		z.dropCurrent()
	}
	return n, nil
}

// advance makes the next verified block current, or sets z.err and returns it.
func (z *Reader) advance() error {
	z.dropCurrent()
	if z.err != nil {
		return z.err
	}
	z.err = errSourcePanic // unless the source returns
	z.current = z.decodeNext()
	if z.current == nil {
		z.err = z.in.err
	} else {
		z.err, z.unread = z.current.err, z.current.header.length
	}
	if z.err != nil {
		z.release()
	}
	return z.err
}

// decodeNext returns the next block's finished job, or nil once the parser has
// failed and all blocks before the failure have been returned.
func (z *Reader) decodeNext() *decodeJob {
	if z.config.Concurrency < 2 {
		j := z.parseNext()
		if j != nil {
			ordered.Run(&decoders, j)
		}
		return j
	}
	if z.queue == nil {
		z.queue = ordered.New[decoder, *decodeJob](z.config.Concurrency, &decoders)
	}
	for !z.queue.Full() && z.in.err == nil {
		if j := z.parseNext(); j != nil {
			z.queue.Push(j)
		}
	}
	if z.queue.Len() == 0 {
		return nil
	}
	return z.queue.Pop()
}

// parseNext reads a block from the source, or returns nil if the parser fails.
func (z *Reader) parseNext() *decodeJob {
	in, j := &z.in, decodeJobs.Get()
	if err := in.nextBlock(&j.header); err == nil {
		z.claimed += int64(j.header.length)
		if z.indexing && in.coder != Gamma {
			in.fail(errNotGamma)
		} else if limit := z.config.MaxOutput; limit > 0 && z.claimed > limit {
			in.fail(ErrTooLarge)
		}
	}
	j.coder, j.sum, j.indexing = in.coder, in.sum, z.indexing
	in.body(&j.body, j.header.size)
	j.checksum = in.checksum()
	if in.err != nil {
		j.recycle()
		return nil
	}
	return j
}
