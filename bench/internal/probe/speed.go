package probe

import (
	"bytes"
	"compress/gzip"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"runtime"
	"time"

	kgzip "github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bench/internal/process"
)

// The codecs of other formats, each at its default level but for ZstdBest.
const (
	StdGzip       = "compress/gzip"
	KlauspostGzip = "klauspost gzip"
	Zstd          = "klauspost zstd"
	ZstdBest      = "klauspost zstd, best"
)

// Speed is one codec's fastest pass over some messages, in each direction.
type Speed struct {
	Compress, Decompress time.Duration
	Size                 int // of all that it wrote
}

// speed writes the compressed messages to dst. If src has compressed messages
// too, decompression is timed on those, so that two builds get the same bytes.
func (r Request) speed(dst io.Writer, src io.Reader) (s Speed, err error) {
	var m Messages
	if err := gob.NewDecoder(src).Decode(&m); err != nil {
		return s, err
	}
	compress, decompress, err := newCodec(r.Library, r.Level)
	if err != nil {
		return s, err
	}
	const warmUp = 2 << 20 // two blocks grow every buffer
	if err := compress(new(bytes.Buffer), m.Plain[0][:min(len(m.Plain[0]), warmUp)]); err != nil {
		return s, err
	}
	buffers := buffersFor(m.Plain)
	if s.Compress, err = fastestPass(compress, buffers, m.Plain, r.Duration); err != nil {
		return s, err
	}
	var own [][]byte
	for i := range buffers {
		own, s.Size = append(own, bytes.Clone(buffers[i].Bytes())), s.Size+buffers[i].Len()
	}
	if m.Compressed == nil {
		m.Compressed = own
	}
	// Reading back its own output checks the writer, and warms the reader up.
	if _, err := fastestPass(decompress, buffers, own, 0); err != nil || !hold(buffers, m.Plain) {
		return s, errors.Join(errWrongOutput, err)
	}
	if s.Decompress, err = fastestPass(decompress, buffers, m.Compressed, r.Duration); err != nil || !hold(buffers, m.Plain) {
		return s, errors.Join(errWrongOutput, err)
	}
	return s, gob.NewEncoder(dst).Encode(own)
}

// buffersFor returns room for each message in either form. Its pages are touched,
// since the system's time to provide them would count against every codec.
func buffersFor(messages [][]byte) []bytes.Buffer {
	buffers := make([]bytes.Buffer, len(messages))
	for i, message := range messages {
		buffers[i].Write(bytes.Repeat([]byte{1}, len(message)+len(message)/32+2*bytes.MinRead))
	}
	return buffers
}

func hold(buffers []bytes.Buffer, messages [][]byte) bool {
	for i, message := range messages {
		if !bytes.Equal(buffers[i].Bytes(), message) {
			return false
		}
	}
	return true
}

// fastestPass converts all of src into dst, once and then until duration is spent.
func fastestPass(convert converter, dst []bytes.Buffer, src [][]byte, duration time.Duration) (least time.Duration, err error) {
	runtime.GC() // of the garbage that is not convert's
	for spent := time.Duration(0); ; {
		start := process.CPUTime()
		for i := range src {
			dst[i].Reset()
			if err := convert(&dst[i], src[i]); err != nil {
				return 0, err
			}
		}
		pass := max(process.CPUTime()-start, 1) // a coarse clock may not have moved
		if spent == 0 || pass < least {
			least = pass
		}
		if spent += pass; spent > duration {
			return least, nil
		}
	}
}

// newCodec returns a library's two directions, each through one stream that is
// reset for every message and has no workers. Only ours takes a level.
func newCodec(library string, level int) (compress, decompress converter, err error) {
	switch library {
	case Ours:
		w, err := bzip2.NewWriter(nil, level)
		return reusedWriter(w), reusedReader(new(bzip2.Reader)), err
	case StdGzip:
		return reusedWriter(gzip.NewWriter(nil)), reusedReader(new(gzip.Reader)), nil
	case KlauspostGzip:
		return reusedWriter(kgzip.NewWriter(nil)), reusedReader(new(kgzip.Reader)), nil
	case Zstd, ZstdBest:
		effort := zstd.SpeedDefault
		if library == ZstdBest {
			effort = zstd.SpeedBestCompression
		}
		w, writerErr := zstd.NewWriter(nil, zstd.WithEncoderLevel(effort), zstd.WithEncoderConcurrency(1))
		r, readerErr := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1))
		return reusedWriter(w), reusedReader(r), errors.Join(writerErr, readerErr)
	}
	return nil, nil, fmt.Errorf("unknown library %q", library)
}

func reusedWriter(z interface {
	io.WriteCloser
	Reset(io.Writer)
}) converter {
	return writeWith(func(w io.Writer) (io.WriteCloser, error) { z.Reset(w); return z, nil })
}

func reusedReader(z interface {
	io.Reader
	Reset(io.Reader) error
}) converter {
	return readWith(func(r io.Reader) (io.Reader, error) { return z, z.Reset(r) })
}
