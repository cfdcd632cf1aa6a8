package lf

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/bwt/internal/sais"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// Package bwt tests Invert against the definition.

// cycleOf returns the row of each position of the origin's cycle.
func cycleOf(column []byte, origin int) (rows []uint32) {
	byFirst := make([]uint32, len(column)) // the inverse of the LF mapping
	for i := range byFirst {
		byFirst[i] = uint32(i)
	}
	slices.SortStableFunc(byFirst, func(a, b uint32) int { return int(column[a]) - int(column[b]) })
	for row := uint32(origin); len(rows) == 0 || row != uint32(origin); row = byFirst[row] {
		rows = append(rows, row)
	}
	return rows
}

func TestSampledRows(t *testing.T) {
	var table Table
	for seed, n := range []int{1, 2, 30, minLaneWalk - 1, minLaneWalk, 5000, 30_000} {
		for _, column := range [][]byte{testenv.Random(uint64(seed), n), testenv.Mixed(uint64(seed), n)} {
			table.SetColumn(column)
			for _, origin := range []int{0, n / 2} {
				cycle := cycleOf(column, origin)
				for _, spacing := range []int{1, 7, 256, maxRounds + 1} {
					var want []uint32
					for at := 0; at < len(cycle); at += spacing {
						want = append(want, cycle[at])
					}
					got := make([]uint32, (n+spacing-1)/spacing)
					if period := table.Invert(make([]byte, n), origin, got, spacing); period != len(cycle) {
						t.Fatalf("%d rows: period %d, want %d", n, period, len(cycle))
					}
					got = got[:len(want)]
					if !slices.Equal(got, want) {
						t.Fatalf("%d rows, spacing %d (-want +got):\n%s", n, spacing, cmp.Diff(want, got))
					}
				}
			}
		}
	}
}

// These columns leave the fewest entries free for the idle row and the marker.
func TestLongestColumnOfOneByte(t *testing.T) {
	if testing.Short() || testenv.Race {
		t.Skip("slow")
	}
	var table Table
	got := make([]byte, MaxLen)
	for _, c := range []struct {
		most, odd byte
		row       int // of the odd byte, and of the text that ends in it
	}{{255, 0, MaxLen - 1}, {255, 255, MaxLen - 1}, {0, 255, 0}, {0, 0, 0}} {
		column := bytes.Repeat([]byte{c.most}, MaxLen)
		column[c.row] = c.odd
		table.SetColumn(column)
		table.Invert(got, c.row, nil, 0)
		column[c.row], column[MaxLen-1] = c.most, c.odd
		testenv.SameBytes(t, got, column)
	}
}

// The walk takes as long as its rounds, which the trails' size bounds, and its lone steps.
func TestFewStepsAreWalkedAlone(t *testing.T) {
	const n = 66_000
	var (
		table  Table
		sorter sais.Sorter
	)
	table.walker.seed = 1
	check := func(name string, column []byte, origin int) {
		t.Helper()
		table.SetColumn(column)
		table.Invert(make([]byte, len(column)), origin, make([]uint32, len(column)), 100)
		if steps := table.walker.loneSteps; steps > len(column)/4 {
			t.Errorf("%s: %d of %d steps were walked alone", name, steps, len(column))
		}
	}
	checkText := func(name string, text []byte) {
		t.Helper()
		check(name, text, sorter.Transform(text, nil, text))
	}
	for name, text := range testenv.HardInputs(n) {
		checkText(name, text)
	}
	counts := []int{96, 127, 128, 255, 256, 257, 512, 768, 1024, 4096, 8192, 16384}
	for copies := 2; copies <= 66; copies++ {
		counts = append(counts, copies)
	}
	for _, copies := range counts {
		text := bytes.Repeat(testenv.Text(uint64(copies), n/copies), copies)
		checkText(fmt.Sprint(copies, " copies and a byte"), append(slices.Clone(text), '#'))
		checkText(fmt.Sprint(copies, " copies"), text)
		// This column's mapping moves every row by the same distance.
		rotated := slices.Concat(bytes.Repeat([]byte{1}, n-copies), make([]byte, copies))
		check(fmt.Sprint("steps of ", copies), rotated, copies)
	}
}

// A second inversion finds the table as the first did.
func TestStopsAreRemoved(t *testing.T) {
	var table Table
	table.SetColumn(testenv.Mixed(1, 5000))
	want := slices.Clone(table.memory)
	table.Invert(make([]byte, table.Len()), 7, nil, 0)
	testenv.SameElements(t, "entries", table.memory, want)
}
