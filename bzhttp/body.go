package bzhttp

import (
	"compress/gzip"
	"context"
	"io"
	"net/http"
	"sync"
	"sync/atomic"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/codec/stream"
)

// An opener starts to decode or encode src. A decoder's reads the format's header,
// and returns io.EOF if src is empty, which in HTTP is an empty body whatever the
// coding.
type opener func(src io.Reader) (io.ReadCloser, error)

// openDecoder returns the opener for bzip2Coding or gzipCoding.
func openDecoder(coding string, c bzip2.ReaderConfig) opener {
	if coding == gzipCoding {
		return openGzip(c.MaxOutput)
	}
	return func(src io.Reader) (io.ReadCloser, error) {
		if c.Concurrency > 1 {
			src = stream.NewLive(src)
		}
		z := c.NewReader(nil)
		if err := z.Reset(src); err != nil || c.MaxOutput != 0 {
			return z, err
		}
		limit := func() int64 { return stream.DefaultLimit(z.InputOffset()) }
		return &limited{ReadCloser: z, limit: limit, tooLarge: stream.ErrBomb}, nil
	}
}

// openGzip needs no default limit, since bzip2's is what gzip can reach.
func openGzip(maxOutput int64) opener {
	return func(src io.Reader) (io.ReadCloser, error) {
		z, err := gzip.NewReader(src)
		if maxOutput == 0 {
			return z, err
		}
		limit := func() int64 { return max(maxOutput, 0) }
		return &limited{ReadCloser: z, limit: limit, tooLarge: bzip2.ErrTooLarge}, err
	}
}

// A limited does for any decoder what MaxOutput does for bzip2's. The limit may grow.
type limited struct {
	io.ReadCloser
	limit    func() int64
	tooLarge error
	returned int64
}

func (l *limited) Read(p []byte) (int, error) {
	n, err := l.ReadCloser.Read(p)
	if room := l.limit() - l.returned; int64(n) > room {
		n, err = int(room), l.tooLarge
	}
	l.returned += int64(n)
	return n, err
}

// A codedBody decodes or encodes src, from its first Read on. Like net/http's
// bodies, it may be closed while a Read is blocked.
type codedBody struct {
	ctx   context.Context // the request's
	src   io.ReadCloser
	open  opener
	atEOF func() // if set, is called once the data and src have both ended

	released  atomic.Bool
	closeOnce sync.Once
	closeErr  error

	reading sync.Mutex // guards the fields below
	codec   io.ReadCloser
	err     error
}

// interrupted returns the reason, if any, to stop before the body's end.
func (b *codedBody) interrupted() error {
	if b.released.Load() {
		return http.ErrBodyReadAfterClose
	}
	return context.Cause(b.ctx)
}

// Read looks for an interruption before each call of the codec, and again before
// each of the codec's reads of src: a few bytes of input can yield gigabytes, and
// megabytes of input can yield nothing.
func (b *codedBody) Read(p []byte) (n int, err error) {
	b.reading.Lock()
	defer b.reading.Unlock()
	if b.released.Load() {
		return 0, http.ErrBodyReadAfterClose
	}
	if b.err != nil || len(p) == 0 {
		return 0, b.err
	}
	n, b.err = b.read(p)
	if b.err != nil {
		b.closeCodec()
	}
	if b.err == io.EOF && b.atEOF != nil {
		b.atEOF()
	}
	return n, b.err
}

func (b *codedBody) read(p []byte) (int, error) {
	if err := b.interrupted(); err != nil {
		return 0, err
	}
	if b.codec == nil {
		codec, err := b.open(interruptibleSource{b})
		if err != nil {
			return 0, err
		}
		b.codec = codec
	}
	return b.codec.Read(p)
}

type interruptibleSource struct{ body *codedBody }

func (s interruptibleSource) Read(p []byte) (int, error) {
	if err := s.body.interrupted(); err != nil {
		return 0, err
	}
	return s.body.src.Read(p)
}

// closeCodec frees the codec's memory, and reports whether there was one.
func (b *codedBody) closeCodec() bool {
	if b.codec == nil {
		return false
	}
	_ = b.codec.Close() // only repeats an error of Read
	b.codec = nil
	return true
}

func (b *codedBody) Close() error {
	b.closeOnce.Do(func() {
		midway := b.release()
		if midway {
			drain(b.src)
		}
		b.closeErr = b.src.Close()
	})
	return b.closeErr
}

// release fails later reads and frees the codec, unless a Read is using it. It
// reports whether the codec was freed before its data or an error ended it.
func (b *codedBody) release() (midway bool) {
	if already := b.released.Swap(true); already {
		return false
	}
	if idle := b.reading.TryLock(); !idle {
		return false
	}
	defer b.reading.Unlock()
	return b.closeCodec()
}
