//go:build !purego

package huffman

import (
	"math/rand/v2"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func FuzzKernels(f *testing.F) { testenv.FuzzKernels(f, checkLookUp) }

func checkLookUp(t *testing.T, data []byte, r *rand.Rand) {
	var d Decoder
	must(t, d.Reset(randomCode(t, r), r.IntN(300)))
	if d.flat {
		return
	}
	data, table := testenv.Guarded(t, data), testenv.Guarded(t, d.table)
	for range 20 {
		count, pos := 1+r.IntN(100), r.Int64N(8*int64(len(data))+1)
		start, want := r.IntN(count), make([]uint16, count+entrySymbols)
		got := testenv.Guarded(t, want)
		gotN, gotPos := lookUp(got, start, count, data, pos, table, d.width)
		wantN, wantPos := lookUpGo(want, start, count, data, pos, table, d.width)
		testenv.SameElements(t, "symbols", got[:gotN], want[:wantN])
		if gotPos != wantPos {
			t.Fatalf("stopped at bit %d, want %d", gotPos, wantPos)
		}
	}
}
