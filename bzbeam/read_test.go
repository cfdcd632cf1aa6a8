package bzbeam

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/fileio"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/rtrackers/offsetrange"
	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// compress ends a block after each chunk, and at every 100 KB.
func compress(t *testing.T, chunks ...[]byte) []byte {
	t.Helper()
	var file bytes.Buffer
	z, err := bzip2.NewWriter(&file, 1)
	check(t, err)
	for _, chunk := range chunks {
		_, err := z.Write(chunk)
		check(t, errors.Join(err, z.Flush()))
	}
	check(t, z.Close())
	return file.Bytes()
}

func store(t *testing.T, path string, content []byte) string {
	t.Helper()
	check(t, os.WriteFile(path, content, 0o666))
	return path
}

func linesOf(data []byte) (lines []string) {
	for line := range strings.Lines(string(data)) {
		lines = append(lines, strings.TrimSuffix(line, "\n"))
	}
	return lines
}

// A restlessTracker is split at random before claims, as a runner may do.
type restlessTracker struct {
	*offsetrange.Tracker
	random    *rand.Rand
	residuals []offsetrange.Restriction // the last comes first in the file
}

func (r *restlessTracker) TryClaim(position any) bool {
	if r.random.IntN(4) == 0 {
		if _, residual, _ := r.TrySplit(r.random.Float64() * float64(r.random.IntN(2))); residual != nil {
			r.residuals = append(r.residuals, residual.(offsetrange.Restriction))
		}
	}
	return r.Tracker.TryClaim(position)
}

// readRestlessly reads all ranges of file in order, from readers that cannot seek.
func readRestlessly(t *testing.T, r *rand.Rand, file []byte) (lines []string, err error) {
	t.Helper()
	return readRestlesslyBy(t, &readFn{MaxLineSize: 1 << 20}, r, file)
}

func readRestlesslyBy(t *testing.T, fn *readFn, r *rand.Rand, file []byte) (lines []string, err error) {
	t.Helper()
	todo := offsetrange.Restriction{End: int64(len(file))}.SizedSplits(1 + r.Int64N(int64(len(file))))
	slices.Reverse(todo)
	var trails []trail
	for len(todo) > 0 {
		tracker := &restlessTracker{Tracker: offsetrange.NewTracker(todo[len(todo)-1]), random: r}
		source := readerAt(iotest.HalfReader(bytes.NewReader(file)))
		passed, err := fn.readRecords(t.Context(), source, tracker, func(line string) { lines = append(lines, line) })
		if err != nil {
			return nil, err
		}
		passed.FileSize = int64(len(file))
		trails = append(trails, passed)
		if !tracker.IsDone() {
			t.Fatalf("the tracker is not done: %v", tracker)
		}
		todo = append(todo[:len(todo)-1], tracker.residuals...)
	}
	slices.Reverse(trails) // a runner keeps no order
	return lines, joinTrails(trails)
}

func TestEveryLineOnceUnderDynamicSplits(t *testing.T) {
	for seed := range uint64(600) {
		r := testenv.Rand(seed)
		alphabet := "\n\r" + strings.Repeat("abc", r.IntN(20))
		var data, file []byte
		for range 1 + r.IntN(3) {
			chunks := make([][]byte, r.IntN(6))
			for i := range chunks {
				for range r.IntN(20) {
					chunks[i] = append(chunks[i], alphabet[r.IntN(len(alphabet))])
				}
			}
			data, file = append(data, slices.Concat(chunks...)...), append(file, compress(t, chunks...)...)
		}
		got, err := readRestlessly(t, r, file)
		check(t, err)
		if diff := cmp.Diff(linesOf(data), got); diff != "" {
			t.Fatalf("seed %d (-want +got):\n%s", seed, diff)
		}
	}
}

