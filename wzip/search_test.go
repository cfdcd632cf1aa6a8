package wzip

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// savedIndex builds the index of file, and returns it as it is saved.
func savedIndex(t testing.TB, file []byte) []byte {
	t.Helper()
	x, err := BuildIndex(bytes.NewReader(file), ReaderConfig{})
	testenv.NoErr(t, err)
	saved, err := x.MarshalBinary()
	testenv.NoErr(t, err)
	return saved
}

func loadIndex(t testing.TB, saved []byte) *Index {
	t.Helper()
	x := new(Index)
	testenv.NoErr(t, x.UnmarshalBinary(saved))
	return x
}

func openText(t testing.TB, file []byte) *Text {
	t.Helper()
	return loadIndex(t, savedIndex(t, file)).Open(bytes.NewReader(file))
}

// plainScan is the definition of a query's result.
func plainScan(data, pattern []byte) (offsets []int64) {
	for at := range data {
		if bytes.HasPrefix(data[at:], pattern) {
			offsets = append(offsets, int64(at))
		}
	}
	return offsets
}

func findAll(text *Text, pattern []byte) (offsets []int64, err error) {
	for offset, err := range text.Find(pattern) {
		if err != nil {
			return offsets, err
		}
		offsets = append(offsets, offset)
	}
	return offsets, nil
}

func wantMatches(t testing.TB, text *Text, data, pattern []byte) {
	t.Helper()
	want := plainScan(data, pattern)
	if got, err := text.Count(pattern); got != int64(len(want)) || err != nil {
		t.Errorf("Count of %d bytes, %.40q = %d, %v, want %d", len(pattern), pattern, got, err, len(want))
	}
	if got, err := findAll(text, pattern); !slices.Equal(got, want) || err != nil {
		t.Errorf("Find of %d bytes, %.40q = %d offsets, %v, want %d", len(pattern), pattern, len(got), err, len(want))
	}
}

func wantRange(t testing.TB, text *Text, data []byte, offset, length int) {
	t.Helper()
	want, wantErr := data[min(offset, len(data)):min(offset+length, len(data))], error(nil)
	if len(want) < length {
		wantErr = io.EOF
	}
	got := make([]byte, length)
	if n, err := text.ReadAt(got, int64(offset)); !bytes.Equal(got[:n], want) || err != wantErr {
		t.Errorf("ReadAt(%d bytes, %d) = %.40q, %v, want %.40q, %v", length, offset, got[:n], err, want, wantErr)
	}
}

// randomBlock returns a block of any kind. All kinds share a few letters, so that
// matches cross from one to another.
func randomBlock(r *rand.Rand) []byte {
	lengths := []int{1 + r.IntN(4), 1 + r.IntN(300), minSearchedLen - 1, minSearchedLen, minSearchedLen + r.IntN(9000), 40_000}
	n := lengths[r.IntN(len(lengths))]
	unit := make([]byte, 1+r.IntN(1<<r.IntN(8)))
	for i := range unit {
		unit[i] = "ab"[r.IntN(2)]
	}
	block := bytes.Repeat(unit, n/len(unit)+1)
	switch r.IntN(7) {
	case 0:
		return testenv.Text(r.Uint64(), n)
	case 1:
		return testenv.Random(r.Uint64(), n) // stored
	case 2:
		return testenv.Mixed(r.Uint64(), n)
	case 3:
		return bytes.Repeat(unit[:1], n)
	case 4:
		return block // periodic
	}
	for range 1 + r.IntN(1<<r.IntN(10)) {
		block[r.IntN(n)] ^= 'a' ^ 'b'
	}
	return block[:n]
}

// checkQueries compares random queries with plain scans. It aims at the borders
// between blocks, and at what only seems to occur since a block is a cycle.
func checkQueries(t testing.TB, r *rand.Rand, file, data []byte, queries int) {
	t.Helper()
	x := loadIndex(t, savedIndex(t, file))
	text := x.Open(bytes.NewReader(file))
	if text.Size() != int64(len(data)) {
		t.Fatalf("Size = %d, want %d", text.Size(), len(data))
	}
	for range queries {
		e, length := &x.entries[r.IntN(len(x.entries))], 1+r.IntN(1<<r.IntN(13))
		block := data[e.start:e.end()]
		source, at := data, r.IntN(len(data))
		switch r.IntN(3) {
		case 0:
			at = max(int(e.end())-1-r.IntN(length+1), 0)
		case 1:
			source, at = slices.Concat(block, block), max(len(block)-1-r.IntN(length), 0)
		}
		pattern := slices.Clone(source[at:min(at+length, len(source))])
		if r.IntN(5) == 0 {
			pattern[r.IntN(len(pattern))] ^= 'a' ^ 'b'
		}
		// A new Text has no decoded blocks, so it takes other paths.
		for _, text := range []*Text{text, x.Open(bytes.NewReader(file))} {
			wantRange(t, text, data, at, length)
			wantMatches(t, text, data, pattern)
		}
	}
}

