package lf

import (
	"bytes"
	"fmt"
	"math/rand/v2"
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
	want := slices.Clone(table.entries)
	table.Invert(make([]byte, table.Len()), 7, nil, 0)
	testenv.SameElements(t, "entries", table.entries, want)
}

func FuzzKernels(f *testing.F) { testenv.FuzzKernels(f, checkAppendRuns, checkAdvance) }

func checkAppendRuns(t *testing.T, data []byte, r *rand.Rand) {
	runs, longest := testenv.Guarded(t, make([]uint32, len(data))), uint32(1)<<r.IntN(7)
	shortest := longest * r.Uint32N(2) // equal runs reach the end of the room soonest
	for i, b := range data {
		runs[i] = max(r.Uint32N(longest+1), shortest)<<8 | uint32(b)
	}
	start := r.IntN(20)
	want := make([]entry, start+r.IntN(8*len(data))+runSlack)
	got := testenv.Guarded(t, want)
	var wantNext [256]entry
	for b := range wantNext {
		wantNext[b] = r.Uint32()
	}
	gotNext := wantNext
	n, used := kernel.goKernels.appendRuns(want, start, &wantNext, runs)
	if gotN, gotUsed := kernel.appendRuns(got, start, &gotNext, runs); gotN != n || gotUsed != used {
		t.Fatalf("took %d runs to row %d, want %d to %d", gotUsed, gotN, used, n)
	}
	testenv.SameElements(t, "entries", got[:n], want[:n])
	testenv.SameElements(t, "next entries", gotNext[:], wantNext[:])
}

func checkAdvance(t *testing.T, data []byte, r *rand.Rand) {
	var table Table
	table.SetColumn(data)
	want := *table.startWalker()
	count := len(want.entries)
	want.entries = testenv.Guarded(t, want.entries[:count+1])[:count] // the twin reads one more
	want.stride = 1 + r.IntN(100)
	anyRow := func() uint32 { return want.rowAt(r.IntN(len(want.entries))) }
	for range r.IntN(1 + len(data)/4) {
		want.entries[idleRows+r.IntN(len(data))] = want.marker
	}
	for lane := range want.rows {
		want.rows[lane] = anyRow()
	}
	want.lanes = []int{nearLanes, level2Lanes, level3Lanes, maxLanes}[r.IntN(4)]
	want.arrivals = make([]arrival, want.lanes*want.stride+1)
	for i := range want.arrivals {
		want.arrivals[i].restart = table.entries[r.IntN(len(table.entries))]
	}
	want.trails = make([]byte, want.lanes*want.stride)
	got := want
	got.trails, got.arrivals = testenv.Guarded(t, want.trails), slices.Clone(want.arrivals)
	for left, arrived := got.stride, 0; left > 0; {
		until := r.IntN(left)
		gotLeft, gotArrived := kernel.advance(&got, left, until, arrived)
		left, arrived = kernel.goKernels.advance(&want, left, until, arrived)
		if gotLeft != left || gotArrived != arrived {
			t.Fatalf("ended with %d left and %d arrivals, want %d and %d", gotLeft, gotArrived, left, arrived)
		}
		testenv.SameElements(t, "rows", got.rows[:], want.rows[:])
	}
	testenv.SameBytes(t, got.trails, want.trails)
	if !slices.Equal(got.arrivals, want.arrivals) {
		t.Errorf("arrivals (-want +got):\n%s", cmp.Diff(want.arrivals, got.arrivals, cmp.AllowUnexported(arrival{})))
	}
}
