package bzbeam

import (
	"bytes"
	stdbzip2 "compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/fileio"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func decompressFile(t *testing.T, path string) []byte {
	t.Helper()
	file, err := os.ReadFile(path)
	check(t, err)
	data, err := io.ReadAll(stdbzip2.NewReader(bytes.NewReader(file)))
	check(t, err)
	return data
}

func TestShardIsWholeOrAbsent(t *testing.T) {
	folder := t.TempDir()
	fn := &writeFn{Prefix: filepath.Join(folder, "out"), Shards: 2}
	final := filepath.Join(folder, "out-00001-of-00002.bz2")
	left := 3
	path, err := fn.ProcessElement(t.Context(), 1, func(text *[]byte) bool {
		if _, err := os.Stat(final); err == nil {
			t.Error("the shard appeared before it was whole")
		}
		*text, left = []byte("line\n"), left-1
		return left >= 0
	})
	check(t, err)
	testenv.SameBytes(t, decompressFile(t, final), []byte("line\nline\nline\n"))

	// A folder in the way makes the rename fail.
	check(t, os.MkdirAll(filepath.Join(folder, "out-00000-of-00002.bz2", "full"), 0o777))
	_, failure := fn.ProcessElement(t.Context(), 0, func(*[]byte) bool { return false })
	entries, err := os.ReadDir(folder)
	check(t, err)
	if path != final || failure == nil || len(entries) != 2 {
		t.Errorf("got the path %q, the error %v and the files %v", path, failure, entries)
	}
}

// An objectStore is like Beam's file system for S3. It cannot rename, refuses to copy as
// for an object above 5 GB, and commits an upload on Close unless its context has ended.
type objectStore struct {
	filesystem.Interface
	objects       map[string][]byte
	ignoresCancel bool
	writeErr      error
}

var theStore *objectStore

func init() {
	filesystem.Register("store", func(context.Context) filesystem.Interface { return theStore })
}

func (*objectStore) Close() error { return nil }

func (*objectStore) Copy(context.Context, string, string) error {
	return errors.New("the copy source is larger than the maximum")
}

func (s *objectStore) Remove(_ context.Context, path string) error {
	delete(s.objects, path)
	return nil
}

func (s *objectStore) OpenWrite(ctx context.Context, path string) (io.WriteCloser, error) {
	return &upload{ctx: ctx, store: s, path: path}, nil
}

type upload struct {
	ctx   context.Context
	store *objectStore
	path  string
	data  []byte
}

func (u *upload) Write(p []byte) (int, error) {
	u.data = append(u.data, p...)
	return len(p), u.store.writeErr
}

func (u *upload) Close() error {
	if err := u.ctx.Err(); err != nil && !u.store.ignoresCancel {
		return err
	}
	u.store.objects[u.path] = u.data
	return nil
}

// writeShard writes a shard of one text, and calls last when it asks for another.
func writeShard(ctx context.Context, prefix string, only []byte, last func()) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v", value)
		}
	}()
	var calls int
	_, err = (&writeFn{Prefix: prefix, Shards: 1}).ProcessElement(ctx, 0, func(text *[]byte) bool {
		calls++
		if calls > 1 {
			last()
		}
		*text = only
		return calls == 1
	})
	return err
}

func TestShardOnAStoreThatCannotRename(t *testing.T) {
	const path = "store://bucket/out-00000-of-00001.bz2"
	fail := func() { panic("the runner is gone") }
	whole, err := bzip2.WriterConfig{}.AppendCompressed(nil, []byte("line\n"))
	check(t, err)
	for name, c := range map[string]struct {
		store objectStore
		last  func()
		want  map[string][]byte
		fails bool
	}{
		"success":            {objectStore{}, func() {}, map[string][]byte{path: whole}, false},
		"write error":        {objectStore{writeErr: testenv.ErrBroken}, func() {}, map[string][]byte{path: []byte("earlier")}, true},
		"panic":              {objectStore{}, fail, map[string][]byte{path: []byte("earlier")}, true},
		"no way to abort it": {objectStore{ignoresCancel: true}, fail, map[string][]byte{}, true},
	} {
		theStore, c.store.objects = &c.store, map[string][]byte{path: []byte("earlier")}
		err := writeShard(t.Context(), "store://bucket/out", []byte("line\n"), c.last)
		if diff := cmp.Diff(c.want, theStore.objects); diff != "" || (err != nil) != c.fails {
			t.Errorf("%s: got %v; objects (-want +got):\n%s", name, err, diff)
		}
	}
}

func TestUnfinishedShardIsNotReadAndNotLeft(t *testing.T) {
	folder := t.TempDir()
	var seen int
	err := writeShard(t.Context(), filepath.Join(folder, "out"), []byte("line\n"), func() {
		for _, glob := range []string{"*", "*/*", "*.bz2", "*/*.bz2"} {
			paths, err := filepath.Glob(filepath.Join(folder, glob))
			check(t, err)
			for _, path := range paths {
				seen++
				dropPartial(fileio.FileMetadata{Path: path}, func(fileio.FileMetadata) { t.Errorf("%s would be read", path) })
			}
		}
		panic("the runner is gone")
	})
	if left, _ := os.ReadDir(folder); len(left) > 0 || seen != 2 || err == nil || err.Error() != "panic: the runner is gone" {
		t.Errorf("got %v, saw %d paths, and %v is left", err, seen, left)
	}
}

func TestOnlyShardsOfAnotherCountAreInTheWay(t *testing.T) {
	for _, c := range []struct {
		prefix, existing string
		refused          bool
	}{
		{"out", "out-00002-of-00003.bz2", true},
		{"out", "out-00000-of-00001.bz2", true},
		{"out", "out-100000-of-100002.bz2", true},
		{".//out", "out-00002-of-00003.bz2", true},
		{"out[1]", "out[1]-00002-of-00003.bz2", true},
		{"out[1]", "out1-00002-of-00003.bz2", false},
		{"out", "out-00001-of-00002.bz2", false},
		{"out", "out-old-00002-of-00003.bz2", false},
		{"out", "out-best-of-2020.bz2", false},
	} {
		folder := t.TempDir()
		store(t, filepath.Join(folder, c.existing), nil)
		err := (&allShardsFn{Prefix: folder + "/" + c.prefix, Shards: 2}).ProcessElement(t.Context(), nil, func(int, []byte) {})
		if (err != nil) != c.refused {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestMistakesPanicWhileBuilding(t *testing.T) {
	for name, build := range map[string]func(beam.Scope){
		"scheme":         func(s beam.Scope) { Read(s, "unknown://file") },
		"split size":     func(s beam.Scope) { ReadConfig{SplitSize: -1}.Read(s, "file") },
		"long delimiter": func(s beam.Scope) { ReadConfig{Delimiter: "<" + strings.Repeat("a", 256)}.Read(s, "file") },
		"shards":         func(s beam.Scope) { WriteConfig{Shards: -1}.Write(s, "out", beam.Create(s, "")) },
		"limiter": func(s beam.Scope) {
			WriteConfig{Writer: bzip2.WriterConfig{Limiter: bzip2.NewLimiter(1)}}.Write(s, "out", beam.Create(s, ""))
		},
		"level": func(s beam.Scope) {
			WriteConfig{Writer: bzip2.WriterConfig{Level: 10}}.Write(s, "out", beam.Create(s, ""))
		},
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			build(beam.NewPipeline().Root())
		})
	}
}
