package bzbeam

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/bzip2/bzip2"
)

func init() {
	register.DoFn1x2[string, int, []byte](&dealFn{})
	register.DoFn3x1[context.Context, []byte, func(int, []byte), error](&allShardsFn{})
	register.DoFn3x2[context.Context, int, func(*[]byte) bool, string, error](&writeFn{})
	register.Emitter2[int, []byte]()
	register.Iter1[[]byte]()
}

// A WriteConfig holds the settings of a sink. The zero value is the default.
type WriteConfig struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Shards is the number of files, and so of workers that can compress at
	// once; 0 means 8.
	Shards int

	// Writer holds the settings with which each file is compressed. It must have no
	// Limiter, which cannot be sent to other processes.
	Writer bzip2.WriterConfig
}

const defaultShards = 8

// Write writes a bounded PCollection<string> as lines, in no particular order, to
// files named like prefix-00002-of-00008.bz2. It returns their names, as a
// PCollection<string> in the global window.
//
// Every shard is written, even if it has no line, and replaces any file of its name.
// If the prefix has shards of another count, which would stay beside the new ones, the
// pipeline fails before it writes any.
//
// A shard is either whole or absent: it is written in a hidden folder and then renamed.
// On gs://, and on a file system that cannot rename, such as S3, it is uploaded under its
// own name, and a failure aborts the upload. A shard on S3 has at most 10,000 parts of 5 MiB.
func Write(s beam.Scope, prefix string, lines beam.PCollection) beam.PCollection {
	return WriteConfig{}.Write(s, prefix, lines)
}

// Write is like the function [Write], with c's settings.
func (c WriteConfig) Write(s beam.Scope, prefix string, lines beam.PCollection) beam.PCollection {
	filesystem.ValidateScheme(prefix)
	if c.Shards < 0 {
		panic("bzbeam: Shards is negative")
	}
	if c.Writer.Limiter != nil {
		panic("bzbeam: Writer.Limiter cannot reach the workers; leave it nil")
	}
	if _, err := c.Writer.NewWriter(io.Discard); err != nil {
		panic(fmt.Errorf("bzbeam: %w", err))
	}
	s = s.Scope("bzbeam.Write")
	shards := cmp.Or(c.Shards, defaultShards)

	// Windows would each write the same files.
	lines = beam.WindowInto(s, window.NewGlobalWindows(), lines)
	dealt := beam.Flatten(s, beam.ParDo(s, &dealFn{Shards: shards}, lines), beam.ParDo(s, &allShardsFn{Prefix: prefix, Shards: shards}, beam.Impulse(s)))
	fn := &writeFn{Prefix: prefix, Shards: shards, Level: c.Writer.Level, Effort: c.Writer.Effort, Concurrency: c.Writer.Concurrency, Rsyncable: c.Writer.Rsyncable}
	return beam.ParDo(s, fn, beam.GroupByKey(s, dealt))
}

// A dealFn ends each line and gives it a shard. Lines travel as bytes, since a
// runner may insist that strings are UTF-8.
type dealFn struct{ Shards int }

func (fn *dealFn) ProcessElement(line string) (shard int, text []byte) {
	text = make([]byte, 0, len(line)+1)
	text = append(text, line...)
	return rand.IntN(fn.Shards), append(text, '\n')
}

// An allShardsFn gives each shard an empty text, so that none is left out. All writing
// waits for it, so it also checks the prefix.
type allShardsFn struct {
	Prefix string
	Shards int
}

func (fn *allShardsFn) ProcessElement(ctx context.Context, _ []byte, emit func(int, []byte)) error {
	if err := fn.checkPrefix(ctx); err != nil {
		return fmt.Errorf("bzbeam: writing %q: %w", fn.Prefix, err)
	}
	for shard := range fn.Shards {
		emit(shard, []byte{})
	}
	return nil
}

var (
	shardSuffix = regexp.MustCompile(`-\d{5,}-of-(\d{5,})\.bz2$`)

	// globSyntax cannot be escaped alike on all file systems, but "*" matches it on each.
	globSyntax = regexp.MustCompile(`[[?*]+`)
)

