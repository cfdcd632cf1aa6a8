package bzfile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"runtime"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/ordered"
	"github.com/bzip2/bzip2/internal/stream"
)

// A MapConfig holds the settings of [Map]. The zero value is the default.
type MapConfig struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Delimiter ends a record, as for [NewRecordReader]; nil means "\n".
	Delimiter []byte

	// Start is 0, or the End of a [Part] from an earlier run with the same file, size
	// and Delimiter. The other settings may differ from that run's.
	//
	// Start does not follow a growing file: the first appended record would count as
	// done. Give Map the appended streams as an [io.SectionReader] instead.
	Start int64

	// PartSize is the length of a part in compressed bytes. A part in which no block
	// starts has no records, and keeps no core busy. With 0, parts are of about 4 MiB,
	// shrink towards the file's end, and end where blocks do.
	PartSize int64

	// Workers is the most calls of f at once, up to 256; 0 means GOMAXPROCS.
	Workers int
}

// A Part is the result of [Map] for one range of a file.
type Part[T any] struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Value is what f returned.
	Value T

	// Start and End bound the range, in bytes of the compressed file. End is a
	// checkpoint for [MapConfig.Start], and End divided by the size is the progress.
	Start, End int64
}

// Map calls f on the whole records of each part of a file, on several cores, and
// yields the results in the file's order. The parts tile the bytes of r from c.Start
// to size, and their records joined are the data. r's ReadAt is called from several
// goroutines at once.
//
// Records stream to f, which must not use its reader after it has returned. What it
// leaves unread is still verified. At most twice c.Workers parts are under way or
// waiting, so a slow loop holds up the work.
//
// The first error in the file's order ends the sequence: one from f or r, a
// [*DamageError], or the cause of ctx's end. Its Part is empty, and ends at the last
// checkpoint. If it wraps [bzip2.ErrTrailingData], all records have been yielded.
//
// From Start 0, Map makes all the checks of a [bzip2.Reader]. A resumed run cannot check
// the checksum of the stream in which it starts, so do not resume after damage. Map
// takes no Limiter and has no output limit; f can stop it by an error.
//
// Once the loop ends or ctx does, decoding stops within a block and f's reads fail.
// The loop waits for all calls of f to return. A panic in f is raised again there.
func Map[T any](ctx context.Context, r io.ReaderAt, size int64, c MapConfig, f func(records io.Reader) (T, error)) iter.Seq2[Part[T], error] {
	c.Delimiter = bytes.Clone(c.Delimiter)
	if c.Delimiter == nil {
		c.Delimiter = []byte("\n")
	}
	return func(yield func(Part[T], error) bool) {
		if err := c.check(size); err != nil {
			yield(Part[T]{Start: c.Start, End: c.Start}, err)
			return
		}
		m := newMapper(ctx, r, size, c, f)
		defer m.stop() // even if the loop's body panics
		err := m.yieldParts(yield)
		m.stop()
		if m.panicked != nil {
			panic(m.panicked)
		}
		if err != nil {
			yield(Part[T]{Start: m.yielded, End: m.yielded}, err)
		}
	}
}

func (c MapConfig) check(size int64) error {
	switch {
	case size < 0 || size > stream.MaxOffset:
		return fmt.Errorf("bzfile: invalid file size %d", size)
	case c.Start < 0 || c.Start > size:
		return fmt.Errorf("bzfile: Start is %d, outside the file's %d bytes", c.Start, size)
	case c.PartSize < 0:
		return errors.New("bzfile: PartSize is negative")
	case c.Workers < 0:
		return errors.New("bzfile: Workers is negative")
	case size == 0:
		return &DamageError{Err: io.ErrUnexpectedEOF} // as for a Reader, a file has at least one stream
	}
	return checkDelimiter(c.Delimiter)
}

// A mapper is one run of Map.
type mapper[T any] struct {
	// Workers use these too.
	ctx     context.Context
	file    io.ReaderAt // fails once ctx has ended
	size    int64
	config  MapConfig
	f       func(io.Reader) (T, error)
	borders borderBlocks

	cancel          context.CancelFunc
	queue           *ordered.Queue[ordered.NoScratch, *partJob[T]]
	queued, yielded int64 // the ends of the last such parts
	chain           blockChain
	panicked        any // the first value that a job panicked with
}

func newMapper[T any](ctx context.Context, r io.ReaderAt, size int64, c MapConfig, f func(io.Reader) (T, error)) *mapper[T] {
	m := &mapper[T]{size: size, config: c, f: f, queued: c.Start, yielded: c.Start}
	m.ctx, m.cancel = context.WithCancel(ctx)
	m.file = contextFile{m.ctx, io.NewSectionReader(r, 0, size)}
	m.queue = ordered.New[ordered.NoScratch, *partJob[T]](cmp.Or(c.Workers, runtime.GOMAXPROCS(0)), nil)
	m.chain.sumKnown = c.Start == 0
	return m
}

