package sais

import (
	"bytes"
	"maps"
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
		inputs := hardInputs(n)
		maps.Copy(inputs, parseInputs(n))
		for name, text := range inputs {
			var s Sorter
			s.Transform(text, nil, text)
			if s.work > workPerByte*n {
				t.Errorf("%s: %d bytes took %d steps", name, n, s.work)
			}
		}
	}
}
