package bzfile_test

import (
	"bytes"
	"fmt"
	"io"
	"runtime"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// numberedFile returns a file whose block i holds "block" and i in two digits, the
// bit offset of each block's end, and a reader that sees later changes to the file.
func numberedFile(t *testing.T, count int) (file []byte, ends []int, data *io.SectionReader) {
	s := bztest.Of()
	for i := range count {
		s.Blocks = append(s.Blocks, bztest.FromData(fmt.Appendf(nil, "block%02d", i)))
	}
	file, ends = s.Layout()
	x, err := bzfile.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{})
	check(t, err)
	return file, ends, covered(x, bytes.NewReader(file))
}

func readNumbered(t *testing.T, data io.ReaderAt, i int) error {
	t.Helper()
	want := fmt.Sprintf("block%02d", i)
	got := make([]byte, len(want))
	_, err := data.ReadAt(got, int64(i*len(want)))
	if err == nil && string(got) != want {
		t.Fatalf("got %q, want %q", got, want)
	}
	return err
}

// flipChecksum damages the block at a bit offset so that it fails only once decoded.
func flipChecksum(file []byte, start int) { file[start/8+8] ^= 1 }

func TestDamagedBlockLeavesNothingInTheCache(t *testing.T) {
	file, ends, data := numberedFile(t, 3)
	flipChecksum(file, ends[0])
	for range 2 {
		check(t, readNumbered(t, data, 0))
		if err := readNumbered(t, data, 1); !isDamage(err) {
			t.Fatalf("got error %v", err)
		}
		check(t, readNumbered(t, data, 2))
	}
}

func TestWrongBytesAreFetchedAgain(t *testing.T) {
	file, ends, data := numberedFile(t, 2)
	flipChecksum(file, ends[0])
	if err := readNumbered(t, data, 1); !isDamage(err) {
		t.Fatalf("got error %v", err)
	}
	flipChecksum(file, ends[0])
	check(t, readNumbered(t, data, 1))
}

// takeTurns has each of some readers read its own part of data, a page in turn.
func takeTurns(t testing.TB, data io.ReaderAt, readers int, stride, length int64, want []byte) {
	page := make([]byte, 4096)
	for at := int64(0); at < length; at += int64(len(page)) {
		for reader := range int64(readers) {
			offset := reader*stride + at
			n, err := data.ReadAt(page[:min(int64(len(page)), length-at)], offset)
			check(t, err)
			if want != nil {
				testenv.SameBytes(t, page[:n], want[offset%int64(len(want)):][:n])
			}
		}
	}
}

// Each reader has two blocks, and a third to keep the source from reading ahead, so
// that a call to the source stands for one decoding.
func TestCacheSlowsDownGradually(t *testing.T) {
	const blockSize = 126 << 10
	data := bytes.Repeat(testenv.Text(1, 256), blockSize/256)
	file := bytes.Repeat(compress(t, data, 9), 3*300)
	x := indexOf(t, file)
	for _, c := range []struct {
		readers, fit int
		most         float64
	}{{8, 8, 1.25}, {9, 8, 2}, {16, 8, 4}, {32, 8, 8}, {rounds(304) - 4, rounds(152), 4}} {
		readers, most := c.readers, c.most
		source := &countingFile{data: file}
		f := bzfile.Config{Index: x, CacheSize: int64(c.fit) * (130 << 10)}.Open(source)
		_, err := f.ReadAt(nil, 0)
		check(t, err)
		source.calls.Store(0)
		takeTurns(t, f, readers, 3*blockSize, 2*blockSize, bytes.Repeat(data, 3))
		// A cache that drops whole blocks would decode each 32 times.
		if got := float64(source.calls.Load()) / float64(2*readers); got > most || got < 1 {
			t.Errorf("%d readers: each block was decoded %.2f times, want at most %v", readers, got, most)
		}
	}
}

func TestPassedBlocksAreKeptOnceTheyAreWantedAgain(t *testing.T) {
	file := bytes.Repeat(compress(t, bytes.Repeat(testenv.WithoutRuns(1, 100), 5000), 9), 12)
	for cacheSize, passes := range map[int64]int{0: 3, 10e6: 1} {
		source := &countingFile{data: file}
		f := bzfile.Config{CacheSize: cacheSize}.Open(source)
		for range passes {
			takeTurns(t, f, 1, 0, 6_000_000, nil)
		}
		source.data = nil
		takeTurns(t, f, 1, 0, 6_000_000, nil)
	}
}

func TestCacheMemory(t *testing.T) {
	const blockSize, blocks = 890_000, 64
	if testenv.Race || testing.Short() {
		t.Skip("decodes 300 MB")
	}
	file := bytes.Repeat(compress(t, bytes.Repeat(testenv.WithoutRuns(1, 100), blockSize/100), 9), 2*blocks)
	x := indexOf(t, file)
	for name, c := range map[string]struct {
		cacheSize, least, most int64
		read                   func(*bzfile.File)
	}{
		"one block":   {0, blockSize, 1.3e6, func(f *bzfile.File) { takeTurns(t, f, 1, 0, 100, nil) }},
		"in sequence": {0, blockSize, 4e6, func(f *bzfile.File) { takeTurns(t, f, 1, 0, 40*blockSize, nil) }},
		"64 readers":  {0, blocks * blockSize, 80e6, func(f *bzfile.File) { takeTurns(t, f, blocks, 2*blockSize, 10_000, nil) }},
		"bounded":     {5e6, 3e6, 5.3e6, func(f *bzfile.File) { takeTurns(t, f, blocks, 2*blockSize, 10_000, nil) }},
	} {
		f := bzfile.Config{Index: x, CacheSize: c.cacheSize}.Open(bytes.NewReader(file))
		before := testenv.LiveHeap()
		c.read(f)
		if held := testenv.LiveHeap() - before; held < c.least || held > c.most {
			t.Errorf("%s: the cache holds %d bytes, want %d to %d", name, held, c.least, c.most)
		}
		runtime.KeepAlive(f)
	}
}
