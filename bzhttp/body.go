package bzhttp

import (
	"compress/gzip"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bzip2/bzip2"
)

// An opener reads a format's header. It returns io.EOF if wire is empty, which in
// HTTP is an empty body whatever the coding.
type opener func(wire io.Reader) (io.ReadCloser, error)

func openBzip2(c bzip2.ReaderConfig) opener {
	return func(wire io.Reader) (io.ReadCloser, error) {
		z := c.NewReader(nil)
		return z, z.Reset(wire)
	}
}

func openGzip(limit int64) opener {
	return func(wire io.Reader) (io.ReadCloser, error) {
		z, err := gzip.NewReader(wire)
		if limit == 0 {
			return z, err
		}
		return &limited{ReadCloser: z, room: max(limit, 0)}, err
	}
}

// A limited does for any decoder what MaxOutput does for bzip2's.
type limited struct {
	io.ReadCloser
	room int64
}

func (l *limited) Read(p []byte) (int, error) {
	if int64(len(p)) > l.room {
		p = p[:l.room+1] // one more byte tells an exact fit from an excess
	}
	n, err := l.ReadCloser.Read(p)
	if int64(n) > l.room {
		n, err = int(l.room), bzip2.ErrTooLarge
	}
	l.room -= int64(n)
	return n, err
}

// A decodedBody decodes wire from its first Read on. Like net/http's bodies, it
// may be closed while a Read is blocked.
type decodedBody struct {
	wire   io.ReadCloser
	open   opener
	drains bool // the connection is lost unless wire is read to its end

	closed  atomic.Bool
	reading sync.Mutex // guards the fields below
	decoder io.ReadCloser
	err     error
}

func (b *decodedBody) Read(p []byte) (n int, err error) {
	b.reading.Lock()
	defer b.reading.Unlock()
	if b.closed.Load() {
		return 0, http.ErrBodyReadAfterClose
	}
	if b.err != nil || len(p) == 0 {
		return 0, b.err
	}
	if b.decoder == nil {
		decoder, err := b.open(b.wire)
		if err != nil {
			b.err = err
			return 0, err
		}
		b.decoder = decoder
	}
	n, b.err = b.decoder.Read(p)
	return n, b.err
}

func (b *decodedBody) Close() error {
	if midway := b.release(); midway && b.drains {
		drain(b.wire)
	}
	return b.wire.Close()
}

// release fails later reads and frees the decoder, unless a Read is using it. It
// reports whether the decoder was freed before its data or an error ended it.
func (b *decodedBody) release() (midway bool) {
	if b.closed.Swap(true) || !b.reading.TryLock() {
		return false
	}
	defer b.reading.Unlock()
	if b.decoder == nil {
		return false
	}
	_ = b.decoder.Close() // only repeats an error of Read
	return b.err == nil
}

// drain gives the end of a body a moment to arrive. A caller that stops at the
// last byte of the data, as a JSON decoder does, has not read the stream's footer.
// The caller closes wire next, which ends a read that is still blocked.
func drain(wire io.Reader) {
	const most, patience = 4 << 10, 50 * time.Millisecond
	done := make(chan struct{})
	go func() {
		defer close(done)
		_, _ = io.CopyN(io.Discard, wire, most)
	}()
	select {
	case <-done:
	case <-time.After(patience):
	}
}
