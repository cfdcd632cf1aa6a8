package tables

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/internal/test/testenv"
	"github.com/bzip2/bzip2/mtf"
)

func symbolsOf(t *testing.T, data []byte) (symbols []uint16, alphabet int) {
	t.Helper()
	column := make([]byte, len(data))
	if _, err := new(bwt.Transformer).Forward(column, data); err != nil {
		t.Fatal(err)
	}
	values := slices.Compact(slices.Sorted(slices.Values(data)))
	symbols, err := mtf.Encode(nil, column, values)
	if err != nil {
		t.Fatal(err)
	}
	return append(symbols, uint16(len(values)+1)), len(values) + 2
}

// selectorAndSymbolBits counts them by the format's definition.
func selectorAndSymbolBits(tables *Set, symbols []uint16) (size int) {
	order := []uint8{0, 1, 2, 3, 4, 5}
	for _, table := range tables.Selectors {
		rank := slices.Index(order, table)
		order = slices.Insert(slices.Delete(order, rank, rank+1), 0, table)
		size += rank + 1
	}
	for i, symbol := range symbols {
		size += int(tables.Lengths[tables.Selectors[i/GroupSize]][symbol])
	}
	return size
}

func wantCompleteCode(t *testing.T, lengths []uint8) {
	t.Helper()
	space := 0
	for _, length := range lengths {
		if length < 1 || length > writtenCodeLength {
			t.Fatalf("a length is out of range: %v", lengths)
		}
		space += 1 << (writtenCodeLength - length)
	}
	if space != 1<<writtenCodeLength {
		t.Fatalf("the code is not complete: %v", lengths)
	}
}

func TestSearchReturnsTheExactSize(t *testing.T) {
	var s Search
	for name, data := range testenv.Blocks() {
		t.Run(name, func(t *testing.T) {
			symbols, alphabet := symbolsOf(t, data)
			below := 0
			for i := range 2 * (Explore + 1) {
				strategy, fastest := i%(Explore+1), i > Explore
				if strategy == Sample {
					below = math.MaxInt
				}
				var tables Set
				got := s.Run(&tables, symbols, alphabet, strategy, fastest)
				if tables.Count < MinTables || tables.Count > MaxTables || int(slices.Max(tables.Selectors)) >= tables.Count {
					t.Fatalf("strategy %d: %d tables, selectors %v", strategy, tables.Count, tables.Selectors)
				}
				want := TableCountBits + SelectorCountBits + selectorAndSymbolBits(&tables, symbols)
				for table := range tables.Count {
					wantCompleteCode(t, tables.Lengths[table][:alphabet])
					want += LengthBits(tables.Lengths[table][:alphabet])
				}
				if got != want || got > below {
					t.Errorf("strategy %d: returned %d bits for %d; the strategy below took %d", strategy, got, want, below)
				}
				below = got
			}
		})
	}
}

func TestSearchGivesEachKindATable(t *testing.T) {
	const groups, symbolsPerKind = 600, 7
	for kinds := MinTables; kinds <= MaxTables; kinds++ {
		r := testenv.Rand(uint64(kinds))
		var symbols []uint16
		kindOfGroup := make([]int, groups)
		for g := range kindOfGroup {
			kindOfGroup[g] = r.IntN(kinds)
			for range GroupSize {
				symbols = append(symbols, uint16(kindOfGroup[g]*symbolsPerKind+r.IntN(symbolsPerKind)))
			}
		}
		var tables Set
		new(Search).Run(&tables, symbols, kinds*symbolsPerKind, Explore, false)
		for g, table := range tables.Selectors {
			if first := slices.Index(tables.Selectors, table); kindOfGroup[first] != kindOfGroup[g] {
				t.Fatalf("of %d kinds, %d and %d share a table", kinds, kindOfGroup[first], kindOfGroup[g])
			}
		}
	}
}

