package bzfile_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/iotest"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func indexOf(t testing.TB, file []byte) *bzfile.Index {
	t.Helper()
	x, err := bzfile.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{})
	check(t, err)
	return x
}

// covered returns the data that x covers.
func covered(x *bzfile.Index, r io.ReaderAt) *io.SectionReader {
	return io.NewSectionReader(bzfile.Config{Index: x}.Open(r), 0, x.Size())
}

func saved(t testing.TB, x *bzfile.Index) []byte {
	t.Helper()
	b, err := x.MarshalBinary()
	check(t, err)
	return b
}

// checkIndexAgainstReader requires the Reader's error and data, with and without
// workers, through a saved index.
func checkIndexAgainstReader(t *testing.T, file []byte) {
	blocks, want := follow(file)
	for _, workers := range []int{0, 3} {
		x, err := bzfile.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{Concurrency: workers})
		if err != want || (x != nil) != (err == nil || err == bzip2.ErrTrailingData) {
			t.Fatalf("got the index %v and %v, want %v", x, err, want)
		}
		if x == nil {
			continue
		}
		var loaded bzfile.Index
		check(t, loaded.UnmarshalBinary(saved(t, x)))
		check(t, loaded.Check(bytes.NewReader(file)))
		var got bytes.Buffer
		_, err = got.ReadFrom(covered(&loaded, bytes.NewReader(file)))
		check(t, err)
		testenv.SameBytes(t, got.Bytes(), dataOf(blocks))
	}
}

func TestIndexAgreesWithReader(t *testing.T) { outsideFiles(t, checkIndexAgainstReader) }

func TestIndexReadsAndSeeks(t *testing.T) {
	for seed := range uint64(rounds(16)) {
		data := testenv.Mixed(seed, int(seed)*200)
		file := randomFile(t, testenv.Rand(seed), data, 300)
		check(t, iotest.TestReader(covered(indexOf(t, file), bytes.NewReader(file)), data))
	}
}

func TestBuildIndexObeysMaxOutput(t *testing.T) {
	file, _ := tenBlocks(t)
	for limit, want := range map[int64]error{19_999: bzip2.ErrTooLarge, 20_000: nil} {
		if _, err := bzfile.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{MaxOutput: limit}); err != want {
			t.Errorf("limit %d: got %v, want %v", limit, err, want)
		}
	}
	if _, err := bzfile.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{MaxOutput: -1}); err == nil {
		t.Error("a negative limit was accepted")
	}
}

// longRuns returns data that is many times its RLE1 size.
func longRuns(n int) (data []byte) {
	for r := testenv.Rand(1); len(data) < n; {
		data = append(data, bytes.Repeat([]byte{byte(r.Uint32())}, r.IntN(300))...)
	}
	return data[:n]
}

func TestConcurrentReadAt(t *testing.T) {
	data := slices.Concat(testenv.Text(1, 100_000), longRuns(900_000))
	file := slices.Concat(randomFile(t, testenv.Rand(1), data[:100_000], 4000), randomFile(t, testenv.Rand(2), data[100_000:], 200_000))
	section := covered(indexOf(t, file), bytes.NewReader(file))
	var group sync.WaitGroup
	for seed := range uint64(24) {
		group.Add(1)
		go func() {
			defer group.Done()
			r := testenv.Rand(seed)
			for range rounds(160) {
				offset := r.IntN(len(data) >> r.IntN(4))
				got := make([]byte, min(r.IntN(1<<r.IntN(16)), len(data)-offset))
				if _, err := section.ReadAt(got, int64(offset)); err != nil || !bytes.Equal(got, data[offset:][:len(got)]) {
					t.Errorf("%d bytes at %d are wrong; error %v", len(got), offset, err)
					return
				}
			}
		}()
	}
	group.Wait()
}

func TestColdReadFetchesOnlyItsBlock(t *testing.T) {
	file, b := tenBlocks(t)
	source := &countingFile{data: file}
	_, err := bzfile.Config{Index: indexOf(t, file)}.Open(source).ReadAt(make([]byte, 2000), 8000)
	check(t, err)
	const footer = 12
	if most := (b[4].End-b[4].Start)/8 + 2 + footer; source.bytes.Load() > most || source.calls.Load() != 2 {
		t.Errorf("read %d bytes in %d calls, want at most %d in 2", source.bytes.Load(), source.calls.Load(), most)
	}
}

// A block that was decoded twice would be found destroyed the second time.
func TestSmallReadsDecodeEachBlockOnce(t *testing.T) {
	file, b := tenBlocks(t)
	section := covered(indexOf(t, file), bytes.NewReader(file))
	for _, i := range []int{9, 0, 7, 2, 5} {
		_, err := section.ReadAt(make([]byte, 1), int64(i)*2000)
		check(t, err)
	}
	clear(file)
	for _, i := range []int{0, 2, 5, 7, 9} {
		got, err := io.ReadAll(iotest.OneByteReader(io.NewSectionReader(section, int64(i)*2000, 2000)))
		check(t, err)
		testenv.SameBytes(t, got, []byte(b[i].Data))
	}
}