func TestQueriesEqualAPlainScan(t *testing.T) {
	for seed := range uint64(testenv.BySize(15, 25, 3000)) {
		r := testenv.Rand(seed)
		var data, file []byte
		for range 1 + r.IntN(6) {
			block, c := randomBlock(r), WriterConfig{}
			if r.IntN(4) == 0 {
				c.BlockSize = 1 + len(block)/(1+r.IntN(12))
			}
			if r.IntN(8) == 0 {
				file = append(file, compress(t, c, nil)...)
			}
			data, file = append(data, block...), append(file, compress(t, c, block)...)
		}
		checkQueries(t, r, file, data, 12)
		if t.Failed() {
			t.Fatalf("with seed %d", seed)
		}
	}
}

func FuzzQueries(f *testing.F) {
	f.Add([]byte("abracadabra"), []byte("abra"), uint16(4096), uint16(900))
	f.Add([]byte("aaab"), []byte("baaa"), uint16(4097), uint16(3000))
	f.Add([]byte("a"), []byte("aa"), uint16(5000), uint16(9000))
	f.Add(testenv.Text(1, 6000), []byte("e "), uint16(0), uint16(1))
	f.Add(testenv.Mixed(1, 300), []byte{0}, uint16(70), uint16(2))
	f.Fuzz(func(t *testing.T, unit, pattern []byte, blockSize, copies uint16) {
		if len(unit) == 0 || len(pattern) == 0 || len(pattern) > maxPatternLen {
			return
		}
		// Only long blocks get a directory.
		data := append(bytes.Repeat(unit, min(int(copies), 1+fuzzLimit/len(unit))), pattern...)
		file := compress(t, WriterConfig{BlockSize: max(int(blockSize), 1+len(data)/50)}, data)
		wantMatches(t, openText(t, file), data, pattern)
		checkQueries(t, testenv.Rand(uint64(blockSize)), file, data, 3)
	})
}

func TestReleasedFileCanBeSearched(t *testing.T) {
	names := []string{"gamma"}
	if testenv.Long() {
		names = append(names, "gamma-long")
	}
	for _, name := range names {
		file := readGolden(t, name)
		checkQueries(t, testenv.Rand(1), file, mustDecompress(t, file), 20)
	}
}

func TestScanCrossesItsWindows(t *testing.T) {
	data := testenv.Random(1, 2*scanLen+100)
	text := openText(t, compress(t, WriterConfig{}, data))
	for at := scanLen - 11; at <= scanLen; at++ {
		wantMatches(t, text, data, data[at:at+10])
	}
}

func TestEmptyText(t *testing.T) {
	file := compress(t, WriterConfig{}, nil)
	for _, text := range []*Text{openText(t, file), new(Index).Open(bytes.NewReader(file))} {
		wantMatches(t, text, nil, []byte("a"))
		wantRange(t, text, nil, 0, 1)
	}
	saved, err := new(Index).MarshalBinary()
	testenv.NoErr(t, err)
	testenv.SameBytes(t, saved, savedIndex(t, file))
}

// searchSample returns a file with a block of each kind that the index tells apart.
func searchSample(t testing.TB) (data, file []byte) {
	const n = minSearchedLen
	data = slices.Concat(testenv.Text(1, n), make([]byte, n), bytes.Repeat([]byte("ab"), n/2), testenv.Text(2, 100))
	noise := testenv.Random(3, 50)
	return append(data, noise...), append(compress(t, WriterConfig{BlockSize: n}, data), compress(t, WriterConfig{}, noise)...)
}

func TestInvalidQueries(t *testing.T) {
	data, file := searchSample(t)
	text := openText(t, file)
	for _, length := range []int{0, maxPatternLen + 1} {
		_, err := text.Count(data[:length])
		if _, again := findAll(text, data[:length]); err == nil || !strings.Contains(err.Error(), "want 1 to 4096") || again == nil {
			t.Errorf("pattern of %d bytes: got %v and %v", length, err, again)
		}
	}
	_, err := text.ReadAt(make([]byte, 1), -1)
	testenv.WantErr(t, err, errNegativeOffset)
	_, err = text.ReadAt(make([]byte, 1), (1<<63)-1)
	testenv.WantErr(t, err, io.EOF)
	_, err = new(Text).Count([]byte("a"))
	testenv.WantErr(t, err, errNoTextSource)
}

