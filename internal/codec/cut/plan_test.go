package cut

import (
	"bytes"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/rle"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestKeepRows(t *testing.T) {
	all := rows{3<<8 | 'd', 0<<8 | 'a', 2<<8 | 0xff, 1<<8 | 'b', 4<<8 | 'e'}
	if diff := cmp.Diff([]byte{0xff, 'b'}, keepRows(make([]byte, 3), all, span{1, 3})); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff(rows{all[0], all[4]}, rows(keepRows(make(rows, 3), all, span{3, 5}))); diff != "" {
		t.Error(diff)
	}
}

func TestNextBorderKeepsRunsWhole(t *testing.T) {
	r := testenv.Rand(1)
	var data []byte
	for range 300 { // counts and bytes have the same few values
		data = append(data, bytes.Repeat([]byte{byte(r.IntN(3))}, 1+r.IntN(6))...)
	}
	rle1, scratch := toRLE1(data), make([]byte, len(data))
	for at := 4; at < len(rle1); at++ {
		border := nextBorder(rle1, at)
		left := expand(t, rle1[:border], scratch)
		if border < at || border > at+50 || !bytes.HasPrefix(data, left) {
			t.Fatalf("from %d: border at %d", at, border)
		}
		rest := data[len(left):]
		testenv.SameBytes(t, expand(t, rle1[border:], scratch), rest)
	}
}

func expand(t *testing.T, rle1, room []byte) []byte {
	t.Helper()
	var e rle.Decoder
	e.Reset(rle1)
	n := e.Decode(room)
	if !e.Done() || e.MissingCount() {
		t.Fatalf("%d RLE1 bytes are not whole runs", len(rle1))
	}
	return room[:n]
}

func TestSharpestChange(t *testing.T) {
	var f changeFinder
	for _, border := range []int{1000, 12_345, 49_000} {
		data := slices.Concat(testenv.Text(1, border), testenv.Random(1, 50_000-border))
		if at, change := f.sharpestChange(data, 128); max(at-border, border-at) > 100 || change == 0 {
			t.Errorf("found a change of %d at %d, want one near %d", change, at, border)
		}
	}
	if _, change := f.sharpestChange(testenv.Text(1, 50_000), 128); change >= quickPlan.minChange {
		t.Errorf("even text has a change of %d", change)
	}
}

func TestPlansCoverTheBlock(t *testing.T) {
	var e Encoder
	p, cut := &e.planner, 0
	for name, data := range testenv.Blocks() {
		rle1 := toRLE1(data)
		_, planning, err := e.encodeWhole(new(block.Buffer), Input{RLE1: rle1}, block.Options{}, efforts[EffortBest].plans)
		must(t, err)
		if !planning {
			continue
		}
		if name == "periodic" {
			t.Error("copies of a text are not left whole")
		}
		want := slices.Clone(e.column[:len(rle1)])
		for i, strategy := range efforts[EffortBest].plans {
			pieces, err := p.plan(strategy)
			must(t, err)
			end := 0
			for _, piece := range pieces {
				if piece.start != end || piece.len() <= 0 {
					t.Fatalf("%s, plan %d: pieces %v", name, i, pieces)
				}
				end = piece.end
			}
			if len(pieces) > 0 && end != len(rle1) || len(pieces) > 1<<p.depth {
				t.Errorf("%s, plan %d: pieces %v of %d bytes", name, i, pieces, len(rle1))
			}
			cut += max(len(pieces)-1, 0)
			testenv.SameBytes(t, p.wholeColumn(), want)
		}
	}
	if cut == 0 {
		t.Error("no sample was cut")
	}
}
