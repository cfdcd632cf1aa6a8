package bzbeam

import (
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/fileio"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/rtrackers/offsetrange"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// rearrange returns a file of one stream with other blocks between its header and footer.
func rearrange(t *testing.T, file []byte, change func([]bzfile.Block) []bzfile.Block) []byte {
	t.Helper()
	var blocks []bzfile.Block
	scanner := bzfile.NewScanner(bytes.NewReader(file), 0)
	for b, err := scanner.Next(); err != io.EOF; b, err = scanner.Next() {
		testenv.NoErr(t, err)
		blocks = append(blocks, b)
	}
	end := blocks[len(blocks)-1].End
	header, footer := bzfile.Block{End: blocks[0].Start}, bzfile.Block{Start: end, End: end + stream.FooterBits}
	var w bitio.Writer
	for _, part := range slices.Concat([]bzfile.Block{header}, change(blocks), []bzfile.Block{footer}) {
		var r bitio.Reader
		testenv.NoErr(t, errors.Join(r.Reset(file, part.Start), w.CopyBits(&r, part.End-part.Start)))
	}
	return w.Bytes()
}

func TestRangesGiveTheVerdictOfAReader(t *testing.T) {
	var failures int
	for seed := range uint64(400) {
		r := testenv.Rand(seed)
		streams := make([][]byte, 1+r.IntN(4))
		for i := range streams {
			streams[i] = compress(t, slices.Collect(slices.Chunk(testenv.Text(r.Uint64(), 100+r.IntN(1200)), 30))...)
		}
		victim := r.IntN(len(streams))
		streams[victim] = rearrange(t, streams[victim], func(blocks []bzfile.Block) []bzfile.Block {
			i, j := r.IntN(len(blocks)), r.IntN(len(blocks))
			switch seed % 4 {
			case 0:
				return slices.Delete(blocks, i, i+1)
			case 1:
				return slices.Insert(blocks, j, blocks[i])
			case 2:
				blocks[i], blocks[j] = blocks[j], blocks[i]
			}
			return blocks
		})
		file := slices.Concat(slices.Insert(streams, r.IntN(len(streams)+1), compress(t))...)
		_, want := io.Copy(io.Discard, bzip2.NewReader(bytes.NewReader(file)))
		if _, got := readRestlessly(t, r, file); !errors.Is(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
		if want != nil {
			failures++
		}
	}
	if failures < 200 {
		t.Errorf("only %d files were damaged", failures)
	}
}

// Each range reads its own version of the file, and the first was listed.
func TestFileThatChangesBetweenRanges(t *testing.T) {
	file := compress(t, slices.Collect(slices.Chunk(testenv.Text(1, 2000), 200))...)
	size := int64(len(file))
	for name, c := range map[string]struct {
		later []byte
		want  error
	}{
		"grown":   {slices.Concat(file, file), nil},
		"emptied": {compress(t), errStrayBlock},
	} {
		var trails []trail
		for i, span := range (offsetrange.Restriction{End: size}).EvenSplits(2) {
			fn := &readFn{MaxLineSize: 2000}
			listed := fileio.FileMetadata{Path: store(t, filepath.Join(t.TempDir(), "in.bz2"), [][]byte{file, c.later}[i]), Size: size}
			keep := func(_ string, passed trail) { trails = append(trails, passed) }
			testenv.NoErr(t, fn.ProcessElement(t.Context(), fn.CreateTracker(span), listed, func(string) {}, keep))
		}
		if err := joinTrails(trails); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

// A crafted block can hold another, which a range that starts there takes for real.
func TestBlockThatNoRangeLeadsTo(t *testing.T) {
	trails := []trail{{First: 32, Next: 9000}, {Start: 500, First: 5000, Next: 9000}, {Start: 1000, First: 9000}}
	if err := joinTrails(trails); !errors.Is(err, errStrayBlock) {
		t.Errorf("got %v", err)
	}
}

// The blocks are as large as they get, and the Scanner's reads are at their longest.
func TestFootersOfALargeFileThatCannotSeek(t *testing.T) {
	data := testenv.Random(1, 1_800_000)
	one, err := bzip2.WriterConfig{}.AppendCompressed(nil, data)
	testenv.NoErr(t, err)
	file := bytes.Repeat(one, 5)
	var size int
	source, whole := readerAt(bytes.NewBuffer(file)), offsetrange.NewTracker(offsetrange.Restriction{End: int64(len(file))})
	passed, err := (&readFn{MaxLineSize: len(data)}).readRecords(t.Context(), source, whole, func(line string) { size += len(line) })
	testenv.NoErr(t, errors.Join(err, joinTrails([]trail{passed})))
	if want := 5 * (len(data) - bytes.Count(data, []byte("\n"))); size != want || passed.Footer == 0 {
		t.Errorf("got %d bytes, want %d; the trail is %+v", size, want, passed)
	}
}
