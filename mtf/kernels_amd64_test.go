//go:build !purego

package mtf

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/bzip2/bzip2/internal/cpu"
	"github.com/bzip2/bzip2/internal/testenv"
)

func FuzzKernels(f *testing.F) { testenv.FuzzKernels(f, cpu.AVX2, checkEncodeKernels, checkDecodeRuns) }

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

func checkDecodeRuns(t *testing.T, data []byte, r *rand.Rand) {
	kernel := Decoder{size: 1 + r.IntN(256), weight: lengthOne << r.IntN(24)}
	for i, b := range r.Perm(kernel.size) {
		kernel.list[i] = byte(b)
	}
	twin := kernel
	symbols, beyond := make([]uint16, len(data)), 1+r.IntN(2)
	for i, b := range data {
		symbols[i] = uint16((int(b) + i%2) >> r.IntN(6) % (kernel.size + beyond))
	}
	want := make([]uint32, len(symbols)+1)
	got := testenv.Guarded(t, want)
	gotRuns, gotUsed := decodeRuns(&kernel, got, testenv.Guarded(t, symbols))
	wantRuns, wantUsed := decodeRunsGo(&twin, want, symbols)
	if gotUsed != wantUsed {
		t.Fatalf("used %d symbols, want %d", gotUsed, wantUsed)
	}
	if wantUsed == len(symbols) {
		testenv.SameElements(t, "runs and weight", append(got[:gotRuns:gotRuns], kernel.weight), append(want[:wantRuns], twin.weight))
		testenv.SameBytes(t, kernel.list[:twin.size], twin.list[:twin.size])
	}
}
