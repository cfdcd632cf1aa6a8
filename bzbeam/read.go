// Package bzbeam reads and writes bzip2 text files in Apache Beam pipelines.
//
// Unlike gzip, bzip2 can be read from the middle. [Read] therefore shares even a
// single file among workers, and lets the runner move work between them while
// they run. It takes the files of any encoder, and needs no index.
//
// Paths go through Beam's file systems, which the program must import, as for
// textio. Like Beam's own transforms, these panic on a mistake in their arguments
// while the pipeline is being built.
package bzbeam

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/sdf"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/fileio"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/rtrackers/offsetrange"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/bzip2/bzip2/internal/seek"
)

func init() {
	register.DoFn5x1[context.Context, *sdf.LockRTracker, fileio.FileMetadata, func(string), func(string, trail), error](&readFn{})
	register.Function2x1(checkFile)
	register.Emitter2[string, trail]()
	register.Iter1[trail]()
	register.Function2x0(dropPartial)
	register.Emitter1[string]()
	register.Emitter1[fileio.FileMetadata]()
}

// A ReadConfig holds the settings of a source. The zero value is the default.
type ReadConfig struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// SplitSize is the number of compressed bytes in each range that a file is
	// first cut into. A runner may cut the ranges further. 0 means 64 MiB, but at
	// most 16 ranges if the file system cannot seek, as Beam's for gs:// and s3://
	// cannot: each range then has to fetch all that comes before it.
	SplitSize int64

	// MaxLineSize is the most bytes in a line; 0 means 256 MiB. A longer one
	// fails the pipeline, instead of using up a worker's memory.
	MaxLineSize int

	// Delimiter ends each line, and is removed from it; "" means "\n". With one such
	// as "</page>\n", the lines are whole records. It has at most 256 bytes. As in
	// bzfile.NewRecordReader, occurrences that overlap all count: with "\n\n", a third
	// newline ends an empty line.
	Delimiter string
}

const (
	defaultSplitSize   = 64 << 20
	defaultMaxLineSize = 256 << 20

	// Without such a bound, the bytes fetched grow with the square of the size.
	maxSplitsWithoutSeek = 16
)

var (
	splitsRead = beam.NewCounter("bzbeam", "splits")
	blocksRead = beam.NewCounter("bzbeam", "blocks")
)

// Read returns the lines of the files that match glob, as a PCollection<string>.
// As in textio, a line loses its "\n" and keeps any "\r".
//
// The pipeline fails if no file matches, or if one is damaged or is not bzip2.
// It makes all the checks of a bzip2.Reader, the last of them once all of a file's
// ranges have been read. What an unfinished [Write] has left behind is ignored.
func Read(s beam.Scope, glob string) beam.PCollection { return ReadConfig{}.Read(s, glob) }

// Read is like the function [Read], with c's settings.
func (c ReadConfig) Read(s beam.Scope, glob string) beam.PCollection {
	s = s.Scope("bzbeam.Read")
	filesystem.ValidateScheme(glob)
	return c.ReadAll(s, beam.Create(s, glob))
}

// ReadAll is like [ReadConfig.Read] for each glob in a PCollection<string>. An
// unbounded one needs windows, as for a GroupByKey.
func (c ReadConfig) ReadAll(s beam.Scope, globs beam.PCollection) beam.PCollection {
	if c.SplitSize < 0 || c.MaxLineSize < 0 {
		panic("bzbeam: SplitSize or MaxLineSize is negative")
	}
	if len(c.Delimiter) > seek.MaxDelimiterSize {
		panic(fmt.Sprintf("bzbeam: Delimiter %q is longer than %d bytes", c.Delimiter, seek.MaxDelimiterSize))
	}
	s = s.Scope("bzbeam.ReadAll")
	fn := &readFn{SplitSize: c.SplitSize, MaxLineSize: cmp.Or(c.MaxLineSize, defaultMaxLineSize), Delimiter: []byte(c.Delimiter)}
	matches := fileio.MatchAll(s, globs, fileio.MatchEmptyDisallow())
	lines, trails := beam.ParDo2(s, fn, beam.ParDo(s, dropPartial, matches))
	beam.ParDo0(s, checkFile, beam.GroupByKey(s, trails))
	return lines
}

// dropPartial leaves out a sink's unfinished shards. Unlike a shell's, Beam's "*"
// matches names that start with a dot.
func dropPartial(file fileio.FileMetadata, emit func(fileio.FileMetadata)) {
	if !partialPath.MatchString(file.Path) {
		emit(file)
	}
}

// A readFn is a splittable DoFn. A restriction is a range of compressed bytes,
// and the positions that it claims are those at which blocks start.
type readFn struct {
	SplitSize   int64 // 0 picks one for each file
	MaxLineSize int
	Delimiter   []byte // not a string, which Beam would serialise as UTF-8
}

func (*readFn) CreateInitialRestriction(file fileio.FileMetadata) offsetrange.Restriction {
	// An empty file gets a byte too, so that some worker reports it.
	return offsetrange.Restriction{End: max(file.Size, 1)}
}

func (fn *readFn) SplitRestriction(ctx context.Context, file fileio.FileMetadata, whole offsetrange.Restriction) ([]offsetrange.Restriction, error) {
	ranges := whole.SizedSplits(cmp.Or(fn.SplitSize, defaultSplitSize))
	if fn.SplitSize > 0 || len(ranges) <= maxSplitsWithoutSeek {
		return ranges, nil
	}
	err := withFile(ctx, file.Path, func(r io.Reader) error {
		switch r.(type) {
		case io.ReaderAt, io.Seeker:
		default:
			ranges = whole.EvenSplits(maxSplitsWithoutSeek)
		}
		return nil
	})
	return ranges, err
}

func (*readFn) RestrictionSize(_ fileio.FileMetadata, r offsetrange.Restriction) float64 {
	return r.Size()
}

func (*readFn) CreateTracker(r offsetrange.Restriction) *sdf.LockRTracker {
	return sdf.NewLockRTracker(offsetrange.NewTracker(r))
}

func (fn *readFn) ProcessElement(ctx context.Context, tracker *sdf.LockRTracker, file fileio.FileMetadata, emit func(string), emitTrail func(string, trail)) error {
	splitsRead.Inc(ctx, 1)
	return withFile(ctx, file.Path, func(r io.Reader) error {
		t, err := fn.readRecords(ctx, readerAt(r), tracker, emit)
		if err == nil {
			t.FileSize = file.Size
			emitTrail(file.Path, t)
		}
		return err
	})
}

// readError names the file in err, unless that is nil.
func readError(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("bzbeam: reading %q: %w", path, err)
}

// withFile calls use with the open file, and names the file in any error.
func withFile(ctx context.Context, path string, use func(io.Reader) error) (err error) {
	defer func() { err = readError(path, err) }()
	fs, err := filesystem.New(ctx, path)
	if err != nil {
		return err
	}
	defer fs.Close()
	r, err := fs.OpenRead(ctx, path)
	if err != nil {
		return err
	}
	defer r.Close()
	return use(r)
}
