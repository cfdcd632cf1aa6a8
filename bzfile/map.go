package bzfile

// Map is one pass over a file, in three stages that run side by side:
//
//	a feeder (feeder.go)   takes blocks from a parallel Decoder and deals their records out to parts
//	jobs                   call f, each on the records of one part (records.go)
//	the caller's loop      starts the jobs, and yields their results in order
//
// The feeder has a goroutine of its own, so that no result waits for the source.

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"runtime"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/base/ordered"
)

// A MapConfig holds the settings of [Map] and [MapReader]. The zero value is the default.
type MapConfig struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Delimiter ends a record, which keeps it. It has 1 to 256 bytes; nil means "\n". Of
	// occurrences that overlap, the first counts.
	//
	// Data that starts with a UTF-16 byte order mark needs one in its encoding, such as
	// "\n\x00". Delimiter and Quote then match only whole characters.
	Delimiter []byte

	// Quote, unless it is 0, encloses text in which a delimiter ends no record. For CSV
	// it is '"'. A quote within such text must be doubled, not escaped by a backslash.
	Quote byte

	// Header is the number of first records that are put before the records of every
	// part, as the names of a table's columns are. They may take up to 1 MiB.
	Header int

	// Resume is "", or the Checkpoint of a [Part] from an earlier run with the same
	// Delimiter, Quote and Header. The file may have grown since.
	Resume Checkpoint

	// PartSize is the length of a part in compressed bytes, rounded up to a block's end.
	// So 1 gives a part for each block, as suits a live stream. With 0, parts grow from
	// 512 KiB of data to 4 MiB. Calls of f overlap less if parts hold over 16 MiB of data.
	PartSize int64

	// Workers is the most calls of f at once, up to 256, and the most blocks that are
	// decoded at once; 0 means GOMAXPROCS.
	Workers int

	// Reader.MaxOutput bounds the data, counted from the file's start even after Resume.
	// Reader.Limiter applies to the decoding. Workers takes the place of Reader.Concurrency.
	Reader bzip2.ReaderConfig
}

// A Part is the result of [Map] for some records.
type Part[T any] struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Value is what f returned.
	Value T

	// Start and End bound the part, in bytes of the compressed file. End divided by the
	// file's size is the progress.
	Start, End int64

	// Checkpoint is the [MapConfig.Resume] that goes on after this part.
	Checkpoint Checkpoint
}

// Map calls f on the whole records of each part of a file, on several cores, and yields
// the results in the file's order. The parts depend only on the file and on the settings
// other than Workers, and the last may have no records. Map reads each of r's first size
// bytes once, in order, in calls of 1 MiB.
//
// Records stream to f, whatever their length, and f must not use its reader after it has
// returned. At most twice c.Workers calls are under way or waiting to be yielded, so a slow
// loop holds up the work.
//
// Map makes all the checks of a [bzip2.Reader], even across a Resume. The first error in the
// file's order ends the sequence: one from f or r, a [*DamageError], [bzip2.ErrTooLarge],
// [ErrCheckpoint], or the cause of ctx's end. Its Part has only the last checkpoint. Every
// record that is whole before a fault of the file or of r has been yielded, so a log whose
// stream is open can be followed. With [bzip2.ErrTrailingData], all records have.
//
// Once the loop ends or ctx does, decoding stops within a block and f's reads fail.
// The loop waits for all calls of f and of r to return. A panic in one is raised again there.
func Map[T any](ctx context.Context, r io.ReaderAt, size int64, c MapConfig, f func(records io.Reader) (T, error)) iter.Seq2[Part[T], error] {
	c.Delimiter = bytes.Clone(c.Delimiter)
	return func(yield func(Part[T], error) bool) {
		if size < 0 {
			yield(Part[T]{Checkpoint: c.Resume}, fmt.Errorf("bzfile: invalid file size %d", size))
			return
		}
		start := min(c.Resume.Offset(), size)
		MapReader(ctx, io.NewSectionReader(r, start, size-start), c, f)(yield)
	}
}

