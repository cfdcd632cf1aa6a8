package bzip2

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/bzip2/bzip2/internal/base/limiter"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
)

// A ReaderConfig holds the settings of a [Reader]. The zero value is the default.
type ReaderConfig struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// MaxOutput is the most bytes returned between Resets. Data past it gives
	// [ErrTooLarge], and a negative limit makes every read fail. With 0, a Reader
	// has no limit, since its memory is bounded, and AppendDecompressed has one of
	// its own. Set it for input that is not trusted: 40 bytes can expand to 46 MB.
	MaxOutput int64

	// Concurrency is the number of blocks decoded at once, up to 256, each in at
	// most 12 MB. Below 2, no goroutine is started. It works on any bzip2 file,
	// and changes neither bytes nor errors. A finished block is returned before the
	// source is read again. But a read that blocks delays the blocks under way, unless
	// the source first returns 0, nil: that makes the Reader finish all it has.
	Concurrency int

	// Limiter bounds the blocks that are computed at once, together with those of
	// other streams; nil means no limit.
	Limiter *Limiter
}

// A Reader decompresses bzip2 data, including several streams one after another.
//
// It returns no byte of a block before that block's checksum is verified. Invalid
// data gives a [StructuralError], input that is empty or cut off gives
// [io.ErrUnexpectedEOF], and the source's own errors are passed on unchanged.
// After an error, a Reader returns the same one until [Reader.Reset]. After a
// panic in the source, or in the destination of WriteTo, it likewise fails until Reset.
//
// A Reader is for one goroutine at a time, and only that one touches the source.
type Reader struct {
	config   ReaderConfig
	stream   stream.Decoder
	block    *block.Block
	returned int64
	guarded  bool // a MaxOutput of 0 means stream.DefaultLimit
	err      error
}

var (
	errNegativeLimit = errors.New("bzip2: MaxOutput is negative")
	errEarlyEOF      = errors.New("bzip2: destination returned EOF before the data ended")
)

// NewReader returns a Reader of r. It reads nothing yet. Later it may read past
// the end of the bzip2 data: see [Reader.Multistream].
func NewReader(r io.Reader) *Reader { return ReaderConfig{}.NewReader(r) }

// NewReader is like the function [NewReader], with c's settings. r may be nil
// until [Reader.Reset].
func (c ReaderConfig) NewReader(r io.Reader) *Reader {
	z := &Reader{config: c}
	z.start(r)
	return z
}

func (z *Reader) start(r io.Reader) {
	z.stream.Reset(r, z.config.Concurrency)
	z.stream.Limiter = (*limiter.Limiter)(z.config.Limiter)
	z.block, z.returned, z.err = nil, 0, nil
	if z.config.MaxOutput < 0 {
		z.err = errNegativeLimit
	}
}

// Reset makes z read from r as if it were new, keeping only its [ReaderConfig].
// It works on a zero Reader. Like gzip's, it reads the header, and returns
// [io.EOF] if r is empty.
func (z *Reader) Reset(r io.Reader) error {
	z.start(r)
	if z.err != nil {
		return z.err
	}
	z.err = errInterrupted
	_, z.err = z.stream.Step()
	if z.stream.Empty() {
		z.err = io.EOF
	}
	return z.err
}

// Multistream says whether to go on when a stream ends, as a new or reset Reader
// does. Call it before the first read.
//
// With false, z returns [io.EOF] at the end of one stream and ignores
// Concurrency. A source that is an [io.ByteReader] is then left at the first byte
// after the stream, ready for [Reader.Reset] or for other data.
func (z *Reader) Multistream(ok bool) { z.stream.Single = !ok }

// InputOffset returns how many compressed bytes have been consumed since the last
// Reset, counting whole, valid blocks. After [io.EOF] or [ErrTrailingData], it is
// exactly where the last stream ends. Before that it is no place to resume from, since a
// block need not end on a byte border: bzfile.MapReader has checkpoints for that.
func (z *Reader) InputOffset() int64 { return z.stream.Offset() }

// Read decompresses into p. Without Concurrency, it waits for the source only
// when it has no data to return.
func (z *Reader) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, z.err
	}
	n := copy(p, z.peek())
	if n == 0 {
		return 0, z.err
	}
	z.skip(n)
	return n, nil
}

// WriteTo decompresses the rest of the data to w, which saves [io.Copy] a copy.
func (z *Reader) WriteTo(w io.Writer) (written int64, err error) {
	for data := z.peek(); len(data) > 0; data = z.peek() {
		z.err = errInterrupted
		n, err := block.WriteOnce(w, slices.Clip(data)) // past it may lie another stream's bytes
		z.err = nil
		z.skip(n)
		written += int64(n)
		if err != nil {
			z.fail(err)
			if err == io.EOF {
				z.err = errEarlyEOF // or later reads would report a clean end
			}
			return written, err
		}
	}
	if z.err == io.EOF {
		return written, nil
	}
	return written, z.err
}

// peek returns verified data within the limit, or sets z.err.
func (z *Reader) peek() []byte {
	for z.err == nil {
		var data []byte
		if z.block != nil {
			data = z.block.Peek()
		}
		limit, exceeded := z.limit()
		room := limit - z.returned
		switch {
		case len(data) == 0:
			z.err = errInterrupted
			z.block, z.err = z.stream.Next()
		case room >= int64(len(data)):
			return data
		case room > 0:
			return data[:room]
		default:
			z.fail(exceeded)
		}
	}
	return nil
}

// limit returns the most bytes that z may return by now, and the error for more.
func (z *Reader) limit() (int64, error) {
	switch {
	case z.config.MaxOutput > 0:
		return z.config.MaxOutput, ErrTooLarge
	case z.guarded:
		return stream.DefaultLimit(z.InputOffset()), stream.ErrBomb
	}
	return math.MaxInt64, ErrTooLarge
}

func (z *Reader) skip(n int) {
	z.block.Skip(n)
	z.returned += int64(n)
	if z.block.Done() {
		z.block = nil
		z.stream.DropBlock()
	}
}

func (z *Reader) fail(err error) {
	z.stream.Release()
	z.block, z.err = nil, err
}

// Close releases z's memory for other Readers, and returns nil. It leaves the
// source open. It is optional: a Reader that is dropped leaks nothing. Later reads
// fail with an error that matches [io/fs.ErrClosed].
func (z *Reader) Close() error {
	z.fail(errReaderClosed)
	return nil
}
