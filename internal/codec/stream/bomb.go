package stream

import (
	"errors"
	"fmt"
)

// MaxRatio is the most that gzip can expand, and so what programs are built to bear.
// bzip2 can expand a million times.
const MaxRatio = 1032

var (
	// ErrTooLarge is for data past a limit on output.
	ErrTooLarge = errors.New("bzip2: data exceeds the output limit")

	// ErrBomb is for data past DefaultLimit.
	ErrBomb = fmt.Errorf("%w of 128 MiB plus %d times the compressed size; set ReaderConfig.MaxOutput to raise it", ErrTooLarge, MaxRatio)
)

// DefaultLimit returns how much data may come from so many compressed bytes, where
// the data is likely to be held in memory and no limit was set.
func DefaultLimit(compressed int64) int64 { return 128<<20 + MaxRatio*compressed }
