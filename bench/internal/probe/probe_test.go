package probe

import (
	"bytes"
	"compress/bzip2"
	"encoding/gob"
	"errors"
	"io"
	"testing"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestHeapLeavesOutTheInput(t *testing.T) {
	// RLE1 shrinks zeros to a fiftieth, so a Writer needs far less than their size.
	data := make([]byte, 8<<20)
	var out bytes.Buffer
	allocated, err := Request{}.heap(&out, bytes.NewReader(data))
	testenv.NoErr(t, err)
	back, err := io.ReadAll(bzip2.NewReader(&out))
	testenv.NoErr(t, err)
	testenv.SameBytes(t, back, data)
	if allocated < int64(len(data)/60) || allocated > int64(len(data)) {
		t.Errorf("got %d bytes", allocated)
	}
}

var plain = [][]byte{corpus.Logs(3000), corpus.Logs(200)}

func measure(t *testing.T, c Codec, compressed [][]byte) (s Speed, written [][]byte, err error) {
	var src, dst bytes.Buffer
	testenv.NoErr(t, gob.NewEncoder(&src).Encode(Messages{plain, compressed}))
	s, err = Request{Codec: c}.speed(&dst, &src)
	if err == nil {
		err = gob.NewDecoder(&dst).Decode(&written)
	}
	return s, written, err
}

func TestSpeed(t *testing.T) {
	for c, magic := range map[Codec]string{
		{Library: Ours, Level: 1}:               "BZh1",
		{Library: Ours, Level: 2, Fresh: true}:  "BZh2",
		{Library: Dsnet, Level: 3}:              "BZh3",
		{Library: Dsnet, Level: 4, Fresh: true}: "BZh4",
		{Library: Wzip}:                         "WZIP",
		{Library: Gzip, Level: 9}:               "\x1f\x8b",
		{Library: Zstd, Level: 1}:               "\x28\xb5",
		{Library: Brotli, Level: 6}:             "", // it has none
		{Library: Xz}:                           "\xfd7zXZ",
	} {
		s, written, err := measure(t, c, nil)
		if err != nil {
			t.Fatalf("%v: %v", c, err)
		}
		if s.Size != len(written[0])+len(written[1]) || !bytes.HasPrefix(written[0], []byte(magic)) || s.Compress <= 0 || s.Decompress <= 0 {
			t.Errorf("%v: got %+v, and %.5q", c, s, written[0])
		}
		if _, _, err := measure(t, c, [][]byte{written[1], written[0]}); !errors.Is(err, errWrongOutput) {
			t.Errorf("%v, given the streams of other data: got %v", c, err)
		}
	}
}

func TestSpeedOfALibraryThatOnlyReads(t *testing.T) {
	_, written, err := measure(t, Codec{Library: Ours}, nil)
	testenv.NoErr(t, err)
	s, _, err := measure(t, Codec{Library: Std}, written)
	if err != nil || s.Compress != 0 || s.Decompress <= 0 {
		t.Errorf("got %+v, %v", s, err)
	}
}
