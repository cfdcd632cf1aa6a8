package bzbeam

import (
	"bytes"
	stdbzip2 "compress/bzip2"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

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

func TestMistakesPanicWhileBuilding(t *testing.T) {
	for name, build := range map[string]func(beam.Scope){
		"scheme":     func(s beam.Scope) { Read(s, "unknown://file") },
		"split size": func(s beam.Scope) { ReadConfig{SplitSize: -1}.Read(s, "file") },
		"shards":     func(s beam.Scope) { WriteConfig{Shards: -1}.Write(s, "out", beam.Create(s, "")) },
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