func TestEveryRecordOnceUnderDynamicSplits(t *testing.T) {
	for seed := range uint64(600) {
		r := testenv.Rand(seed)
		delim := []string{"\r", "\r\n", "</page>\n", "\r\x00\n\x00", "abb", "\xff" + strings.Repeat("-", 30)}[seed%6]
		var data string
		for range r.IntN(25) {
			cut := r.IntN(len(delim))
			data += []string{delim, delim[:cut], delim[cut:], "text"}[r.IntN(4)]
		}
		var file []byte
		for stream := range slices.Chunk([]byte(data+delim[:seed%2]), 1+r.IntN(100)) {
			file = append(file, compress(t, slices.Collect(slices.Chunk(stream, 1+r.IntN(2*len(delim))))...)...)
		}
		want := strings.Split(data+delim[:seed%2], delim)
		if want[len(want)-1] == "" {
			want = want[:len(want)-1]
		}
		// The limit is just enough, which holds only if no delimiter counts against it.
		fn := &readFn{Delimiter: []byte(delim)}
		for _, record := range want {
			fn.MaxLineSize = max(fn.MaxLineSize, len(record))
		}
		got, err := readRestlesslyBy(t, fn, r, append(file, compress(t)...))
		check(t, err)
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d: got %q, want %q", seed, got, want)
		}
	}
}

// Each range has the bytes that bzfile gives it, also where delimiters overlap.
func TestRangesAreThoseOfBzfile(t *testing.T) {
	for seed := range uint64(300) {
		r, delim := testenv.Rand(seed), []string{"\n", "\n\n", "\na\n", "\n\n\n", "a\n"}[seed%5]
		var data []byte
		for range r.IntN(60) {
			data = append(data, "\n\na"[r.IntN(3)])
		}
		file := compress(t, slices.Collect(slices.Chunk(data, 1+r.IntN(8)))...)
		var offset int // in data, of the range's first record
		for _, span := range (offsetrange.Restriction{End: int64(len(file))}).SizedSplits(1 + r.Int64N(100)) {
			owned, err := io.ReadAll(bzfile.NewRecordReader(bytes.NewReader(file), span.Start, span.End, []byte(delim)))
			testenv.NoErr(t, err)
			var got, want []string
			for start, end := offset, offset+1; end <= offset+len(owned); end++ {
				if before, found := bytes.CutSuffix(data[:end], []byte(delim)); found || end == len(data) {
					want, start = append(want, string(before[min(start, len(before)):])), end
				}
			}
			offset += len(owned)
			fn := &readFn{Delimiter: []byte(delim), MaxLineSize: len(data)}
			_, err = fn.readRecords(t.Context(), bytes.NewReader(file), offsetrange.NewTracker(span), func(line string) { got = append(got, line) })
			testenv.NoErr(t, err)
			if diff := cmp.Diff(want, got); diff != "" {
				t.Fatalf("seed %d, %v (-want +got):\n%s", seed, span, diff)
			}
		}
	}
}

func TestLinesLongerThanBlocksAndBuffers(t *testing.T) {
	long := bytes.ReplaceAll(testenv.Text(1, 250_000), []byte("\n"), nil)
	data := slices.Concat(long, []byte("\n"), testenv.Text(2, 300_000), long)
	file := compress(t, data)
	for seed := range uint64(10) {
		got, err := readRestlessly(t, testenv.Rand(seed), file)
		check(t, err)
		if !slices.Equal(got, linesOf(data)) {
			t.Fatalf("seed %d: the lines differ", seed)
		}
	}
}

func TestSomeRangeReportsDamage(t *testing.T) {
	file := compress(t, slices.Collect(slices.Chunk(testenv.Text(1, 2000), 200))...)
	blocks := bzfile.NewScanner(bytes.NewReader(file), 0)
	for b, err := blocks.Next(); err != io.EOF; b, err = blocks.Next() {
		check(t, err)
		for seed := range uint64(20) {
			damaged := slices.Clone(file)
			damaged[b.Start/8+int64(seed%10)]++ // its magic or its checksum
			if _, err := readRestlessly(t, testenv.Rand(seed), damaged); !errors.As(err, new(*bzfile.DamageError)) {
				t.Fatalf("block at bit %d, seed %d: got %v", b.Start, seed, err)
			}
		}
	}
}