func TestReadingInOrderTakesFewCalls(t *testing.T) {
	file := streamOf(t, slices.Collect(slices.Chunk(testenv.Text(1, 50_000), 100))...)
	source := &countingFile{data: file}
	_, err := io.Copy(io.Discard, covered(indexOf(t, file), source))
	check(t, err)
	if source.calls.Load() > 12 || source.bytes.Load() > int64(len(file))+1 {
		t.Errorf("500 blocks in %d bytes took %d calls for %d", len(file), source.calls.Load(), source.bytes.Load())
	}
}

func TestCacheIsBounded(t *testing.T) {
	const blocks = 24 // each nearly full, and 2.5 MB when expanded
	file := bytes.Repeat(compress(t, bytes.Repeat([]byte("aaaaaaaaaaaaaaaab"), 148_000), 9), blocks)
	section := covered(indexOf(t, file), bytes.NewReader(file))
	before := testenv.LiveHeap()
	_, err := io.Copy(io.Discard, section)
	check(t, err)
	if held := testenv.LiveHeap() - before; held > 24e6 {
		t.Errorf("the cache holds %d bytes", held)
	}
	runtime.KeepAlive(section)
}

func TestIndexOfAnotherFileGivesAnError(t *testing.T) {
	a, b, c := []byte("first\n"), []byte("second\n"), []byte("third\n")
	// These two compress to the same length, so what follows them lies alike.
	short, long := bytes.Repeat([]byte("a"), 10), bytes.Repeat([]byte("a"), 11)
	for name, files := range map[string][2][]byte{
		"other data":             {streamOf(t, a, b), streamOf(t, c, c)},
		"earlier block differs":  {streamOf(t, short, b), streamOf(t, long, b)},
		"earlier stream differs": {slices.Concat(streamOf(t, short), streamOf(t, b)), slices.Concat(streamOf(t, long), streamOf(t, b))},
		"more blocks":            {streamOf(t, a), streamOf(t, a, b)},
		"more streams":           {streamOf(t, a), slices.Concat(streamOf(t, a), streamOf(t, b))},
		"more after empty":       {slices.Concat(streamOf(t, a), streamOf(t)), slices.Concat(streamOf(t, a), streamOf(t), streamOf(t, b))},
		"cut off":                {streamOf(t, a, b), streamOf(t, a, b)[:50]},
		"empty file":             {streamOf(t, a), nil},
		"index of no data":       {streamOf(t), streamOf(t, a)},
	} {
		x := indexOf(t, files[0])
		check(t, x.Check(bytes.NewReader(files[0])))
		if err := x.Check(bytes.NewReader(files[1])); !errors.Is(err, bzfile.ErrIndexMismatch) {
			t.Errorf("%s: Check gave %v", name, err)
		}
		if len(files[1]) > len(files[0]) && bytes.HasPrefix(files[1], files[0]) {
			continue // a File follows a file that has grown
		}
		section := bzfile.Config{Index: x}.Open(bytes.NewReader(files[1]))
		for offset := range max(x.Size(), 1) {
			if n, err := section.ReadAt(make([]byte, 1), offset); n > 0 || !errors.Is(err, bzfile.ErrIndexMismatch) {
				t.Errorf("%s: at %d, got %d bytes and %v", name, offset, n, err)
			}
		}
	}
}

func TestCheckReadsLittleAndPassesOnErrors(t *testing.T) {
	for _, c := range []struct{ size, streams, mostCalls, mostBytes int64 }{
		{10, 1000, 20, 60_000},
		{5000, 100, 110, 110 * 15},
	} {
		file := bytes.Repeat(streamOf(t, testenv.Random(1, int(c.size))), int(c.streams))
		x, source := indexOf(t, file), &countingFile{data: file}
		check(t, x.Check(source))
		if source.calls.Load() > c.mostCalls || source.bytes.Load() > c.mostBytes {
			t.Errorf("%+v: read %d bytes in %d calls", c, source.bytes.Load(), source.calls.Load())
		}
		testenv.WantErr(t, x.Check(&failingFile{file, 0, int64(len(file)), testenv.ErrBroken}), testenv.ErrBroken)
	}
}

func TestCheckFindsAnyReplacedStream(t *testing.T) {
	ten, eleven := bytes.Repeat([]byte("a"), 10), bytes.Repeat([]byte("a"), 11)
	empties := bytes.Repeat(streamOf(t), 3)
	var asLong []byte
	for seed := uint64(0); len(asLong) != len(empties); seed++ {
		asLong = streamOf(t, testenv.Text(seed, 1+int(seed%5)))
	}
	for _, c := range []struct{ was, is []byte }{{streamOf(t, ten), streamOf(t, eleven)}, {empties, asLong}} {
		for i := range 20 {
			streams := slices.Repeat([][]byte{streamOf(t, ten)}, 20)
			streams[i] = c.was
			file := slices.Concat(streams...)
			x := indexOf(t, file)
			testenv.NoErr(t, x.Check(bytes.NewReader(file)))
			streams[i] = c.is
			if err := x.Check(bytes.NewReader(slices.Concat(streams...))); !errors.Is(err, bzfile.ErrIndexMismatch) {
				t.Errorf("stream %d: got %v", i, err)
			}
		}
	}
}

