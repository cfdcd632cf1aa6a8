package sais

import (
	"bytes"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/bwt/internal/lf"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// zigzag returns a text in which every second position is LMS, the most there can be.
// Each half of the alphabet has so many values.
func zigzag(n, values int) []byte {
	r, text := testenv.Rand(uint64(n)), make([]byte, n)
	for i := range text {
		text[i] = byte(i%2*128 + r.IntN(values))
	}
	return text
}

func guardedOnes[T byte | uint32 | uint64](t *testing.T, n int) []T {
	return testenv.Guarded(t, slices.Repeat([]T{^T(0)}, n))
}

// The assembly checks no bounds, so the scratch memory here has no spare capacity and
// ends at a guard page. It is also full of ones, as no fresh allocation is. The lengths
// lie around those at which the sort changes its method.
func TestScratchIsEnoughWithAnyContents(t *testing.T) {
	for _, n := range []int{2, 3, 63, 64, 65, 129, 257, 2 * minDistinct, 256 * maxShort, 256*maxShort + 2, 70_002} {
		inputs := hardInputs(n)
		inputs["zigzag-2"], inputs["zigzag-20"], inputs["zigzag-128"] = zigzag(n, 2), zigzag(n, 20), zigzag(n, 128)
		for name, text := range inputs {
			t.Run(name, func(t *testing.T) { checkInTightScratch(t, text) })
		}
	}
	for name, text := range parseInputs(minParsed) {
		t.Run(name, func(t *testing.T) { checkInTightScratch(t, text) })
	}
}

// A sample can mislead the choice of delimiters, so the parse has limits of its own. Here
// the delimiters are the bytes below 128, whatever the text.
func TestParseKeepsItsLimits(t *testing.T) {
	const n = shortText
	r := testenv.Rand(1)
	phrases := func(count, length int) (text []byte) {
		text = testenv.Random(r.Uint64(), count*length)
		for i := range text {
			text[i] |= 0x80
			if i%length == length-1 {
				text[i] &^= 0x80
			}
		}
		return text
	}
	repeated := func(size, length int) []byte { return bytes.Repeat(phrases(1, length), size/length) }
	for _, c := range []struct {
		name   string
		text   []byte
		parsed bool
	}{
		{"some new phrases", slices.Concat(repeated(n, 50), phrases(1000, 20)), true},
		{"a phrase that is slow to sort", slices.Concat(repeated(n, 50), phrases(1, n/8), repeated(100, 50)), false},
		{"a phrase too long for the dictionary", slices.Concat(repeated(100, 50), phrases(1, n), repeated(100, 50)), false},
		{"such a phrase first", slices.Concat(phrases(1, n), repeated(100, 50)), false},
		{"too many phrases", slices.Concat(repeated(n, 4), repeated(n/8, 2)), false},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, text := tightSorter(t, len(c.text)), testenv.Guarded(t, c.text)
			for b := range 128 {
				s.parser.delimiters[b] = 1
			}
			var parsed bool
			testenv.WantNoAllocation(t, func() {
				s.reserve(len(text))
				parsed = s.parseText(text, len(text))
			})
			if parsed != c.parsed {
				t.Fatalf("parsed is %t", parsed)
			}
			if parsed {
				column := guardedOnes[byte](t, len(text))
				origin := s.transformParse(column)
				wantInverse(t, column, origin, text)
			}
		})
	}
}

func TestNumbersAreLimited(t *testing.T) {
	text := testenv.Random(1, 20_000)
	for most, want := range map[int]bool{1000: false, len(text): true} {
		var s Sorter
		s.reserve(10 * len(text))
		memory, p := &s.arena, &s.parser
		for b := range 64 {
			p.delimiters[b] = 1
		}
		p.parse, p.dictionary = memory.take(len(text)), make([]byte, 0, 2*len(text))
		if got := p.numberAll(text, s.markMembers(text, &p.delimiters), len(text), most, memory); got != want {
			t.Errorf("with %d numbers, numberAll reports %t", most, got)
		}
	}
}

// tightSorter returns a Sorter with just the memory for n bytes.
func tightSorter(t *testing.T, n int) *Sorter {
	s := new(Sorter)
	s.reserve(n)
	s.arena.words, s.bits = guardedOnes[uint32](t, len(s.arena.words)), guardedOnes[uint64](t, cap(s.bits))
	s.text.padded = guardedOnes[byte](t, 1+n+cycleSlack)
	return s
}

func checkInTightScratch(t *testing.T, text []byte) {
	column := guardedOnes[byte](t, len(text))
	origin := tightSorter(t, shortestPeriod(text)).Transform(column, nil, testenv.Guarded(t, text))
	wantInverse(t, column, origin, text)
}

// wantInverse overwrites column.
func wantInverse(t *testing.T, column []byte, origin int, text []byte) {
	t.Helper()
	var table lf.Table
	table.SetColumn(column)
	table.Invert(column, origin, nil, 0)
	testenv.SameBytes(t, column, text)
}
