package bzip2

import (
	"cmp"
	"fmt"
	"io"

	"github.com/bzip2/bzip2/internal/base/limiter"
	"github.com/bzip2/bzip2/internal/codec/cut"
	"github.com/bzip2/bzip2/internal/codec/stream"
)

// A WriterConfig holds the settings of a [Writer]. The zero value is the default.
type WriterConfig struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Level is the block size in units of 100,000 bytes, from 1 to 9. Both 0 and
	// [DefaultCompression] mean 9.
	Level int

	// Effort trades time for smaller output.
	Effort Effort

	// Concurrency is the number of blocks compressed at once, up to 256, each in
	// at most 16 MB at the default effort and 24 MB at the others. Below 2, no
	// goroutine is started. It does not change the output.
	Concurrency int

	// Rsyncable ends blocks where the content says, and on byte borders. An edit
	// then changes only the blocks near it, so rsync and deduplicating backups find
	// the others again. The output is still one standard stream, a little larger.
	Rsyncable bool

	// Limiter bounds the blocks that are computed at once, together with those of
	// other streams; nil means no limit.
	Limiter *Limiter
}

// A Writer compresses data into one bzip2 stream, which is complete only after
// [Writer.Close].
//
// The output depends on the data, the [WriterConfig] and the calls of Flush:
// not on the sizes of the writes, on Concurrency or on the processor. It may
// change between releases. An error of the destination is passed on unchanged,
// and a Writer then returns the same one until [Writer.Reset]. After a panic in
// the destination, it likewise fails until Reset.
//
// A Writer is for one goroutine at a time, and only that one touches the
// destination.
type Writer struct {
	settings stream.Settings
	stream   stream.Encoder
	err      error
	closed   bool
}

// NewWriter returns a Writer to w. The level is from [BestSpeed] to
// [BestCompression], or [DefaultCompression]; any other gives an error.
func NewWriter(w io.Writer, level int) (*Writer, error) {
	if level == 0 {
		return nil, levelError(level)
	}
	return WriterConfig{Level: level}.NewWriter(w)
}

// NewWriter returns a Writer to w with c's settings, or an error if one is
// invalid. w may be nil until [Writer.Reset].
func (c WriterConfig) NewWriter(w io.Writer) (*Writer, error) {
	settings, err := c.check()
	if err != nil {
		return nil, err
	}
	z := &Writer{settings: settings}
	z.Reset(w)
	return z, nil
}

func (c WriterConfig) check() (stream.Settings, error) {
	switch {
	case c.Level < DefaultCompression || c.Level > BestCompression:
		return stream.Settings{}, levelError(c.Level)
	case c.Effort < EffortDefault || c.Effort > EffortBest:
		return stream.Settings{}, fmt.Errorf("bzip2: invalid effort %d", c.Effort)
	}
	return stream.Settings{
		Level:     max(c.Level, 0),
		Effort:    cut.Effort(c.Effort),
		Workers:   c.Concurrency,
		Rsyncable: c.Rsyncable,
		Limiter:   (*limiter.Limiter)(c.Limiter),
	}, nil
}

func levelError(level int) error {
	return fmt.Errorf("bzip2: invalid compression level %d: want 1 to 9, or -1 for the default", level)
}

// Reset drops what z has not written and starts a new stream to w, with the same
// settings. On a zero Writer those are the defaults.
func (z *Writer) Reset(w io.Writer) {
	z.settings.Level = cmp.Or(z.settings.Level, BestCompression)
	hooked, _ := w.(stream.Hooked)
	z.stream.Reset(w, z.settings, hooked.Hooks)
	z.err, z.closed = nil, false
}

// prepare sets up a zero Writer, and returns the reason, if any, why z takes no more data.
func (z *Writer) prepare() error {
	if z.settings.Level == 0 {
		z.Reset(nil)
	}
	if z.closed && z.err == nil {
		return errWriterClosed
	}
	return z.err
}

// Write compresses p. The result reaches the destination a block at a time.
func (z *Writer) Write(p []byte) (n int, err error) {
	if err := z.prepare(); err != nil {
		return 0, err
	}
	z.err = errInterrupted
	n, z.err = z.stream.Write(p)
	if z.err != nil {
		z.stream.Release()
	}
	return n, z.err
}

// Flush writes all data so far to the destination, so that a decoder can return
// it without waiting for more. The stream stays open. Each Flush with new data
// ends a block, which costs some 30 bytes or more and all context.
func (z *Writer) Flush() error {
	if err := z.prepare(); err != nil {
		return err
	}
	z.err = errInterrupted
	z.err = z.stream.Flush()
	return z.err
}

// Close writes the rest of the data and ends the stream. It leaves the destination
// open. A second Close repeats the first one's result; after a successful one,
// Write and Flush fail with an error that matches [io/fs.ErrClosed].
func (z *Writer) Close() error {
	if err := z.prepare(); err == nil {
		z.err = errInterrupted
		z.err = z.stream.Close()
	}
	z.stream.Release() // a panic in Write leaves it undone
	z.closed = true
	return z.err
}