func TestCheckFindsAnyReplacedBlockOfAnOpenStream(t *testing.T) {
	chunks := slices.Repeat([][]byte{bytes.Repeat([]byte("a"), 10)}, 20)
	f := bzfile.Config{}.Open(bytes.NewReader(streamOf(t, chunks...)))
	_, err := f.ReadAt(make([]byte, 1), 199)
	testenv.NoErr(t, err)
	for i := range chunks {
		other := slices.Clone(chunks)
		other[i] = bytes.Repeat([]byte("a"), 11)
		if err := f.Index().Check(bytes.NewReader(streamOf(t, other...))); !errors.Is(err, bzfile.ErrIndexMismatch) {
			t.Errorf("block %d: got %v", i, err)
		}
	}
}

func TestCheckLetsAPartialIndexGrow(t *testing.T) {
	file, _ := tenBlocks(t)
	f := bzfile.Config{}.Open(bytes.NewReader(file))
	_, err := f.ReadAt(make([]byte, 1), 5000)
	check(t, err)
	check(t, f.Index().Check(bytes.NewReader(file)))
	if err := f.Index().Check(bytes.NewReader(file[:1000])); !errors.Is(err, bzfile.ErrIndexMismatch) {
		t.Errorf("a shorter file gave %v", err)
	}
}

func TestBlockOfAnotherFileGivesAnError(t *testing.T) {
	short, long := streamOf(t, bytes.Repeat([]byte("a"), 10)), streamOf(t, bytes.Repeat([]byte("a"), 11))
	file := bytes.Repeat(short, 30)
	other := slices.Concat(short, long, bytes.Repeat(short, 28)) // in a stream whose footer is not checked
	if n, err := covered(indexOf(t, file), bytes.NewReader(other)).ReadAt(make([]byte, 20), 0); n > 10 || !errors.Is(err, bzfile.ErrIndexMismatch) {
		t.Errorf("got %d bytes and %v", n, err)
	}
}

func TestDamagedBlockLeavesOthersReadable(t *testing.T) {
	file, b := tenBlocks(t)
	for _, bit := range []int64{b[4].Start, b[4].Start + 3000} {
		section := covered(indexOf(t, file), bytes.NewReader(flipBit(file, bit)))
		got, err := io.ReadAll(section)
		testenv.SameBytes(t, got, dataOf(b[:4]))
		if damage := new(bzfile.DamageError); !errors.As(err, &damage) || damage.Start != b[4].Start || damage.End != b[4].End {
			t.Errorf("got %v", err)
		}
		got, err = io.ReadAll(io.NewSectionReader(section, 10_000, 10_000))
		check(t, err)
		testenv.SameBytes(t, got, dataOf(b[5:]))
	}
}

func TestReadCanBeRetriedAfterSourceError(t *testing.T) {
	file, b := tenBlocks(t)
	for _, at := range []int64{b[4].Start/8 + 100, int64(len(file)) - 3} {
		want := errors.New("connection lost")
		source := &failingFile{file, at, at + 1, want}
		section := covered(indexOf(t, file), source)
		first, err := io.ReadAll(section)
		if err != want {
			t.Fatalf("got %v, want %v", err, want)
		}
		source.err = nil
		rest, err := io.ReadAll(section)
		check(t, err)
		testenv.SameBytes(t, append(first, rest...), dataOf(b))
	}
}

func TestServeContent(t *testing.T) {
	file, b := tenBlocks(t)
	request, response := httptest.NewRequest(http.MethodGet, "/", nil), httptest.NewRecorder()
	request.Header.Set("Range", "bytes=3990-6009")
	http.ServeContent(response, request, "", time.Time{}, covered(indexOf(t, file), bytes.NewReader(file)))
	testenv.SameBytes(t, response.Body.Bytes(), dataOf(b)[3990:6010])
	if got := response.Header().Get("Content-Range"); got != "bytes 3990-6009/20000" {
		t.Errorf("got Content-Range %q", got)
	}
}

func TestTarSkipsWhatItDoesNotRead(t *testing.T) {
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, body := range [][]byte{testenv.Random(1, 2_000_000), []byte("wanted")} {
		check(t, w.WriteHeader(&tar.Header{Name: "file", Size: int64(len(body))}))
		_, err := w.Write(body)
		check(t, err)
	}
	check(t, w.Close())
	source := &countingFile{data: compress(t, archive.Bytes(), 1)}

	r := tar.NewReader(covered(indexOf(t, source.data), source))
	for range 2 {
		_, err := r.Next()
		check(t, err)
	}
	got, err := io.ReadAll(r)
	if string(got) != "wanted" || err != nil || source.bytes.Load() > 310_000 {
		t.Errorf("got %q and %v, after reading %d bytes", got, err, source.bytes.Load())
	}
}