func TestTextIsAReaderAt(t *testing.T) {
	data, file := searchSample(t)
	text := openText(t, file)
	testenv.NoErr(t, iotest.TestReader(io.NewSectionReader(text, 0, text.Size()), data))
}

func TestFindStopsAndRestarts(t *testing.T) {
	data, file := searchSample(t)
	text := openText(t, file)
	for _, pattern := range [][]byte{data[50:70], []byte("ba"), {0}} {
		want, given := plainScan(data, pattern)[0], slices.Clone(pattern)
		matches := text.Find(given)
		given[0]++
		for range 2 {
			for offset, err := range matches {
				if offset != want || err != nil {
					t.Errorf("%q: got %d, %v, want %d", pattern, offset, err, want)
				}
				break
			}
		}
	}
}

func TestConcurrentQueries(t *testing.T) {
	data := testenv.Text(1, 3*cachedBlocks*minSearchedLen)
	text := openText(t, compress(t, WriterConfig{BlockSize: minSearchedLen}, data))
	var group sync.WaitGroup
	for seed := range uint64(4) {
		group.Add(1)
		go func() {
			defer group.Done()
			r := testenv.Rand(seed)
			for range 20 {
				at := r.IntN(len(data) - 10)
				wantMatches(t, text, data, data[at:][:2+r.IntN(8)])
				wantRange(t, text, data, at, r.IntN(9000))
			}
		}()
	}
	group.Wait()
}

type readAtFunc func(p []byte, offset int64) (int, error)

func (f readAtFunc) ReadAt(p []byte, offset int64) (int, error) { return f(p, offset) }

func TestQueriesReadLittleOfTheFile(t *testing.T) {
	data := testenv.Text(1, 1<<20)
	file := compress(t, WriterConfig{}, data)
	x := loadIndex(t, savedIndex(t, file))
	if size := len(x.saved); size > len(data)*4/100 {
		t.Errorf("the index has %d bytes for %d of data", size, len(data))
	}
	for name, query := range map[string]func(*Text){
		"Count":  func(text *Text) { _, _ = text.Count([]byte("e")) },
		"Find":   func(text *Text) { wantMatches(t, text, data, data[5000:5040]) },
		"ReadAt": func(text *Text) { wantRange(t, text, data, 5000, 100) },
	} {
		largest := 0
		query(x.Open(readAtFunc(func(p []byte, offset int64) (int, error) {
			largest = max(largest, len(p))
			return bytes.NewReader(file).ReadAt(p, offset)
		})))
		if largest == 0 || largest > 4096 {
			t.Errorf("%s read %d bytes at once, of %d", name, largest, len(file))
		}
	}
}

// BenchmarkQueries gives the ratio behind stepCost: compare the time of a step with
// that of decoding a byte.
func BenchmarkQueries(b *testing.B) {
	for _, name := range []string{"dickens", "nci", "ooffice"} {
		data, _ := testenv.Corpus(b, "silesia/"+name)
		data = data[:defaultBlockSize]
		file := compress(b, WriterConfig{}, data)
		saved := savedIndex(b, file)
		text, r := loadIndex(b, saved).Open(bytes.NewReader(file)), testenv.Rand(1)
		q, err := text.newQuery()
		testenv.NoErr(b, err)
		row, ranker := 0, q.startRanker(0)
		for _, step := range []struct {
			name string
			run  func() error
		}{
			{"decode", func() error { _, err := io.Copy(io.Discard, NewReader(bytes.NewReader(file))); return err }},
			{"build", func() error { _, err := BuildIndex(bytes.NewReader(file), ReaderConfig{}); return err }},
			{"load", func() error { return new(Index).UnmarshalBinary(saved) }},
			{"count", func() error { _, err := text.Count(data[r.IntN(len(data)-16):][:16]); return err }},
			{"step", func() error { _, row = ranker.LF(row); return ranker.Err() }},
		} {
			b.Run(fmt.Sprintf("%s/%s", name, step.name), func(b *testing.B) {
				for range b.N {
					testenv.NoErr(b, step.run())
				}
			})
		}
	}
}