// yieldParts returns nil after the last part, or if the loop breaks.
func (m *mapper[T]) yieldParts(yield func(Part[T], error) bool) error {
	for m.yielded < m.size {
		m.fillQueue()
		j := m.pop()
		if err := cmp.Or(context.Cause(m.ctx), j.err); err != nil {
			return err
		}
		if err := m.chain.add(&j.trail); err != nil {
			return err
		}
		m.yielded = j.part.End
		m.borders.releaseBefore(m.yielded * 8)
		if more := yield(j.part, nil); !more {
			break
		}
		if j.trailing != nil {
			return j.trailing
		}
	}
	return nil
}

func (m *mapper[T]) fillQueue() {
	for m.queued < m.size && !m.queue.Full() {
		j := &partJob[T]{mapper: m, part: Part[T]{Start: m.queued, End: m.partEnd(m.queued)}}
		m.queue.Push(j)
		m.queued = j.part.End
	}
}

// partEnd returns the end of the part that begins at start.
func (m *mapper[T]) partEnd(start int64) int64 {
	if m.config.PartSize > 0 {
		return start + min(m.config.PartSize, m.size-start)
	}
	// Long parts have the least overhead. They shrink towards the file's end, so that
	// the workers finish together.
	const share, shortest, longest = 32, 64 << 10, 4 << 20
	end := start + min(max((m.size-start)/share, shortest), longest)
	if end >= m.size {
		return m.size
	}
	// A part with no block would take a place in the queue, and give no worker work.
	if magic := stream.FindBlock(m.file, end, min(end+longest, m.size)); magic >= 0 {
		return magic / 8
	}
	return min(end+longest, m.size)
}

func (m *mapper[T]) pop() *partJob[T] {
	j := m.queue.Pop()
	if m.panicked == nil {
		m.panicked = j.panicked
	}
	return j
}

// stop ends all work, waits for that, and gives back its memory.
func (m *mapper[T]) stop() {
	m.cancel()
	for m.queue.Len() > 0 {
		m.pop()
	}
	m.borders.releaseBefore(m.size * 8)
}

// A partJob calls f for one part.
type partJob[T any] struct {
	mapper *mapper[T]
	part   Part[T]

	trail    blockTrail
	trailing error // about bytes after the last stream, which the part's records reached
	err      error
	panicked any
}

var errNoReturn = errors.New("bzfile: a function that Map called has ended its goroutine")

func (j *partJob[T]) Run(*ordered.NoScratch) {
	defer func() { j.panicked = recover() }()
	j.err = errNoReturn // which stays only if process does not return
	j.err = j.process()
}

func (j *partJob[T]) process() error {
	m, start, end := j.mapper, j.part.Start, j.part.End
	j.trail = blockTrail{start: start, end: end}
	z := newRecordReader(m.file, start, end, m.config.Delimiter)
	defer z.stop(fs.ErrClosed)
	z.scanner.parts.Decoded = m.borders.around(m.file, start, end, m.size)
	z.scanner.visitor = j
	if err := context.Cause(m.ctx); err != nil {
		return err
	}

	records := contextReader{m.ctx, untilTrailingData{z, &j.trailing}}
	value, err := m.f(records)
	switch {
	case err == nil:
		j.part.Value = value
		_, err = io.Copy(io.Discard, records)
	case z.err != nil && z.err != io.EOF && j.trailing == nil && !errors.Is(err, z.err):
		err = errors.Join(z.err, err) // f's error may only be about the record that z.err cut off
	}
	return err
}

func (j *partJob[T]) visit(f stream.Finding) error {
	j.trail.visit(f)
	return context.Cause(j.mapper.ctx)
}

// untilTrailingData ends cleanly at trailing data, since the records before it are whole.
type untilTrailingData struct {
	r     io.Reader
	found *error
}

func (u untilTrailingData) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	if errors.Is(err, bzip2.ErrTrailingData) {
		*u.found = err
		return n, io.EOF
	}
	return n, err
}

// A few bytes of input can yield gigabytes, and gigabytes can yield nothing. So the
// context is checked on both sides of the decoder.
type (
	contextFile struct {
		ctx context.Context
		r   io.ReaderAt
	}
	contextReader struct {
		ctx context.Context
		r   io.Reader
	}
)

func (c contextFile) ReadAt(p []byte, offset int64) (int, error) {
	if c.ctx.Err() != nil {
		return 0, context.Cause(c.ctx)
	}
	return c.r.ReadAt(p, offset)
}

func (c contextReader) Read(p []byte) (int, error) {
	if c.ctx.Err() != nil {
		return 0, context.Cause(c.ctx)
	}
	return c.r.Read(p)
}
