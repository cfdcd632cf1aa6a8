package lf

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func FuzzKernels(f *testing.F) {
	testenv.FuzzKernels(f, checkAppendRuns, checkHoldRuns, checkAdvance, checkSpell)
}

// guardedRuns returns a run of each byte of data.
func guardedRuns(t *testing.T, data []byte, r *rand.Rand) []uint32 {
	runs, longest := testenv.Guarded(t, make([]uint32, len(data))), uint32(1)<<r.IntN(7)
	shortest := longest * r.Uint32N(2) // equal runs reach the end of the room soonest
	for i, b := range data {
		runs[i] = max(r.Uint32N(longest+1), shortest)<<8 | uint32(b)
	}
	return runs
}

// wordCursors shares out the rows of runs among words of random widths.
func wordCursors(t *testing.T, runs []uint32, r *rand.Rand) (c cursors) {
	var rows [256]int
	for _, run := range runs {
		rows[byte(run)] += int(run >> 8)
	}
	widest := 1 + r.IntN(40) + len(runs)/64 // there may be no more words than have a number
	for b, left := range rows {
		c.next[b] = entry(len(c.ends)) << wordShift
		for done := false; !done; done = left <= 0 {
			width := 1 + r.IntN(widest)
			c.ends = append(c.ends, entry(len(c.ends))<<wordShift+entry(width))
			left -= width
		}
		c.end[b] = c.ends[c.next[b]>>wordShift]
	}
	c.ends = testenv.Guarded(t, c.ends)
	return c
}

func checkAppendRuns(t *testing.T, data []byte, r *rand.Rand) {
	runs := guardedRuns(t, data, r)
	start := r.IntN(20)
	want := make([]entry, start+r.IntN(8*len(data))+runSlack)
	got := testenv.Guarded(t, want)
	var wantCursors cursors
	for b := range wantCursors.next {
		wantCursors.next[b] = r.Uint32()
	}
	if r.IntN(2) == 0 {
		wantCursors = wordCursors(t, runs, r)
	}
	gotCursors := wantCursors
	n, used := kernel.goKernels.appendRuns(want, start, &wantCursors, runs)
	if gotN, gotUsed := kernel.appendRuns(got, start, &gotCursors, runs); gotN != n || gotUsed != used {
		t.Fatalf("took %d runs to row %d, want %d to %d", gotUsed, gotN, used, n)
	}
	testenv.SameElements(t, "entries", got[:n], want[:n])
	testenv.SameElements(t, "next entries", gotCursors.next[:], wantCursors.next[:])
	testenv.SameElements(t, "ends", gotCursors.end[:], wantCursors.end[:])
}

func checkHoldRuns(t *testing.T, data []byte, r *rand.Rand) {
	runs := guardedRuns(t, data, r)
	start, longest, room := r.IntN(20), r.Uint32N(40), 1+r.IntN(len(data)+1)
	want := heldColumn{long: make([]longRun, 1, room), longRows: 1 << 32, kept: 7}
	got := want
	got.long = make([]longRun, 1, room)
	wantShort := make([]uint32, start+len(runs))
	gotShort := testenv.Guarded(t, wantShort)
	n, used := kernel.goKernels.holdRuns(&want, wantShort, start, runs, longest)
	if gotN, gotUsed := kernel.holdRuns(&got, gotShort, start, runs, longest); gotN != n || gotUsed != used {
		t.Fatalf("took %d runs to index %d, want %d to %d", gotUsed, gotN, used, n)
	}
	testenv.SameElements(t, "short runs", gotShort[:n], wantShort[:n])
	testenv.SameElements(t, "kept rows", got.keptOf[:], want.keptOf[:])
	if !slices.Equal(got.long, want.long) || got.kept != want.kept || got.longRows != want.longRows {
		t.Errorf("got %v, want %v", got, want)
	}
}

// startOnRandomTable prepares w for a table of data's bytes, or of as many words.
func (w *walker) startOnRandomTable(data []byte, r *rand.Rand) {
	if r.IntN(2) == 0 {
		var table Table
		table.SetColumn(data)
		w.startOnBytes(table.memory, &table.cursors.next)
		return
	}
	data = data[:min(len(data), 1000)]
	entries := make([]entry, idleRows+len(data), idleRows+len(data)+runSlack)
	offsets := []uint32{uint32(-len(entries))}
	for i := idleRows; i < len(entries); i++ {
		entries[i] = entry(i)<<wordShift | r.Uint32N(maxWordRows)
		offsets = append(offsets, uint32(-1-r.IntN(len(entries)))-entries[i])
	}
	w.startOnWords(entries, append(offsets, -(entry(len(offsets))<<wordShift)), len(data))
}

func checkAdvance(t *testing.T, data []byte, r *rand.Rand) {
	var want walker
	want.startOnRandomTable(data, r)
	count, restarts := len(want.entries), slices.Clone(want.entries)
	want.entries = testenv.Guarded(t, want.entries[:count+1])[:count] // the twin reads one more
	rounds := 1 + r.IntN(300)
	want.stride = rounds * want.size
	for range r.IntN(1 + count/4) {
		want.entries[idleRows+r.IntN(count-idleRows)] = want.marker
	}
	for lane := range want.rows {
		want.rows[lane] = want.rowAt(r.IntN(count))
	}
	want.lanes = []int{nearLanes, level2Lanes, level3Lanes, maxLanes}[r.IntN(4)]
	want.arrivals = make([]arrival, want.lanes*rounds+1)
	for i := range want.arrivals {
		want.arrivals[i].restart = restarts[r.IntN(count)]
	}
	want.trails = make([]byte, want.lanes*want.stride)
	got := want
	got.trails, got.arrivals = testenv.Guarded(t, want.trails), slices.Clone(want.arrivals)
	for left, arrived := got.stride, 0; left > 0; {
		until := r.IntN(left/want.size) * want.size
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

func checkSpell(t *testing.T, data []byte, r *rand.Rand) {
	letters := testenv.Guarded(t, slices.Concat(make([]byte, wordStep), data, make([]byte, wordStep)))
	words, longest := make([]word, 1+r.IntN(300)), min(len(data), 1<<r.IntN(8))
	for i := range words {
		length := 1 + r.IntN(longest)
		words[i] = word{uint32(wordStep + length + r.IntN(len(data)-length+1)), uint32(length)}
	}
	var trail, want []byte
	for range r.IntN(100) {
		number := r.IntN(len(words))
		trail = binary.LittleEndian.AppendUint16(trail, uint16(number))
		want = append(want, words[number].in(letters)...)
	}
	// The kernels write backwards, so what must stay untouched lies before dst.
	const fence = 2 * wordStep
	spare := r.IntN(2 * wordStep)
	type spellFunc func(dst, trail []byte, words []word, letters []byte) (dstLeft, trailLeft int)
	for _, spell := range []spellFunc{kernel.spell, kernel.goKernels.spell} {
		memory := testenv.Guarded(t, make([]byte, fence+spare+len(want)))
		dst := memory[fence:]
		dstLeft, trailLeft := spell(dst, testenv.Guarded(t, trail), words, letters)
		rest := 0
		for i := 0; i < trailLeft; i += wordSize {
			rest += int(words[binary.LittleEndian.Uint16(trail[i:])].length)
		}
		if dstLeft != spare+rest || trailLeft > wordSize && dstLeft >= wordStep+2*longest {
			t.Fatalf("stopped with %d bytes of dst left, and words of %d", dstLeft, rest)
		}
		testenv.SameBytes(t, dst[dstLeft:], want[rest:])
		testenv.SameBytes(t, memory[:fence], make([]byte, fence))
	}
}