// checkPrefix returns an error if the prefix has a shard of another count.
func (fn *allShardsFn) checkPrefix(ctx context.Context) error {
	fs, err := filesystem.New(ctx, fn.Prefix)
	if err != nil {
		return err
	}
	defer fs.Close()
	paths, err := fs.List(ctx, globSyntax.ReplaceAllString(fn.Prefix, "*")+"-*-of-*.bz2")
	if err != nil {
		return err
	}
	for _, path := range paths {
		suffix := shardSuffix.FindStringSubmatch(path)
		if suffix == nil || suffix[1] == fmt.Sprintf("%05d", fn.Shards) {
			continue
		}
		// The glob matches longer prefixes too, and List may spell ours in another way.
		own := fn.Prefix + suffix[0]
		if _, err := fs.Size(ctx, own); err == nil || path == own {
			return fmt.Errorf("%q is a shard of another count than %d: remove those shards, or choose another prefix", own, fn.Shards)
		}
	}
	return nil
}

// A writeFn writes one shard. It spells out the WriterConfig, whose blank field
// Beam cannot serialise.
type writeFn struct {
	Prefix      string
	Shards      int
	Level       int
	Effort      bzip2.Effort
	Concurrency int
	Rsyncable   bool
}

func (fn *writeFn) ProcessElement(ctx context.Context, shard int, texts func(*[]byte) bool) (string, error) {
	path := fmt.Sprintf("%s-%05d-of-%05d.bz2", fn.Prefix, shard, fn.Shards)
	fs, err := filesystem.New(ctx, path)
	if err != nil {
		return "", err
	}
	defer fs.Close()

	write := func(w io.Writer) error { return fn.compress(w, texts) }
	// An upload to an object store is atomic, and a rename there is a copy.
	if renamer, ok := fs.(filesystem.Renamer); ok && !strings.HasPrefix(path, "gs://") {
		err = writeAndRename(ctx, fs, renamer, path, write)
	} else {
		err = writeFile(ctx, fs, path, write)
	}
	if err != nil {
		return "", fmt.Errorf("bzbeam: writing %q: %w", path, err)
	}
	return path, nil
}

func (fn *writeFn) compress(w io.Writer, texts func(*[]byte) bool) error {
	z, err := bzip2.WriterConfig{Level: fn.Level, Effort: fn.Effort, Concurrency: fn.Concurrency, Rsyncable: fn.Rsyncable}.NewWriter(w)
	if err != nil {
		return err
	}
	var text []byte
	for texts(&text) {
		if _, err := z.Write(text); err != nil {
			return err
		}
	}
	return z.Close()
}

// partialPath matches the folder of an unfinished shard, and the file in it.
var partialPath = regexp.MustCompile(`(^|[/\\])\.partial-[0-9a-f]{16}([/\\]shard)?$`)

func writeAndRename(ctx context.Context, fs filesystem.Interface, renamer filesystem.Renamer, path string, write func(io.Writer) error) error {
	// A runner may run two attempts at once, so each has a folder of its own. A folder
	// keeps the file from the globs that match the shards.
	folder := fmt.Sprintf("%s.partial-%016x", path[:strings.LastIndexAny(path, `/\`)+1], rand.Uint64())
	partial := folder + "/shard"
	defer remove(ctx, fs, partial, folder)
	if err := writeFile(ctx, fs, partial, write); err != nil {
		return err
	}
	return renamer.Rename(ctx, partial, path)
}

// writeFile makes a file, or leaves none if write fails. That includes a panic, which is
// how Beam's iterators report errors.
func writeFile(ctx context.Context, fs filesystem.Interface, path string, write func(io.Writer) error) (err error) {
	upload, cancel := context.WithCancel(ctx)
	defer cancel()
	file, err := fs.OpenWrite(upload, path)
	if err != nil {
		return err
	}
	var whole bool
	defer func() {
		if !whole {
			cancel() // an object store commits on Close unless the context has ended
		}
		closeErr := file.Close()
		if closeErr != nil {
			// Nothing was committed, so a file of that name is another attempt's, and must stay.
			abortS3Upload(ctx, fs, path, closeErr)
		} else if !whole {
			remove(ctx, fs, path)
		}
		err = cmp.Or(err, closeErr)
	}()
	err = write(file)
	whole = err == nil
	return err
}

// remove deletes what exists of paths, even if ctx has ended.
func remove(ctx context.Context, fs filesystem.Interface, paths ...string) {
	if remover, ok := fs.(filesystem.Remover); ok {
		for _, path := range paths {
			_ = remover.Remove(context.WithoutCancel(ctx), path)
		}
	}
}
