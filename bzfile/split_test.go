package bzfile_test

import (
	"bytes"
	"cmp"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// readSplits reads the ranges between cuts, which are in order. It returns each
// range's output, and the first error.
func readSplits(file []byte, cuts []int64, delim byte) (parts [][]byte, firstErr error) {
	var start int64
	for _, end := range slices.Concat(cuts, []int64{int64(len(file))}) {
		part, err := io.ReadAll(bzfile.NewRecordReader(bytes.NewReader(file), start, end, []byte{delim}))
		parts, firstErr, start = append(parts, part), cmp.Or(firstErr, err), end
	}
	return parts, firstErr
}

// checkTiling requires every record once, in order, and whole.
func checkTiling(t *testing.T, file, data []byte, cuts []int64, delim byte) {
	t.Helper()
	parts, err := readSplits(file, cuts, delim)
	check(t, err)
	testenv.SameBytes(t, bytes.Join(parts, nil), data)
	rest := len(data)
	for i, part := range parts {
		rest -= len(part)
		if len(part) > 0 && rest > 0 && part[len(part)-1] != delim {
			t.Fatalf("range %d of the cuts %v ends within a record", i, cuts)
		}
	}
}

func cutEvery(step int64, file []byte) (cuts []int64) {
	for at := step; at < int64(len(file)); at += step {
		cuts = append(cuts, at)
	}
	return cuts
}

func randomCuts(r *rand.Rand, file []byte) []int64 {
	cuts := make([]int64, r.IntN(1<<r.IntN(7)))
	for i := range cuts {
		cuts[i] = r.Int64N(int64(len(file)) + 1)
	}
	slices.Sort(cuts)
	return cuts
}

func TestSplitAtEveryByte(t *testing.T) {
	// A bar separates blocks, and a slash streams.
	for name, layout := range map[string]string{
		"no data":                 "",
		"delimiter last":          "a\n|b\n|c\n",
		"delimiter first":         "a|\nb|\nc|\n",
		"only delimiters":         "\n|\n\n|\n",
		"CRLF across blocks":      "a\r|\nb\r\n|c\r|\n",
		"no final delimiter":      "a\nb|c\nd|e",
		"no delimiter":            "a|b|c",
		"record over many blocks": "a\nb|c|d|e\nf|g\n",
		"empty streams":           "//a\nb//c\n|d\n//",
	} {
		t.Run(name, func(t *testing.T) {
			var file []byte
			for _, blocks := range strings.Split(layout, "/") {
				file = append(file, streamOf(t, bytes.Split([]byte(blocks), []byte("|"))...)...)
			}
			data := []byte(strings.NewReplacer("|", "", "/", "").Replace(layout))
			checkTiling(t, file, data, cutEvery(1, file), '\n')
			for cut := range int64(len(file)) + 1 {
				checkTiling(t, file, data, []int64{cut}, '\n')
			}
		})
	}
}

func TestSplitRandomTilings(t *testing.T) {
	for seed := range uint64(rounds(150)) {
		r := testenv.Rand(seed)
		data, delim := testenv.Random(seed, r.IntN(1500)), byte(r.IntN(256))
		for range r.IntN(len(data)+1) >> r.IntN(8) {
			data[r.IntN(len(data))] = delim
		}
		file := randomFile(t, r, data, 20<<r.IntN(5))
		for range 4 {
			checkTiling(t, file, data, randomCuts(r, file), delim)
		}
	}
}

func TestSplitSharesOutTheWork(t *testing.T) {
	data := testenv.Text(1, 1_000_000)
	file := compress(t, data, 1)
	parts, err := readSplits(file, cutEvery(int64(len(file)/3+1), file), '\n')
	check(t, err)
	for _, part := range parts {
		if len(part) < 200_000 || len(part) > 450_000 {
			t.Errorf("a third of the file gave %d bytes", len(part))
		}
	}
	check(t, iotest.TestReader(bzfile.NewRecordReader(bytes.NewReader(file), 0, int64(len(file)/3+1), []byte("\n")), parts[0]))
}

func TestSplitWithoutABlockStopsAtItsEnd(t *testing.T) {
	source := &countingFile{data: compress(t, testenv.Random(1, 500_000), 9)}
	data, err := io.ReadAll(bzfile.NewRecordReader(source, 1000, 2000, []byte("\n")))
	if len(data) > 0 || err != nil || source.calls.Load() != 1 {
		t.Errorf("got %d bytes and %v, from %d calls", len(data), err, source.calls.Load())
	}
}

func TestSplitFilesOfOtherEncoders(t *testing.T) {
	for _, name := range []string{
		"wild/pig-blockEndingInCR.txt.bz2", "wild/pig-recordLoss.txt.bz2", "wild/libarchive-compat-1.tbz",
		"vectors/accept-magic-block-aligned.bz2", "vectors/accept-magic-block-unaligned.bz2",
		"vectors/accept-magic-in-symbol-map.bz2", "vectors/accept-magic-end-aligned.bz2", "vectors/trailing-zeros.bz2",
	} {
		t.Run(name, func(t *testing.T) {
			file := testenv.ReadShared(t, name)
			blocks := blocksOf(t, file)
			data := dataOf(blocks)
			checkTiling(t, file, data, cutEvery(int64(len(file)/50+1), file), '\n')
			for _, b := range blocks[max(len(blocks)-rounds(8), 0):] {
				for _, delim := range []byte("\n\r") {
					checkTiling(t, file, data, []int64{b.Start / 8, b.Start/8 + 1}, delim)
				}
			}
		})
	}
}

func TestSomeSplitReportsDamage(t *testing.T) {
	r := testenv.Rand(3)
	data := testenv.Text(3, 1500)
	file := randomFile(t, r, data, 200)
	blocks := blocksOf(t, file)
	for range rounds(1200) {
		bit := r.Int64N(int64(len(file)) * 8)
		damaged := flipBit(file, bit)
		if r.IntN(4) == 0 {
			damaged = file[:bit/8+1]
		}
		reached, readerErr := follow(damaged)
		parts, err := readSplits(damaged, randomCuts(r, damaged), '\n')
		if err != nil && (readerErr == nil || !isDamage(err)) {
			t.Fatalf("bit %d: got %v, and the Reader %v", bit, err, readerErr)
		}
		if err == nil && readerErr == nil {
			testenv.SameBytes(t, bytes.Join(parts, nil), dataOf(reached))
		} else if err == nil { // only a stream's checksum may go unchecked
			testenv.SameBytes(t, bytes.Join(parts, nil), dataOf(blocks))
		}
	}
}

func TestSplitOddRanges(t *testing.T) {
	file := compress(t, []byte("a\nb\n"), 9)
	for _, c := range []struct {
		start, end int64
		want       string
		fails      bool
	}{
		{0, math.MaxInt64, "a\nb\n", false},
		{0, 0, "", false},
		{9, 2, "", false},
		{math.MaxInt64 - 1, math.MaxInt64, "", false},
		{-1, 9, "", true},
		{0, -1, "", true},
	} {
		got, err := io.ReadAll(bzfile.NewRecordReader(bytes.NewReader(file), c.start, c.end, []byte("\n")))
		if string(got) != c.want || (err != nil) != c.fails {
			t.Errorf("[%d, %d): got %q, %v", c.start, c.end, got, err)
		}
	}
}
