// Package bzip2 reads and writes the bzip2 format, as streams.
//
// It is shaped like compress/gzip: wrap a destination in a [Writer] and close
// it, or wrap a source in a [Reader]. [WriterConfig] and [ReaderConfig] add
// workers, smaller output and a limit for input that is not trusted. A [Limiter]
// gives all the streams of a service one budget.
//
// Memory is bounded whatever the length of the input, and follows the data seen:
// a short message takes kilobytes, a full block at level 9 up to 12 MB to write
// at the default effort, and 8.3 MB to read. By default no goroutine is started.
//
// Three packages build on this one: [github.com/bzip2/bzip2/bzhttp] for
// HTTP bodies, [github.com/bzip2/bzip2/bzfile] for large, growing and
// damaged files, and [github.com/bzip2/bzip2/bztar] for tar archives.
//
// The stages are packages of their own, each of which explains its algorithm:
// [github.com/bzip2/bzip2/bwt], [github.com/bzip2/bzip2/mtf],
// [github.com/bzip2/bzip2/huffman], [github.com/bzip2/bzip2/bitio]
// and [github.com/bzip2/bzip2/crc].
package bzip2

import (
	stdbzip2 "compress/bzip2"
	"errors"
	"fmt"
	"io/fs"

	"github.com/bzip2/bzip2/internal/codec/stream"
)

// Levels 1 to 9 set the block size in units of 100,000 bytes. BestSpeed is for little
// memory and an early first byte: its output is larger, and on logs and dumps it is
// slower than the default.
const (
	BestSpeed          = 1
	BestCompression    = 9
	DefaultCompression = -1 // level 9, as in the bzip2 command
)

// A StructuralError names a fault in bzip2 data. It is the standard library's
// type, so errors.As matches under either import.
type StructuralError = stdbzip2.StructuralError

var (
	// ErrHeader is the [StructuralError] for input that does not start with "BZ",
	// and so is not bzip2 at all.
	ErrHeader error = stream.ErrHeader

	// ErrTrailingData is the [StructuralError] for bytes, other than zeros, that
	// follow the last complete stream. All data has been returned before it: if the
	// next 2 MiB hold blocks that damage has cut off, the error is another.
	ErrTrailingData error = stream.ErrTrailingData

	// ErrTooLarge means that the data goes on past [ReaderConfig.MaxOutput].
	ErrTooLarge = stream.ErrTooLarge

	errReaderClosed = fmt.Errorf("bzip2: Reader is closed: %w", fs.ErrClosed)
	errWriterClosed = fmt.Errorf("bzip2: Writer is closed: %w", fs.ErrClosed)

	// errInterrupted is a stream's error during each call to its source or
	// destination. It remains only if that call panics or ends the goroutine.
	errInterrupted = errors.New("bzip2: stream was interrupted by a panic in its source or destination")
)

// HasHeader reports whether prefix starts as a bzip2 stream does: with a header,
// and then the magic number of a block or of the stream's end. That takes 10 bytes,
// and a shorter prefix gives false. The rest of the stream may still be invalid.
func HasHeader(prefix []byte) bool { return stream.HasHeader(prefix) }

// Effort trades time for smaller output. Every effort writes standard bzip2,
// which takes no longer to read.
type Effort int

const (
	// EffortDefault is the fastest.
	EffortDefault Effort = iota

	// EffortBetter searches longer for Huffman tables, and ends blocks early
	// where the data changes. Its output is never larger than the default's.
	EffortBetter

	// EffortBest does more of both. Its output is never larger than that of
	// EffortBetter.
	EffortBest
)