// MapReader is [Map] for a source that is read once, such as a pipe or a download. r
// starts at the byte c.Resume.Offset(), and is read on another goroutine.
//
// While r pauses, f gets every block that has arrived whole, and finished parts are yielded.
// If the loop ends in such a pause and r cannot seek, that one call of Read stays behind until
// it returns: close r to end it.
func MapReader[T any](ctx context.Context, r io.Reader, c MapConfig, f func(records io.Reader) (T, error)) iter.Seq2[Part[T], error] {
	c.Delimiter = bytes.Clone(c.Delimiter)
	c.Workers = min(cmp.Or(c.Workers, runtime.GOMAXPROCS(0)), ordered.MaxWorkers)
	return func(yield func(Part[T], error) bool) {
		start, err := c.start()
		last := Part[T]{Start: start.end, End: start.end, Checkpoint: c.Resume}
		if err == nil {
			err = mapParts(ctx, r, &c, start, f, func(part Part[T]) bool {
				last = Part[T]{Start: part.End, End: part.End, Checkpoint: part.Checkpoint}
				return yield(part, nil)
			})
		}
		if err != nil {
			yield(last, err)
		}
	}
}

// mapParts returns nil after the last part, or if the loop breaks.
func mapParts[T any](ctx context.Context, r io.Reader, c *MapConfig, start place, f func(io.Reader) (T, error), yield func(Part[T]) bool) error {
	ctx, cancel := context.WithCancel(ctx)
	feeder := startFeeder(ctx, r, c, start)
	jobs := ordered.New[ordered.NoScratch, *partJob[T]](c.Workers, nil)
	var panicked any
	defer func() { // even if the loop's body panics
		cancel()
		for jobs.Len() > 0 {
			panicked = cmp.Or(panicked, jobs.Pop().panicked)
		}
		if panicked = cmp.Or(panicked, feeder.wait()); panicked != nil {
			panic(panicked)
		}
	}()

	for parts := feeder.parts; parts != nil || jobs.Len() > 0; {
		// To keep the workers busy, a part that waits is started before any is yielded.
		var arriving <-chan *partRecords
		var finished <-chan struct{}
		if !jobs.Full() {
			arriving = parts
		}
		if jobs.Len() > 0 && len(arriving) == 0 {
			finished = jobs.Front().finished
		}
		select {
		case records, more := <-arriving:
			if more {
				jobs.Push(&partJob[T]{f: f, records: records, finished: make(chan struct{})})
			} else {
				parts = nil
			}
		case <-finished:
			j := jobs.Pop()
			panicked = j.panicked
			if err := cmp.Or(context.Cause(ctx), j.err); err != nil {
				return err
			}
			if more := yield(j.part); !more {
				return nil
			}
		}
	}
	return feeder.err
}

// A partJob calls f for one part.
type partJob[T any] struct {
	f        func(io.Reader) (T, error)
	records  *partRecords
	finished chan struct{}

	part     Part[T]
	err      error
	panicked any
}

var errNoReturn = errors.New("bzfile: a function that Map called has ended its goroutine")

func (j *partJob[T]) Run(*ordered.NoScratch) {
	defer close(j.finished)
	defer func() { j.panicked = recover() }()
	j.err = errNoReturn // which stays only if process does not return
	j.err = j.process()
}

func (j *partJob[T]) process() error {
	records := j.records
	if err := context.Cause(records.backlog.ctx); err != nil {
		return err
	}
	value, err := j.f(records)
	if err != nil && records.failed != nil && !errors.Is(err, records.failed) {
		return errors.Join(records.failed, err) // f's error may only be about the record that was cut off
	} else if err != nil {
		return err
	}
	for err == nil { // drops what f has left unread
		err = records.nextSpan()
	}
	if err != io.EOF {
		return err
	}
	j.part = Part[T]{Value: value, Start: records.start, End: records.end.end, Checkpoint: records.end.checkpoint()}
	return nil
}
