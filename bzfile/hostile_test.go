package bzfile_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"runtime"
	"slices"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/bztest"
)

func wantAllocation(t *testing.T, most int, work func()) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	got := after.TotalAlloc - before.TotalAlloc
	t.Logf("allocated %d bytes", got)
	if got > uint64(most) {
		t.Errorf("want at most %d", most)
	}
}

func TestHostileIndexCountTakesNoMemory(t *testing.T) {
	for _, count := range []uint64{1 << 16, 1 << 24, 1 << 31, 1 << 62} {
		index := sealed(numbers(count, 32, 200, 5, 0, 0, 0, 0, 0))
		wantAllocation(t, 100_000, func() {
			if new(bzfile.Index).UnmarshalBinary(index) == nil {
				t.Errorf("a count of %d passes", count)
			}
		})
	}
}

func TestHostileIndexOfHugeBlocks(t *testing.T) {
	const blocks, blockBits, blockSize = 100_000, 8 * 20 << 20, 46_620_000
	entry := numbers(1, blockBits, blockSize, 0, 0, 0, 0)
	index := sealed(slices.Concat(numbers(blocks), bytes.Repeat(entry, blocks), numbers(0)))
	var x bzfile.Index
	wantAllocation(t, 6*len(index), func() { check(t, x.UnmarshalBinary(index)) })
	wantAllocation(t, 100*blocks, func() {
		data := covered(&x, bytes.NewReader(bztest.Of().Bytes()))
		if n, err := data.ReadAt(make([]byte, 1), data.Size()/2); n > 0 || err == nil || err == io.EOF {
			t.Errorf("got %d bytes, %v", n, err)
		}
	})
}

// Each lie keeps the footers right, so that only the block itself can show it.
func TestHostileIndexLiesAboutABlock(t *testing.T) {
	s := bztest.Of(bztest.FromData([]byte("first")), bztest.FromData([]byte("second")))
	file, ends := s.Layout()
	read := func(endError, sizeError int, crcError uint32) (string, error) {
		const start = 32
		border := ends[0] + endError
		var x bzfile.Index
		check(t, x.UnmarshalBinary(sealed(slices.Concat(
			numbers(2, start, uint64(border-start), uint64(len("first")+sizeError)),
			binary.BigEndian.AppendUint32(nil, s.Blocks[0].CRC^crcError),
			numbers(0, uint64(ends[1]-border), uint64(len("second"))),
			binary.BigEndian.AppendUint32(nil, s.Blocks[1].CRC^crcError<<1),
			numbers(0)))))
		p := make([]byte, 4)
		n, err := covered(&x, bytes.NewReader(file)).ReadAt(p, 0)
		return string(p[:n]), err
	}
	if got, err := read(0, 0, 0); got != "firs" || err != nil {
		t.Fatalf("the true index gives %q, %v", got, err)
	}
	for _, lie := range [][3]int{{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}} {
		if got, err := read(lie[0], lie[1], uint32(lie[2])); got != "" || err == nil {
			t.Errorf("end, size and checksum off by %v: got %q, %v", lie, got, err)
		}
	}
}

func TestHostileFileStopsAtMaxOutput(t *testing.T) {
	bombs := bytes.Repeat(bztest.Of(bztest.Bomb(1)).Bytes(), 100_000)
	src := bytes.NewReader(bombs)
	if _, err := bzfile.BuildIndex(src, bzip2.ReaderConfig{MaxOutput: 1000}); err != bzip2.ErrTooLarge || src.Len() < len(bombs)/2 {
		t.Errorf("got %v with %d bytes left", err, src.Len())
	}
}
