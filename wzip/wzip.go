// Package wzip reads and writes wzip, a block-sorting format that is not bzip2
// and that no bzip2 program reads.
//
// Like bzip2, it starts with the Burrows–Wheeler transform. But its blocks hold up
// to 16 MiB, and in place of move-to-front and Huffman tables it stores the run
// lengths of a wavelet tree, after Foschini, Grossi, Gupta and Vitter, "Fast
// Compression with a Static Model in High-Order Entropy".
//
// Choose [Gamma], the default coder, to search: with an [Index] beside it, the file
// can be searched and read at any offset without being decompressed. It is often
// larger than bzip2's. Choose [Adaptive] for size.
//
// The formats have versions, and every later release reads what this one writes.
// The repository's docs/wzip-format.md specifies them, and docs/wzip.md has
// measurements.
package wzip

import (
	"errors"
	"fmt"

	"github.com/bzip2/bzip2"
)

// ErrCorrupt is wrapped by every report of invalid data. Input that is only cut
// off gives [io.ErrUnexpectedEOF] instead.
var ErrCorrupt = errors.New("wzip: invalid data")

// ErrTooLarge means that the next block would pass [ReaderConfig.MaxOutput]. It wraps
// [bzip2.ErrTooLarge].
var ErrTooLarge error = tooLargeError{}

type tooLargeError struct{}

func (tooLargeError) Error() string { return "wzip: data exceeds the output limit" }
func (tooLargeError) Unwrap() error { return bzip2.ErrTooLarge }

func corrupt(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrCorrupt, fmt.Sprintf(format, args...))
}

// A Coder is a way to write the tree's run lengths. A [Reader] learns it from the
// stream.
type Coder int

const (
	// Gamma is the paper's static code, Elias's gamma. It is the fastest, and the
	// only one that [BuildIndex] takes.
	Gamma Coder = iota

	// Range is the paper's range coder, with a fixed model (a = 0.88).
	Range

	// Adaptive is a range coder with a model that learns from the runs. It is the
	// slowest, and its output the smallest.
	Adaptive
)
