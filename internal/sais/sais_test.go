package sais

import (
	"bytes"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// Package bwt tests the results.

// hardInputs adds one that is hard for this sorter in particular.
func hardInputs(n int) map[string][]byte {
	inputs := testenv.HardInputs(n)
	// Enough names are distinct for splitting to be tried. The others are long runs of
	// one name, which take prefix doubling a sweep for each bit of their length.
	var runs []byte
	for _, pair := range []string{"ab", "cd", "ef"} {
		runs = append(runs, bytes.Repeat([]byte(pair), n/10)...)
	}
	inputs["long runs"] = slices.Concat(testenv.Random(4, n-len(runs)), runs)
	return inputs
}

// The time is the work, and the arena would panic if the memory did not suffice.
func TestWorkAndMemoryAreLinear(t *testing.T) {
	const workPerByte = 5
	for _, n := range []int{1009, 30_011, 300_007} {
		for name, text := range hardInputs(n) {
			var s Sorter
			s.Transform(text, text)
			if s.work > workPerByte*n {
				t.Errorf("%s: %d bytes took %d steps", name, n, s.work)
			}
		}
	}
}
