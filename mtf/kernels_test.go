package mtf

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func FuzzKernels(f *testing.F) {
	testenv.FuzzKernels(f, checkEncodeKernels, checkParseRuns, checkUnrank)
}

func checkEncodeKernels(t *testing.T, data []byte, r *rand.Rand) {
	chunk := data[:min(len(data), chunkSize)]
	if r.IntN(2) == 0 { // a whole chunk, with runs of any length
		chunk = nil
		for i := 0; len(chunk) < chunkSize; i++ {
			power := 1 << r.IntN(11) // where a run gains a digit
			length := []int{1 + r.IntN(power), max(power-1, 1), power}[r.IntN(3)]
			chunk = append(chunk, bytes.Repeat([]byte{data[i%len(data)] + byte(i)}, length)...)
		}
		chunk = chunk[:chunkSize]
	}
	chunk = testenv.Guarded(t, chunk)
	alphabet := alphabetOf(chunk)
	if r.IntN(8) == 0 {
		alphabet = alphabet[:1+r.IntN(len(alphabet))]
	}
	var gotList, wantList recencyList
	gotList.reset(alphabet)
	wantList.reset(alphabet)
	for range 2 {
		var got, want changes
		previous := chunk[r.IntN(2)%len(chunk)]
		kernel.findChanges(&got, chunk, previous)
		kernel.goKernels.findChanges(&want, chunk, previous)
		testenv.SameElements(t, "values", got.values[:got.count], want.values[:want.count])
		testenv.SameElements(t, "offsets", got.offsets[:got.count], want.offsets[:want.count])
		if want.count == 0 {
			return
		}

		kernel.rankChanges(&gotList, &got)
		kernel.goKernels.rankChanges(&wantList, &want)
		if gotList.metUnlisted() != wantList.metUnlisted() {
			t.Fatalf("metUnlisted is %t", gotList.metUnlisted())
		}
		if wantList.metUnlisted() {
			return
		}
		testenv.SameElements(t, "ranks", got.symbols[:got.count], want.symbols[:want.count])
		testenv.SameElements(t, "slots", gotList.slots[:len(alphabet)], wantList.slots[:len(alphabet)])

		symbols := make([]uint16, len(chunk)+2*digitsAtOnce)
		symbols = symbols[:kernel.goKernels.writeSymbols(symbols, &want)]
		dst := testenv.Guarded(t, make([]uint16, len(symbols)+2*digitsAtOnce))
		testenv.SameElements(t, "symbols", dst[:kernel.writeSymbols(dst, &got)], symbols)
	}
}

func checkParseRuns(t *testing.T, data []byte, r *rand.Rand) {
	for fault := range 4 {
		size := 2 + r.IntN(255)
		symbols := make([]uint16, len(data))
		for i, b := range data {
			symbols[i] = uint16((int(b) + i%2) >> r.IntN(6) % (size + 1))
			if i%16 == 15 {
				symbols[i] = max(symbols[i], runB+1)
			}
		}
		switch at := r.IntN(len(symbols)); fault {
		case 1:
			symbols[at] = []uint16{uint16(size) + 1, 0x7fff, 0x8000, 0xffff}[r.IntN(4)]
		case 2: // about as many digits as a run can have
			for i := at; i < min(at+22+len(data)%3, len(symbols)); i++ {
				symbols[i] &= runB
			}
		}

		symbols[0] = max(symbols[0], runB+1)

		want := make([]uint32, len(symbols))
		got := testenv.Guarded(t, want)
		gotCount, gotOK := kernel.parseRuns(got, testenv.Guarded(t, symbols), size)
		wantCount, wantOK := kernel.goKernels.parseRuns(want, symbols, size)
		if gotOK != wantOK {
			t.Fatalf("ok is %t", gotOK)
		}
		if wantOK {
			testenv.SameElements(t, "runs", got[:gotCount], want[:wantCount])
		}
	}
}

func checkUnrank(t *testing.T, data []byte, r *rand.Rand) {
	var twin [256]byte
	for i, b := range r.Perm(len(twin)) {
		twin[i] = byte(b)
	}
	list, size := testenv.Guarded(t, twin[:]), min(1+r.IntN(300), len(twin))
	want, spread := make([]uint32, len(data)), 1+r.IntN(8)
	for i, b := range data {
		want[i] = r.Uint32()<<8 | uint32(b+byte(i))>>r.IntN(spread)%uint32(size)
	}
	got := testenv.Guarded(t, want)
	kernel.unrank(list[:size], got)
	kernel.goKernels.unrank(twin[:size], want)
	testenv.SameElements(t, "runs", got, want)
	testenv.SameBytes(t, list, twin[:])
}
