package sais

import (
	"bytes"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// Package bwt tests the results.

// hardInputs adds two that are hard for this sorter in particular.
func hardInputs(n int) map[string][]byte {
	inputs := testenv.HardInputs(n)
	// Enough names are distinct for splitting to be tried. The others are long runs of
	// one name, which take prefix doubling a sweep for each bit of their length.
	var runs []byte
	for _, pair := range []string{"ab", "cd", "ef"} {
		runs = append(runs, bytes.Repeat([]byte(pair), n/10)...)
	}
	inputs["long runs"] = slices.Concat(testenv.Random(4, n-len(runs)), runs)

	// Every second position is LMS, and the largest group is just small enough to be
	// split. That takes the most memory.
	zigzag := testenv.Random(5, n-1)
	for i := range zigzag {
		if i < n*6/25 {
			zigzag[i] = 0
		}
		zigzag[i] = zigzag[i]>>1 | byte(i%2)<<7
	}
	inputs["zigzag with a run"] = zigzag
	return inputs
}

// The time is the work, and the arena would panic if the memory did not suffice.
func TestWorkAndMemoryAreLinear(t *testing.T) {
	const workPerByte = 6
	for _, n := range []int{1009, 30_011, 900_001} {
		for name, text := range hardInputs(n) {
			var s Sorter
			s.Transform(text, text)
			if s.work > workPerByte*n {
				t.Errorf("%s: %d bytes took %d steps", name, n, s.work)
			}
		}
	}
}

func locate(s *Sorter, text []byte) (rows []row, ok bool) {
	column, rows := make([]byte, len(text)), make([]row, len(text))
	s.Transform(column, text)
	return rows, s.Locate(rows, column)
}

func TestLocateAgainstSortedRotations(t *testing.T) {
	var s Sorter
	for _, n := range []int{2, 3, 500, 5000, 30_000} {
		text := append(testenv.Text(uint64(n), n-1), 'Z') // one of its kind, so there is no period
		twice, want := slices.Concat(text, text), make([]row, n)
		for at, b := range text {
			want[at] = uint32(at)<<8 | uint32(b)
		}
		rotation := func(r row) []byte { return twice[r>>8+1:][:n] }
		slices.SortFunc(want, func(a, b row) int { return bytes.Compare(rotation(a), rotation(b)) })
		got, ok := locate(&s, text)
		if !ok {
			t.Fatalf("%d bytes were not located", n)
		}
		testenv.SameElements(t, "rows", got, want)
		testenv.SameBytes(t, s.AppendAlphabet(nil), slices.Compact(slices.Sorted(slices.Values(text))))
	}
}

func TestLocateRefusesCopies(t *testing.T) {
	for _, period := range []int{1, 2, 512, 20_000} {
		for _, copies := range []int{2, 3, 16} {
			if _, ok := locate(new(Sorter), bytes.Repeat(testenv.Random(1, period), copies)); ok {
				t.Errorf("%d copies of %d bytes were located", copies, period)
			}
		}
	}
}
