//go:build !purego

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
	chunk := testenv.Guarded(t, bytes.Repeat(data, chunkSize/len(data)+1)[:chunkSize])
	alphabet, start := alphabetOf(data[:1+r.IntN(len(data))]), r.Uint32N(maxLen-chunkSize)
	var want [chunkSize + changeSlack]uint32
	got := (*[len(want)]uint32)(testenv.Guarded(t, want[:]))
	changes := want[:findChangesGo(&want, chunk, alphabet[0], start)]
	testenv.SameElements(t, "changes", got[:findChanges(got, chunk, alphabet[0], start)], changes)

	var (
		kernel, twin encoder
		wantRanks    [chunkSize]byte
	)
	kernel.reset(alphabet)
	twin.reset(alphabet)
	gotRanks := (*[chunkSize]byte)(testenv.Guarded(t, wantRanks[:]))
	for len(changes) > 0 {
		n := 1 + r.IntN(len(changes))
		part := testenv.Guarded(t, changes[:n])
		if got, want := rankChanges(&kernel, gotRanks, part), rankChangesGo(&twin, &wantRanks, part); got != want {
			t.Fatalf("highest rank is %d, want %d", got, want)
		}
		testenv.SameBytes(t, gotRanks[:n], wantRanks[:n])
		changes = changes[n:]
	}
}

func checkParseRuns(t *testing.T, data []byte, r *rand.Rand) {
	for fault := range 4 {
		kernel := Decoder{size: 2 + r.IntN(255), weight: lengthOne << r.IntN(24)}
		twin := kernel
		symbols := make([]uint16, len(data))
		for i, b := range data {
			symbols[i] = uint16((int(b) + i%2) >> r.IntN(6) % (kernel.size + 1))
			if i%16 == 15 {
				symbols[i] = max(symbols[i], runB+1)
			}
		}
		switch at := r.IntN(len(symbols)); fault {
		case 1:
			symbols[at] = []uint16{uint16(kernel.size) + 1, 0x7fff, 0x8000, 0xffff}[r.IntN(4)]
		case 2: // about as many digits as a run can have
			for i := at; i < min(at+22+len(data)%3, len(symbols)); i++ {
				symbols[i] &= runB
			}
		}

		want := make([]uint32, len(symbols)+1)
		got := testenv.Guarded(t, want)
		gotLast, gotUsed := parseRuns(&kernel, got, testenv.Guarded(t, symbols))
		wantLast, wantUsed := parseRunsGo(&twin, want, symbols)
		if gotUsed != wantUsed {
			t.Fatalf("used %d symbols, want %d", gotUsed, wantUsed)
		}
		if wantUsed < len(symbols) {
			continue
		}
		testenv.SameElements(t, "runs", got[:gotLast+1], want[:wantLast+1])
		if kernel != twin {
			t.Fatalf("the next digit weighs %d, want %d", kernel.weight, twin.weight)
		}
	}
}

func checkUnrank(t *testing.T, data []byte, r *rand.Rand) {
	var twin [256]byte
	for i, b := range r.Perm(len(twin)) {
		twin[i] = byte(b)
	}
	kernel := (*[256]byte)(testenv.Guarded(t, twin[:]))
	arrange(kernel, twin[:])
	want, spread := make([]uint32, len(data)), 1+r.IntN(8)
	for i, b := range data {
		want[i] = r.Uint32()<<8 | uint32(b+byte(i))>>r.IntN(spread)
	}
	got := testenv.Guarded(t, want)
	unrank(kernel, got)
	unrankGo(&twin, want)
	testenv.SameElements(t, "runs", got, want)
	var arranged [256]byte
	arrange(&arranged, twin[:])
	testenv.SameBytes(t, kernel[:], arranged[:])
}
