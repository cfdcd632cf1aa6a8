package probe

import (
	"bytes"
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
	// Zeros pack to a fiftieth, so a Writer needs far less than their size.
	data := make([]byte, 8<<20)
	var out bytes.Buffer
	h, err := Request{}.heap(&out, bytes.NewReader(data))
	if err := errors.Join(err, verify(out.Bytes(), data)); err != nil {
		t.Fatal(err)
	}
	if h.Held < int64(len(data)/60) || h.Held > int64(len(data)) || h.Allocated < h.Held/2 {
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
