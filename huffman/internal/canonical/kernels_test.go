package canonical

import (
	"math/rand/v2"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// Package huffman tests Decode against the definition.

func FuzzKernels(f *testing.F) { testenv.FuzzKernels(f, checkLookUp, checkPutCodes) }

// randomLengths splits random leaves of a tree, and then may damage the code.
func randomLengths(r *rand.Rand) []uint8 {
	lengths := []uint8{1, 1}
	for range r.IntN(2<<r.IntN(9) - 1) {
		if i := max(r.IntN(len(lengths)), r.IntN(len(lengths))); lengths[i] < MaxLength {
			lengths[i]++
			lengths = append(lengths, lengths[i])
		}
	}
	switch r.IntN(8) {
	case 0:
		lengths[r.IntN(len(lengths))] = uint8(r.IntN(MaxLength + 1))
	case 1:
		lengths = make([]uint8, 250+r.IntN(8))
		for i := range lengths {
			lengths[i] = flatWidth
		}
	}
	return lengths
}

func checkPutCodes(t *testing.T, data []byte, r *rand.Rand) {
	lengths := randomLengths(r)
	codes := testenv.Guarded(t, make([]Code, len(lengths)))
	if Assign(codes, lengths) != nil {
		return
	}
	symbols := testenv.Guarded(t, make([]uint16, len(data)))
	for i, b := range data {
		symbols[i] = uint16(int(b) % len(codes))
	}
	symbols[r.IntN(len(symbols))] = uint16(len(codes) - r.IntN(2))
	want := make([]byte, maxEncodedSize(len(symbols))+1+storeSize)
	got := testenv.Guarded(t, want)
	gotOut := output{bits: 0b101 << 61, count: 3 + Code(r.IntN(5))}
	wantOut := gotOut
	for at := 0; at < len(symbols); at++ {
		gotDone := kernel.putCodes(&gotOut, got, codes, symbols[at:])
		wantDone := kernel.goKernels.putCodes(&wantOut, want, codes, symbols[at:])
		if gotDone != wantDone || gotOut != wantOut {
			t.Fatalf("wrote %d symbols to %v, want %d to %v", gotDone, gotOut, wantDone, wantOut)
		}
		at += wantDone
	}
	testenv.SameBytes(t, got, want)
}

func checkLookUp(t *testing.T, data []byte, r *rand.Rand) {
	tables := make([]Table, 1+r.IntN(4))
	for i := range tables {
		table := &tables[i]
		lengths := randomLengths(r)
		testenv.NoErr(t, table.Reset(lengths, r.IntN(len(lengths)+1)-1, 1<<r.IntN(18)))
		table.steps, table.symbols = testenv.Guarded(t, table.steps), testenv.Guarded(t, table.symbols)
	}
	data = testenv.Guarded(t, append(testenv.Random(r.Uint64(), 16+r.IntN(100)), data...))
	for range 10 {
		start, pos := r.IntN(10), r.Int64N(8*int64(len(data)-15))
		spans, end := make([]Span, 1+r.IntN(6)), start
		for i := range spans {
			end += 1 + r.IntN(1<<r.IntN(7))
			spans[i] = Span{int32(end), r.Int32N(int32(len(tables)))}
		}
		want := make([]uint16, end+Slack)
		got := testenv.Guarded(t, want)
		gotN, gotPos := kernel.lookUp(got, start, data, pos, tables, spans)
		wantN, wantPos := kernel.goKernels.lookUp(want, start, data, pos, tables, spans)
		testenv.SameElements(t, "symbols", got[:gotN], want[:wantN])
		if gotPos != wantPos {
			t.Fatalf("stopped at bit %d, want %d", gotPos, wantPos)
		}
	}
}
