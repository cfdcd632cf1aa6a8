package probe

import (
	"bytes"
	stdbzip2 "compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	dsnet "github.com/dsnet/compress/bzip2"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/wzip"
)

// The names of the libraries. Those of other modules are their paths on GitHub.
const (
	Ours        = "this library"
	Wzip        = "wzip"
	Std         = "compress/bzip2"
	Gzip        = "compress/gzip"
	Dsnet       = "dsnet/compress"
	Cosnicolaou = "cosnicolaou/pbzip2" // only as a command
	Zstd        = "klauspost/compress"
	Brotli      = "andybalholm/brotli"
	Xz          = "ulikunitz/xz"
)

// A Codec is a library with its settings, and without workers.
type Codec struct {
	Library string
	Level   int // in the library's own numbers
	Effort  bzip2.Effort
	Coder   wzip.Coder

	// Fresh makes a new Writer or Reader for each message, instead of calling Reset.
	// It is for the bzip2 libraries.
	Fresh bool
}

// A converter compresses or decompresses one message.
type converter func(dst *bytes.Buffer, src []byte) error

// converters returns c's two directions. If the library cannot compress, the first is nil.
func (c Codec) converters() (compress, decompress converter, err error) {
	switch c.Library {
	case Ours:
		config := bzip2.WriterConfig{Level: c.Level, Effort: c.Effort}
		if c.Fresh {
			return writeWith(config.NewWriter), readWith(infallible(bzip2.NewReader)), nil
		}
		w, err := config.NewWriter(nil)
		return reusedWriter(w), reusedReader(new(bzip2.Reader)), err
	case Wzip:
		w, err := wzip.WriterConfig{Coder: c.Coder}.NewWriter(nil)
		return reusedWriter(w), reusedReader(wzip.NewReader(nil)), err
	case Std:
		return nil, readWith(infallible(stdbzip2.NewReader)), nil
	case Dsnet:
		newWriter := func(w io.Writer) (*dsnet.Writer, error) {
			return dsnet.NewWriter(w, &dsnet.WriterConfig{Level: c.Level})
		}
		newReader := func(r io.Reader) (*dsnet.Reader, error) { return dsnet.NewReader(r, nil) }
		if c.Fresh {
			return writeWith(newWriter), readWith(newReader), nil
		}
		z, writerErr := newWriter(nil)
		r, readerErr := newReader(nil)
		reset := func(w io.Writer) (*dsnet.Writer, error) { return z, z.Reset(w) }
		return writeWith(reset), reusedReader(r), errors.Join(writerErr, readerErr)
	case Gzip:
		w, err := gzip.NewWriterLevel(nil, c.Level)
		return reusedWriter(w), reusedReader(new(gzip.Reader)), err
	case Zstd:
		w, writerErr := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.EncoderLevel(c.Level)), zstd.WithEncoderConcurrency(1))
		r, readerErr := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1))
		return reusedWriter(w), reusedReader(r), errors.Join(writerErr, readerErr)
	case Brotli:
		return reusedWriter(brotli.NewWriterLevel(nil, c.Level)), reusedReader(brotli.NewReader(nil)), nil
	case Xz: // it has no Reset
		return writeWith(xz.NewWriter), readWith(xz.NewReader), nil
	}
	return nil, nil, fmt.Errorf("unknown library %q", c.Library)
}

func writeWith[W io.WriteCloser](open func(io.Writer) (W, error)) converter {
	return func(dst *bytes.Buffer, src []byte) error {
		z, err := open(dst)
		if err != nil {
			return err
		}
		if _, err := z.Write(src); err != nil {
			return err
		}
		return z.Close()
	}
}

func readWith[R io.Reader](open func(io.Reader) (R, error)) converter {
	var source bytes.Reader
	return func(dst *bytes.Buffer, src []byte) error {
		source.Reset(src)
		z, err := open(&source)
		if err == nil {
			_, err = dst.ReadFrom(z)
		}
		return err
	}
}

func infallible[R io.Reader](open func(io.Reader) R) func(io.Reader) (R, error) {
	return func(r io.Reader) (R, error) { return open(r), nil }
}

func reusedWriter(z interface {
	io.WriteCloser
	Reset(io.Writer)
}) converter {
	return writeWith(func(w io.Writer) (io.WriteCloser, error) {
		z.Reset(w)
		return z, nil
	})
}

func reusedReader(z interface {
	io.Reader
	Reset(io.Reader) error
}) converter {
	return readWith(func(r io.Reader) (io.Reader, error) { return z, z.Reset(r) })
}
