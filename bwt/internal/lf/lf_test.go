package lf

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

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

func TestSampleRows(t *testing.T) {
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
					if period := table.SampleRows(got, origin, spacing); period != len(cycle) {
						t.Fatalf("%d rows: period %d, want %d", n, period, len(cycle))
					}
					if got = got[:len(want)]; !slices.Equal(got, want) {
						t.Fatalf("%d rows, spacing %d (-want +got):\n%s", n, spacing, cmp.Diff(want, got))
					}
				}
			}
		}
	}
}

// In a longest text of 255s, only an unused byte can serve the idle row.
func TestLongestColumnOfOneByte(t *testing.T) {
	if testing.Short() || testenv.Race {
		t.Skip("slow")
	}
	var table Table
	got := make([]byte, MaxLen)
	for _, odd := range []byte{0, 1, 255} {
		column := bytes.Repeat([]byte{255}, MaxLen)
		column[MaxLen-1] = odd
		table.SetColumn(column)
		table.Invert(got, MaxLen-1)
		testenv.SameBytes(t, got, column)
	}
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
	want := *table.startWalker(r.IntN(len(data)))
	want.entries, want.stride = testenv.Guarded(t, want.entries[:want.end()]), 1+r.IntN(100)
	anyRow := func() uint32 { return uint32(len(want.entries) - 1 - r.IntN(len(data))) }
	for lane := range want.rows {
		want.rows[lane] = anyRow()
	}
	want.lanes = groupLanes << r.IntN(2)
	want.arrivals = make([]arrival, want.lanes*want.stride+1)
	for i := range want.arrivals {
		want.arrivals[i].restart = anyRow()
	}
	want.trails = make([]byte, want.lanes*want.stride)
	got := want
	got.trails, got.arrivals = testenv.Guarded(t, want.trails), slices.Clone(want.arrivals)
	for left, arrived := got.stride, 0; left > 0; {
		until := r.IntN(left)
		gotLeft, gotArrived := kernel.advance(&got, left, until, arrived)
		if left, arrived = kernel.goKernels.advance(&want, left, until, arrived); gotLeft != left || gotArrived != arrived {
			t.Fatalf("ended with %d left and %d arrivals, want %d and %d", gotLeft, gotArrived, left, arrived)
		}
		testenv.SameElements(t, "rows", got.rows[:], want.rows[:])
	}
	testenv.SameBytes(t, got.trails, want.trails)
	if !slices.Equal(got.arrivals, want.arrivals) {
		t.Errorf("arrivals (-want +got):\n%s", cmp.Diff(want.arrivals, got.arrivals, cmp.AllowUnexported(arrival{})))
	}
}
