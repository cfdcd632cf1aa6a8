package bzip2

import (
	"io"
	"sync"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// ZipMethod is bzip2's number in a zip archive. See [WriterConfig.ZipCompressor]
// and [ReaderConfig.ZipDecompressor].
const ZipMethod uint16 = 12

// ZipCompressor returns a function for archive/zip's RegisterCompressor, to be
// registered for [ZipMethod]. It is safe for concurrent use and reuses Writers.
// If c is invalid, the function returns the error.
func (c WriterConfig) ZipCompressor() func(io.Writer) (io.WriteCloser, error) {
	settings, err := c.check()
	writers := new(pool.Of[Writer])
	return func(w io.Writer) (io.WriteCloser, error) {
		if err != nil {
			return nil, err
		}
		z := writers.Get()
		z.settings = settings
		z.Reset(w)
		return &zipWriter{z: z, writers: writers}, nil
	}
}

// A zipWriter lets go of its Writer on Close, so that a late call cannot reach
// another entry.
type zipWriter struct {
	z       *Writer
	writers *pool.Of[Writer]
	err     error // of Close
}

func (w *zipWriter) Write(p []byte) (int, error) {
	if w.z == nil {
		return 0, errWriterClosed
	}
	return w.z.Write(p)
}

func (w *zipWriter) Close() error {
	if w.z != nil {
		w.err = w.z.Close()
		w.z.Reset(nil)
		w.writers.Put(w.z)
		w.z = nil
	}
	return w.err
}

// ZipDecompressor returns a function for archive/zip's RegisterDecompressor, to be
// registered for [ZipMethod]. It is safe for concurrent use and reuses Readers.
// MaxOutput applies to each entry.
func (c ReaderConfig) ZipDecompressor() func(io.Reader) io.ReadCloser {
	readers := new(pool.Of[Reader])
	return func(r io.Reader) io.ReadCloser {
		z := readers.Get()
		z.config = c
		z.start(r)
		return &zipReader{z: z, readers: readers}
	}
}

// A zipReader lets go of its Reader on Close, so that a late call cannot reach
// another entry's data.
type zipReader struct {
	mu      sync.Mutex // archive/zip's own readers allow Close during Read
	z       *Reader
	readers *pool.Of[Reader]
}

func (r *zipReader) Read(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.z == nil {
		return 0, errReaderClosed
	}
	return r.z.Read(p)
}

func (r *zipReader) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.z != nil {
		r.z.start(nil)
		r.readers.Put(r.z)
		r.z = nil
	}
	return nil
}