// With two tables, the last choice fixes the order, so the path must be the best.
func TestSelectAllAgainstEveryChoice(t *testing.T) {
	const groups, alphabet = 8, 3
	for seed := range uint64(30) {
		r := testenv.Rand(seed)
		symbols := make([]uint16, groups*GroupSize)
		for i := range symbols {
			if r.IntN(8) == 0 { // so that the tables differ about as much as the selectors
				symbols[i] = uint16(1 + r.IntN(2))
			}
		}
		var s Search
		tables := Set{Count: 2, Lengths: [MaxTables][MaxSymbols]uint8{{2, 1, 2}, {2, 2, 1}}}
		s.start(&tables, symbols, alphabet)
		s.unassign()
		s.stale = 0
		s.selectAll()
		got, want := selectorAndSymbolBits(&tables, symbols), math.MaxInt
		for choice := range 1 << groups {
			for g := range groups {
				tables.Selectors[g] = uint8((choice >> g) & 1)
			}
			want = min(want, selectorAndSymbolBits(&tables, symbols))
		}
		if got != want {
			t.Errorf("seed %d: %d bits, but %d are possible", seed, got, want)
		}
	}
}

func TestByteLanes(t *testing.T) {
	r := testenv.Rand(1)
	for range 1000 {
		var a, b, lesser, ranks, moved uint64
		order, table := r.Perm(MaxTables), r.IntN(MaxTables)
		for lane, rank := range order {
			x, y := r.Uint64N(128), r.Uint64N(128)
			a, b, lesser = a|(x<<(8*lane)), b|(y<<(8*lane)), lesser|(min(x, y)<<(8*lane))
			ranks |= uint64(rank) << (8*lane + 3)
			if rank < order[table] {
				rank++
			}
			if lane != table {
				moved |= uint64(rank) << (8*lane + 3)
			}
		}
		if got := lesserBytes(a, b); got != lesser {
			t.Fatalf("lesserBytes(%x, %x) = %x, want %x", a, b, got, lesser)
		}
		if got := rankFirst(ranks, uint(table)); got != moved {
			t.Fatalf("rankFirst(%x, %d) = %x, want %x", ranks, table, got, moved)
		}
	}
}

func TestSmooth(t *testing.T) {
	for _, c := range []struct{ counts, want []uint32 }{
		{[]uint32{5, 5, 5}, []uint32{5, 5, 5}},
		{[]uint32{4, 6, 4, 6}, []uint32{5, 5, 5, 5}},
		{[]uint32{100, 0, 0}, []uint32{98, 1, 1}},
		{[]uint32{0, 50, 0}, []uint32{2, 46, 2}},
		{[]uint32{0, 0, 0}, []uint32{0, 0, 0}},
	} {
		got := make([]uint32, len(c.counts))
		smooth(got, c.counts, 2)
		for i := range c.want {
			c.want[i] = 256*c.want[i] + 1
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("weights of %v (-want +got):\n%s", c.counts, diff)
		}
	}
}

func TestLengthsAreCompleteForAnyCounts(t *testing.T) {
	r := testenv.Rand(1)
	for range 500 {
		counts := make([]uint32, 3+r.IntN(MaxSymbols-2))
		for left := uint32(900_000+1) >> r.IntN(20); left > 0; {
			n := 1 + (r.Uint32N(left) >> r.IntN(4))
			counts[r.IntN(len(counts))] += n
			left -= n
		}
		lengths := make([]uint8, len(counts))
		FitLengths(lengths, counts)
		wantCompleteCode(t, lengths)
		before := codedBits(lengths, counts)
		if size := tuneSmoothing(lengths, counts); size > before || size != codedBits(lengths, counts) {
			t.Fatalf("tune went from %d to %d bits, and returned %d", before, codedBits(lengths, counts), size)
		}
		wantCompleteCode(t, lengths)
	}
}

func TestLogarithms(t *testing.T) {
	if got := WeightedLog(0); got != 0 {
		t.Errorf("WeightedLog(0) = %d", got)
	}
	for n := uint32(1); n < 1<<30; n += 1 + n/300 {
		want := math.Log2(float64(n))
		if got := float64(Log2(n)) / 16; math.Abs(got-want) > 1.0/16 {
			t.Fatalf("Log2(%d) is %v, want %v", n, got, want)
		}
		if got := float64(WeightedLog(n)) / float64(n) / (1 << logBits); math.Abs(got-want) > 1e-4 {
			t.Fatalf("WeightedLog(%d) is n times %v, want %v", n, got, want)
		}
	}
}
