package sais

import (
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

func checkInTightScratch(t *testing.T, text []byte) {
	var s Sorter
	period := shortestPeriod(text)
	s.reserve(period)
	s.words, s.bits = guardedOnes[uint32](t, len(s.words)), guardedOnes[uint64](t, cap(s.bits))
	s.text.padded = guardedOnes[byte](t, 1+period+cycleSlack)
	column := guardedOnes[byte](t, len(text))
	origin := s.Transform(column, nil, testenv.Guarded(t, text))

	var table lf.Table
	table.SetColumn(column)
	table.Invert(column, origin, nil, 0)
	testenv.SameBytes(t, column, text)
}
