package bzip2

import "github.com/bzip2/bzip2/internal/base/limiter"

// A Limiter bounds how many blocks are computed at once by all the streams that
// share it, and with that their use of cores and of scratch memory. Set it in a
// [WriterConfig] or a [ReaderConfig]. It is safe for concurrent use, and changes
// neither bytes nor errors.
//
// A stream holds a slot only while it computes, never while it waits for its source,
// its destination or its caller. So a slow peer holds none, and streams that feed
// each other cannot deadlock. Blocks are served in the order of their arrival. A
// block of up to about 16 kB of work needs no slot, so short messages do not wait.
type Limiter limiter.Limiter

// NewLimiter returns a Limiter that lets so many blocks be computed at once. If blocks
// is below 1, it takes GOMAXPROCS, as the zero Limiter does. Pass GOMAXPROCS-1 to leave
// a core for the rest of the program.
func NewLimiter(blocks int) *Limiter { return (*Limiter)(limiter.New(blocks)) }
