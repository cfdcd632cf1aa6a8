package probe

import (
	"bytes"
	"encoding/gob"
	"errors"
	"io"
	"testing"

	"github.com/bzip2/bzip2/bench/internal/corpus"
)

func TestStageOf(t *testing.T) {
	const root = "github.com/bzip2/bzip2"
	for want, functions := range map[string][]string{
		"bwt":            {"runtime.memmove", root + "/bwt.induce[go.shape.uint8]", root + "/internal/block.(*Encoder).Encode"},
		"internal/block": {root + "/bitio.(*Writer).WriteBits", root + "/internal/block.(*Header).write"},
		"":               {"runtime.gcDrain", root + ".(*Writer).Write", root + "/bench/internal/probe.Request.Do"},
	} {
		if got := stageOf(functions); got != want {
			t.Errorf("%v: got %q, want %q", functions, got, want)
		}
	}
}

func TestHeapLeavesOutTheInput(t *testing.T) {
	// RLE1 shrinks zeros to a fiftieth, so a Writer needs far less than their size.
	data := make([]byte, 8<<20)
	var out bytes.Buffer
	h, err := Request{}.heap(&out, bytes.NewReader(data))
	if err := errors.Join(err, verify(out.Bytes(), data)); err != nil {
		t.Fatal(err)
	}
	if h.Allocated < int64(len(data)/60) || h.Allocated > int64(len(data)) {
		t.Errorf("got %+v", h)
	}
}

func TestSmallCases(t *testing.T) {
	plain := corpus.Logs(200)
	run, err := Request{}.newFilter()
	var compressed bytes.Buffer
	if err := errors.Join(err, run(&compressed, bytes.NewReader(plain))); err != nil {
		t.Fatal(err)
	}
	cases, err := smallCases()
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		if err := c.prepare(Messages{[][]byte{plain}, [][]byte{compressed.Bytes()}}); err != nil {
			t.Errorf("%+v: %v", c.Cost, err)
		}
		if c.Library == Std && c.First < 3_600_000 {
			t.Errorf("%s allocated %d bytes, less than its table for level 9", Std, c.First)
		}
	}

	idle := reading("idle", false, func(r io.Reader) (io.Reader, error) { return r, nil })
	if err := idle.prepare(Messages{[][]byte{plain}, [][]byte{compressed.Bytes()}}); !errors.Is(err, errWrongOutput) {
		t.Errorf("a Reader that does not decompress: got %v", err)
	}
}

func TestSpeed(t *testing.T) {
	plain := [][]byte{corpus.Logs(3000), corpus.Logs(200)}
	measure := func(library string, compressed [][]byte) (s Speed, written [][]byte, err error) {
		var src, dst bytes.Buffer
		if err := gob.NewEncoder(&src).Encode(Messages{plain, compressed}); err != nil {
			t.Fatal(err)
		}
		if s, err = (Request{Library: library, Level: 1}).speed(&dst, &src); err == nil {
			err = gob.NewDecoder(&dst).Decode(&written)
		}
		return s, written, err
	}
	for library, magic := range map[string]string{Ours: "BZh1", StdGzip: "\x1f\x8b", KlauspostGzip: "\x1f\x8b", Zstd: "\x28\xb5", ZstdBest: "\x28\xb5"} {
		s, written, err := measure(library, nil)
		if err != nil {
			t.Fatalf("%s: %v", library, err)
		}
		if s.Size != len(written[0])+len(written[1]) || !bytes.HasPrefix(written[0], []byte(magic)) || s.Compress <= 0 || s.Decompress <= 0 {
			t.Errorf("%s: got %+v, and %.4q", library, s, written[0])
		}
		if _, _, err := measure(library, [][]byte{written[1], written[0]}); !errors.Is(err, errWrongOutput) {
			t.Errorf("%s, given the streams of other data: got %v", library, err)
		}
	}
}
