package bzfile_test

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// checkRecordRanges compares each range between cuts with the rule itself: a border
// lies after the first delimiter that starts in a block from the cut on.
func checkRecordRanges(t *testing.T, file []byte, cuts []int64, delim []byte, wrap func(io.Reader) io.Reader) {
	t.Helper()
	blocks := blocksOf(t, file)
	data := dataOf(blocks)
	border := func(cut int64) (offset int) {
		if cut == 0 {
			return 0
		}
		for _, b := range blocks {
			if b.Start/8 < cut {
				offset += len(b.Data)
			}
		}
		if i := bytes.Index(data[offset:], delim); i >= 0 {
			return offset + i + len(delim)
		}
		return len(data)
	}
	var start int64
	for _, end := range slices.Concat(cuts, []int64{int64(len(file))}) {
		got, err := io.ReadAll(wrap(bzfile.NewRecordReader(bytes.NewReader(file), start, end, delim)))
		if want := data[border(start):border(end)]; err != nil || !bytes.Equal(got, want) {
			t.Fatalf("[%d, %d) of %q by %q: got %q and %v, want %q", start, end, data, delim, got, err, want)
		}
		start = end
	}
}

// checkRandomRecords makes data of whole and partial delimiters, in blocks that are
// often shorter than one.
func checkRandomRecords(t *testing.T, delim []byte, seed uint64) {
	r := testenv.Rand(seed)
	var data []byte
	for range r.IntN(25) {
		cut := r.IntN(len(delim))
		data = append(data, [][]byte{delim, delim[:cut], delim[cut:], []byte("text")}[r.IntN(4)]...)
	}
	file := randomFile(t, r, data, 1+len(delim)/4+r.IntN(2*len(delim)))
	var atEveryBlock []int64
	for _, b := range blocksOf(t, file) {
		atEveryBlock = append(atEveryBlock, b.Start/8)
	}
	checkRecordRanges(t, file, atEveryBlock, delim, iotest.OneByteReader)
	checkRecordRanges(t, file, randomCuts(r, file), delim, iotest.HalfReader)
}

var delimiters = []string{
	"\n", "\r\n", "</page>\n", "\r\x00\n\x00", "\x00\n",
	"\n\n", "aaa", "abab", "aabaa", "\r\n\r\n", strings.Repeat("a", 256), strings.Repeat("ab", 127) + "c",
}

func TestRecordsAcrossBlocksAndStreams(t *testing.T) {
	for _, delim := range delimiters {
		for seed := range uint64(rounds(24)) {
			checkRandomRecords(t, []byte(delim), seed)
		}
	}
}

func TestRecordDelimiterIsChecked(t *testing.T) {
	file := bytes.NewReader(compress(t, []byte("data"), 9))
	for _, size := range []int{0, 257} {
		if got, err := io.ReadAll(bzfile.NewRecordReader(file, 0, 100, make([]byte, size))); len(got) > 0 || err == nil {
			t.Errorf("%d bytes: got %q and %v", size, got, err)
		}
	}
}

func TestRecordReaderKeepsItsOwnDelimiter(t *testing.T) {
	delim := []byte("--")
	r := bzfile.NewRecordReader(bytes.NewReader(compress(t, []byte("a--b"), 9)), 1, 100, delim)
	clear(delim)
	testenv.WantRead(t, r, []byte("b"), nil)
}

func FuzzRecordReader(f *testing.F) {
	for seed, delim := range delimiters {
		f.Add([]byte(delim), uint64(seed))
	}
	f.Fuzz(func(t *testing.T, delim []byte, seed uint64) {
		if len(delim) > 0 && len(delim) <= 256 {
			checkRandomRecords(t, delim, seed)
		}
	})
}
