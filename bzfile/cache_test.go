package bzfile_test

import (
	"bytes"
	"fmt"
	"io"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/bztest"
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
	return file, ends, x.Open(bytes.NewReader(file))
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
	const kept = 16
	file, ends, data := numberedFile(t, kept+1)
	flipChecksum(file, ends[kept-1])
	for i := range kept {
		check(t, readNumbered(t, data, i))
	}
	// The damaged block overwrites block 0, which then comes back to the same place.
	if err := readNumbered(t, data, kept); !isDamage(err) {
		t.Fatalf("got error %v", err)
	}
	for i := range kept {
		check(t, readNumbered(t, data, (i+1)%kept))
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
