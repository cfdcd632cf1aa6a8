package bzfile_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/bztest"
)

// A farFile has a stream at an offset that needs more than 32 bits, and zeros before it.
type farFile []byte

const far int64 = 5e9

func (f farFile) ReadAt(p []byte, offset int64) (int, error) {
	zeros := int(min(max(far-offset, 0), int64(len(p))))
	clear(p[:zeros])
	n, err := bytes.NewReader(f).ReadAt(p[zeros:], max(offset-far, 0))
	return zeros + n, err
}

func TestOffsetsPast4GB(t *testing.T) {
	s := bztest.Of(bztest.FromData([]byte("cut\nrecord\n")))
	stream, ends := s.Layout()
	file, start, end := farFile(stream), 8*far+32, 8*far+int64(ends[0])

	if b, err := bzfile.NewScanner(file, far-100_000).Next(); b.Start != start || b.End != end || err != nil {
		t.Errorf("Scanner: got %+v, %v", b, err)
	}
	if got, err := io.ReadAll(bzfile.NewRecordReader(file, far-1, far+100, []byte("\n"))); string(got) != "record\n" || err != nil {
		t.Errorf("split: got %q, %v", got, err)
	}

	// Blocks that are never read come first, and put the data past 32 bits too.
	const unread, bits, size = 128, 200, 46_620_000
	index := sealed(slices.Concat(
		numbers(unread+1, uint64(start-unread*bits)),
		bytes.Repeat(numbers(bits, size, 0, 0, 0, 0, 0), unread),
		numbers(uint64(end-start), uint64(len(s.Data()))),
		binary.BigEndian.AppendUint32(nil, s.Blocks[0].CRC),
		numbers(0)))
	var x bzfile.Index
	check(t, x.UnmarshalBinary(index))
	if got, err := io.ReadAll(io.NewSectionReader(covered(&x, file), unread*size+4, 100)); string(got) != "record\n" || err != nil {
		t.Errorf("index: got %q, %v", got, err)
	}
	if !bytes.Equal(saved(t, &x), index) {
		t.Error("the index changes when it is saved again")
	}
}
