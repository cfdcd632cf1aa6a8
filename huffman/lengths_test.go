package huffman

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// leastCost tries every shape of tree: at each depth, the heaviest symbols that
// are left take some of the open nodes, and the other nodes branch.
func leastCost(freq []uint32, limit int) uint64 {
	weights := slices.DeleteFunc(slices.Sorted(slices.Values(freq)), func(f uint32) bool { return f == 0 })
	known := map[[3]int]uint64{}
	var cost func(left, open, depth int) uint64
	cost = func(left, open, depth int) uint64 {
		switch {
		case left == 0:
			return 0
		case open == 0 || depth > limit:
			return math.MaxUint64 / 2
		}
		key := [3]int{left, open, depth}
		if _, ok := known[key]; !ok {
			known[key] = min(
				uint64(weights[left-1])*uint64(depth)+cost(left-1, open-1, depth),
				cost(left, min(2*open, left), depth+1))
		}
		return known[key]
	}
	return cost(len(weights), 2, 1)
}

func TestLengthsAreOptimal(t *testing.T) {
	r := testenv.Rand(1)
	for range 500 {
		freq, spread := make([]uint32, 1+r.IntN(32)), 1+r.IntN(32)
		for i := range freq {
			freq[i] = r.Uint32() >> (32 - spread) >> r.IntN(spread)
		}
		limit, lengths := 5+r.IntN(r.IntN(16)+1), make([]uint8, len(freq))
		if err := Lengths(lengths, freq, limit); err != nil {
			t.Fatal(err)
		}
		var cost uint64
		for symbol, length := range lengths {
			if int(length) > limit || (length == 0) != (freq[symbol] == 0) {
				t.Fatalf("frequencies %v, limit %d: lengths %v", freq, limit, lengths)
			}
			cost += uint64(length) * uint64(freq[symbol])
		}
		if err, want := new(Encoder).Reset(lengths), leastCost(freq, limit); err != nil || cost != want {
			t.Fatalf("frequencies %v, limit %d: lengths %v cost %d, want %d; %v", freq, limit, lengths, cost, want, err)
		}
	}
}

func TestLengthsOfFullAlphabet(t *testing.T) {
	freq, got := make([]uint32, maxSymbols), make([]uint8, maxSymbols)
	for i := range freq {
		freq[i] = math.MaxUint32 >> (i % 32)
	}
	err := Lengths(got, freq, 9)
	if diff := cmp.Diff(slices.Repeat([]uint8{9}, maxSymbols), got); diff != "" || err != nil {
		t.Errorf("%v (-want +got):\n%s", err, diff)
	}
}

func BenchmarkLengths(b *testing.B) {
	freq, lengths := make([]uint32, 258), make([]uint8, 258)
	for i := range freq {
		freq[i] = uint32(1 + 100_000/(1+i*i))
	}
	for range b.N {
		if err := Lengths(lengths, freq, 17); err != nil {
			b.Fatal(err)
		}
	}
}
