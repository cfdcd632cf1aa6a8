package bzip2

import (
	"bytes"
	"slices"

	"github.com/bzip2/bzip2/internal/base/pool"
)

// AppendCompressed appends to dst the stream that a [Writer] with c's settings
// makes of src. The spare capacity of dst must not overlap src. If c is invalid, it
// returns dst as it was, and the error.
//
// It is safe for concurrent use. Once warm, it allocates only if dst lacks room.
func (c WriterConfig) AppendCompressed(dst, src []byte) ([]byte, error) {
	settings, err := c.check()
	if err != nil {
		return dst, err
	}
	v := valueWriters.Get()
	defer valueWriters.Put(v)
	v.dst.start(dst)
	v.z.settings = settings
	v.z.Reset(&v.dst)
	_, _ = v.z.Write(src) // Close repeats the error
	return v.dst.finish(dst, v.z.Close())
}

// AppendDecompressed appends to dst the data that a [Reader] with c's settings
// returns for src. The spare capacity of dst must not overlap src. On any error of
// that Reader, [ErrTrailingData] included, it returns dst at its old length.
//
// MaxOutput counts only the bytes appended. If it is 0, the limit is 128 MiB plus 1,032
// times the compressed bytes read, which is the most that gzip can expand.
//
// It is safe for concurrent use. Once warm, it allocates only if dst lacks room.
func (c ReaderConfig) AppendDecompressed(dst, src []byte) ([]byte, error) {
	v := valueReaders.Get()
	defer valueReaders.Put(v)
	v.dst.start(dst)
	v.src.Reset(src)
	v.z.config, v.z.guarded = c, true
	v.z.start(&v.src)
	_, err := v.z.WriteTo(&v.dst)
	v.src.Reset(nil)
	return v.dst.finish(dst, err)
}

// A stream is pooled with its source and destination, which would otherwise be
// allocated for each call.
type (
	valueWriter struct {
		z   Writer
		dst appender
	}
	valueReader struct {
		z   Reader
		src bytes.Reader
		dst appender
	}
)

var (
	valueWriters pool.Of[valueWriter]
	valueReaders pool.Of[valueReader]
)

// An appender is a destination that extends a caller's slice.
type appender struct {
	buf      []byte
	appended int
}

func (a *appender) start(dst []byte) { *a = appender{buf: dst} }

func (a *appender) Write(p []byte) (int, error) {
	if len(p) > cap(a.buf)-len(a.buf) {
		// Doubling copies a long value about once. The steps of append, a quarter
		// each, would copy it four times.
		a.buf = slices.Grow(a.buf, max(len(p), a.appended))
	}
	a.buf = append(a.buf, p...)
	a.appended += len(p)
	return len(p), nil
}

// finish lets go of the slice, and returns it, or else original if err is set.
func (a *appender) finish(original []byte, err error) ([]byte, error) {
	extended := a.buf
	a.buf = nil
	if err != nil {
		return original, err
	}
	return extended, nil
}
