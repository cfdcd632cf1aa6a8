package bzfile_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestOneRuleTellsDamageFromTrailingData(t *testing.T) {
	const data = "one\ntwo\nthree\n"
	first, later := exampleFile(data[:6], data[6:]), exampleFile("later\n")
	stray := func(n int) []byte { return bytes.Repeat([]byte("x"), n) }
	for name, c := range map[string]struct {
		tail []byte
		want error
	}{
		"text":                       {stray(100), bzip2.ErrTrailingData},
		"a stream deep in text":      {slices.Concat(stray(17), later, stray(5)), bzip2.ErrTrailingData},
		"a block far away":           {slices.Concat(stray(2<<20), later[4:]), bzip2.ErrTrailingData},
		"a stream after a few bytes": {slices.Concat(stray(16), later), stream.ErrStranded},
		"a stream after zeros":       {slices.Concat(make([]byte, 3<<20), later), stream.ErrStranded},
		"a wrong header":             {slices.Concat(flipBit(later, 9), later), stream.ErrStranded},
		"a block with no header":     {slices.Concat(stray(1<<20), later[4:]), stream.ErrStranded},
	} {
		if len(c.tail) > testenv.BySize(testenv.MB, math.MaxInt, math.MaxInt) {
			continue
		}
		file := slices.Concat(first, c.tail)
		size := int64(len(file))
		for way, read := range map[string]func() ([]byte, error){
			"File": func() ([]byte, error) { return io.ReadAll(bzfile.Config{}.Open(bytes.NewReader(file))) },
			"indexed File": func() ([]byte, error) {
				return io.ReadAll(withWorkers(indexOf(t, first), 2).Open(bytes.NewReader(file)))
			},
			"BuildIndex": func() ([]byte, error) {
				x, err := bzfile.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{Concurrency: 2})
				if (x != nil) != (c.want == bzip2.ErrTrailingData) {
					t.Errorf("%s: got the index %v", name, x)
				}
				return []byte(data), err
			},
			"Map": func() ([]byte, error) {
				parts, err := mapAll(t, file, bzfile.MapConfig{Workers: 2}, io.ReadAll)
				return joined(parts), err
			},
			"ranges": func() ([]byte, error) {
				in := func(start, end int64) io.Reader {
					return bzfile.NewRecordReader(bytes.NewReader(file), start, end, []byte("\n"))
				}
				return io.ReadAll(io.MultiReader(in(0, 10), in(10, int64(len(first))), in(int64(len(first)), size)))
			},
			"Scanner": func() (read []byte, err error) {
				for s := bzfile.NewScanner(bytes.NewReader(file), 0); err == nil; {
					_, err = s.Next()
					more, _ := io.ReadAll(s) // which fails only after Next has
					read = append(read, more...)
				}
				return read, err
			},
		} {
			got, err := read()
			if !errors.Is(err, c.want) {
				t.Errorf("%s, by %s: got %v", name, way, err)
			}
			testenv.SameBytes(t, got, []byte(data))
		}
		if _, err := newLogFile(t).appendTo(append(file, 'x')); !isDamage(err) { // both kinds would hide a new stream
			t.Errorf("%s: Append gave %v", name, err)
		}
	}
}