func TestReadErrorsNameTheFile(t *testing.T) {
	for want, content := range map[string][]byte{
		"unexpected EOF":                   nil,
		"bad magic value":                  []byte("plain text\n"),
		"longer than MaxLineSize, 5 bytes": compress(t, []byte("12345\n123456\n")),
	} {
		file := fileio.FileMetadata{Path: store(t, filepath.Join(t.TempDir(), "in.bz2"), content), Size: int64(len(content))}
		fn := &readFn{MaxLineSize: 5}
		err := fn.ProcessElement(t.Context(), fn.CreateTracker(fn.CreateInitialRestriction(file)), file, func(line string) {
			if line != "12345" {
				t.Errorf("got the line %q", line)
			}
		}, func(string, trail) {})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "in.bz2") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCutConnectionIsNotTheEnd(t *testing.T) {
	whole := compress(t, []byte("line\n"))
	source := readerAt(io.MultiReader(bytes.NewReader(whole), iotest.ErrReader(io.ErrUnexpectedEOF)))
	tracker := offsetrange.NewTracker(offsetrange.Restriction{End: 1000})
	if _, err := (&readFn{MaxLineSize: 100}).readRecords(t.Context(), source, tracker, func(string) {}); err != io.ErrUnexpectedEOF {
		t.Errorf("got %v", err)
	}
}

// A wrappedFS opens the local file NAME as SCHEME://NAME, and hides some of its methods.
type wrappedFS struct {
	filesystem.Interface
	wrap func(*os.File) io.ReadCloser
}

func (fs wrappedFS) OpenRead(_ context.Context, path string) (io.ReadCloser, error) {
	_, name, _ := strings.Cut(path, "://")
	file, err := os.Open(name)
	return fs.wrap(file), err
}

func init() {
	for scheme, wrap := range map[string]func(*os.File) io.ReadCloser{
		"forward": func(f *os.File) io.ReadCloser { return struct{ io.ReadCloser }{f} },
		"seek":    func(f *os.File) io.ReadCloser { return struct{ io.ReadSeekCloser }{f} },
	} {
		filesystem.Register(scheme, func(ctx context.Context) filesystem.Interface { return wrappedFS{local.New(ctx), wrap} })
	}
}

func TestFirstSplitsAreFewWithoutSeek(t *testing.T) {
	path := store(t, filepath.Join(t.TempDir(), "in.bz2"), nil)
	for _, c := range []struct {
		scheme          string
		size, splitSize int64
		want            int
	}{
		{"", 10 << 30, 0, 160},
		{"seek://", 10 << 30, 0, 160},
		{"forward://", 10 << 30, 0, 16},
		{"forward://", 10 << 30, 1 << 28, 40},
		{"forward://", 100 << 20, 0, 2},
	} {
		fn, file := &readFn{SplitSize: c.splitSize}, fileio.FileMetadata{Path: c.scheme + path, Size: c.size}
		ranges, err := fn.SplitRestriction(t.Context(), file, fn.CreateInitialRestriction(file))
		if err != nil || len(ranges) != c.want || ranges[len(ranges)-1].End != c.size {
			t.Errorf("%+v: got %v and %v", c, ranges, err)
		}
	}
}

func TestEachKindOfFileSystemGivesEveryLine(t *testing.T) {
	data := testenv.Text(1, 500_000)
	content := compress(t, data)
	path := store(t, filepath.Join(t.TempDir(), "in.bz2"), content)
	for _, scheme := range []string{"", "seek://", "forward://"} {
		fn, file := &readFn{SplitSize: 40_000, MaxLineSize: 1 << 20}, fileio.FileMetadata{Path: scheme + path, Size: int64(len(content))}
		ranges, err := fn.SplitRestriction(t.Context(), file, fn.CreateInitialRestriction(file))
		check(t, err)
		var got []string
		for _, r := range ranges {
			check(t, fn.ProcessElement(t.Context(), fn.CreateTracker(r), file, func(line string) { got = append(got, line) }, func(string, trail) {}))
		}
		if !slices.Equal(got, linesOf(data)) {
			t.Errorf("%q: the lines differ", scheme)
		}
	}
}
