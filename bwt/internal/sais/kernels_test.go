package sais

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

var twin goKernels

func FuzzKernels(f *testing.F) {
	testenv.FuzzKernels(f, checkSortFew, checkCompare, checkLists, checkNumber,
		checkGroups, checkFindDue, checkPickRows, checkPlaceRows, checkLowBytes, checkInduceNames,
		checkMarkBytes, checkNumberPhrases, checkCompareSuffixes, checkFillRuns, checkListSuffixes)
}

// widen returns n words, each data's byte below random bits, width bits in all.
func widen(t *testing.T, data []byte, n, width int, r *rand.Rand) []uint32 {
	words := blank[uint32](t, n)
	for i := range words {
		words[i] = r.Uint32()>>(40-width)<<8 | uint32(data[i%len(data)])
	}
	return words
}

func blank[T testenv.Element](t *testing.T, n int) []T { return testenv.Guarded(t, make([]T, n)) }

func sameResults(t *testing.T, kernel string, got, want [2]uint64) {
	t.Helper()
	testenv.SameElements(t, kernel+"'s results", got[:], want[:])
}

func pair[A, B int | uint32 | uint64](a A, b B) [2]uint64 { return [2]uint64{uint64(a), uint64(b)} }

// levelOf pads and marks a cycle, or returns nil if all its symbols are equal.
func levelOf[T symbol](t *testing.T, cycle []T, highest T, compare func(*[65]T) (less, greater uint64)) *level[T] {
	if slices.Min(cycle) == slices.Max(cycle) {
		return nil
	}
	l, rotatedBy, words := new(level[T]), firstLMS(cycle), len(cycle)/64+1
	l.pad(blank[T](t, 1+len(cycle)+cycleSlack), cycle[rotatedBy:], cycle[:rotatedBy], highest)
	l.markLMS(blank[uint64](t, words+1)[:words], compare)
	return l
}

// lmsRows lists a level's LMS positions from 1 on, with the given low byte.
func lmsRows[T symbol](l *level[T], low uint32) []row {
	rows := make([]row, l.count)
	twin.listBits(rows, l.marks, 1<<8|low, 8)
	return rows
}

// namesOf numbers the distinct bytes of data, in order, and counts them.
func namesOf(data []byte) (names, counts []uint32) {
	alphabet := slices.Compact(slices.Sorted(slices.Values(data)))
	counts = make([]uint32, len(alphabet))
	for _, b := range data {
		name, _ := slices.BinarySearch(alphabet, b)
		names = append(names, uint32(name))
		counts[name]++
	}
	return names, counts
}

func checkSortFew(t *testing.T, data []byte, r *rand.Rand) {
	n := 1 + len(data)%maxFew
	items, keys := widen(t, data, n, 32, r), widen(t, data, n, 8+r.IntN(3)*8, r)
	wantItems, wantKeys := slices.Clone(items), slices.Clone(keys)
	twin.sortFew(wantItems, wantKeys)
	kernel.sortFew(items, keys)
	testenv.SameElements(t, "sorted items", items, wantItems)
	testenv.SameElements(t, "sorted keys", keys, wantKeys)
}

func checkCompare(t *testing.T, data []byte, r *rand.Rand) {
	data = data[r.IntN(len(data)):]
	text := (*[65]byte)(testenv.Guarded(t, slices.Repeat(data, 65/len(data)+1)[:65]))
	names := (*[65]uint32)(widen(t, data, 65, 8+r.IntN(2)*17, r))
	sameResults(t, "compareBytes", pair(kernel.compareBytes(text)), pair(twin.compareBytes(text)))
	sameResults(t, "compareNames", pair(kernel.compareNames(names)), pair(twin.compareNames(names)))
}

func checkLists(t *testing.T, data []byte, r *rand.Rand) {
	words, count := blank[uint64](t, len(data)/64+1), 0
	text := blank[byte](t, 64*len(words))
	for i, b := range data {
		words[i/64] |= uint64(b%2) << (i % 64)
		text[i], count = byte(r.Uint32()), count+int(b%2)
	}
	first, shift := r.Uint32N(1<<24), 8*r.UintN(2)
	got, want := blank[uint32](t, count+8), make([]uint32, count)
	testenv.SameElements(t, "listed bits", got[:kernel.listBits(got, words, first, shift)], want[:twin.listBits(want, words, first, shift)])
	testenv.SameElements(t, "listed rows", got[:kernel.listRows(got, words, text, first)], want[:twin.listRows(want, words, text, first)])
}

func checkNumber(t *testing.T, data []byte, r *rand.Rand) {
	var positions []uint32
	for at, longest := uint32(0), 1+r.Uint32N(maxKey+2); int(at) < len(data); at += 1 + r.Uint32N(longest) {
		positions = append(positions, at)
	}
	text, n := testenv.Guarded(t, slices.Concat(data, make([]byte, 8))), len(positions)-1
	slots := 1 << max(1, r.IntN(10), bits.Len(uint(n))-8)
	newTable := func() *substringTable {
		table := &substringTable{slots: blank[uint64](t, slots), ends: blank[uint32](t, n), copies: blank[uint32](t, n)}
		table.positions = testenv.Guarded(t, positions)
		table.empty()
		return table
	}
	got, want := newTable(), newTable()
	gotNumbers, wantNumbers := blank[uint32](t, n), make([]uint32, n)
	for done := 0; done < n; {
		end := done + 1 + r.IntN(n-done)
		kernel.number(got, gotNumbers[done:end], text, &keyPadding)
		twin.number(want, wantNumbers[done:end], text, &keyPadding)
		got.positions, want.positions, done = got.positions[end-done:], want.positions[end-done:], end
	}
	testenv.SameElements(t, "numbers", gotNumbers, wantNumbers)
	sameResults(t, "number", pair(got.count, 0), pair(want.count, 0))
	for _, table := range []*substringTable{got, want} {
		for number, end := range table.ends[:table.count] {
			if i, _ := slices.BinarySearch(positions, end); positions[i] != end || wantNumbers[i-1]>>8 != uint32(number) {
				t.Fatalf("no substring of number %d ends at %d", number, end)
			}
		}
	}
	testenv.SameElements(t, "copies", got.copies, want.copies)
}

func checkGroups(t *testing.T, data []byte, r *rand.Rand) {
	// Stretching the text makes substrings of about a vector's length, and longer.
	var text []byte
	stretch := 1 + r.IntN(1<<r.IntN(6))
	for _, b := range data[:(len(data)-1)/stretch+1] {
		text = append(text, slices.Repeat([]byte{b % 4}, stretch+int(b>>7))...)
	}
	names, _ := namesOf(text)
	compareGroups(t, levelOf(t, text, 0xff, twin.compareBytes), kernel.groupBytes, twin.groupBytes)
	compareGroups(t, levelOf(t, names, 1<<24, twin.compareNames), kernel.groupNames, twin.groupNames)
}

func compareGroups[T symbol](t *testing.T, l *level[T], kernel, twin groupKernel[T]) {
	if l == nil {
		return
	}
	want, text := lmsRows(l, foundLMS), l.padded[1:]
	want[len(want)-1] = foundLMS // position 0
	slices.SortFunc(want, func(a, b row) int { return slices.Compare(text[a>>8:][:cycleSlack], text[b>>8:][:cycleSlack]) })
	got, memory := testenv.Guarded(t, want), blank[uint32](t, 2*len(l.marks))
	sameResults(t, "groupSubstrings", pair(l.groupSubstrings(got, memory, kernel), 0), pair(l.groupSubstrings(want, memory, twin), 0))
	testenv.SameElements(t, "groups", got, want)
}

// checkFindDue splits each group of equal bytes once.
func checkFindDue(t *testing.T, data []byte, r *rand.Rand) {
	n, order := len(data), make([]row, len(data))
	for i := range order {
		order[i] = uint32(i) << 8
	}
	slices.SortFunc(order, func(a, b row) int { return int(data[a>>8]) - int(data[b>>8]) })
	for i := range order {
		order[i] |= bit(i == n-1 || data[order[i]>>8] != data[order[i+1]>>8])
	}
	due, reach := 1+r.Uint32N(2), r.Uint32N(uint32(n))
	s := &splitter{order: testenv.Guarded(t, order), ranks: blank[uint32](t, n), keys: blank[uint32](t, n), due: due, reach: reach}
	s.rankGroups(0, n)
	for start, size := uint32(0), 0; int(start) < n; start += uint32(size) {
		size = s.fetchRanks(start)
		s.scratch = make([]uint32, 2*size+radixSize(size))
		s.sortGroup(start, size)
		s.rankGroups(start, size)
		batch := s.ranks[max(n-sweepBatch-int(start), 0):][:min(n, sweepBatch)]
		sameResults(t, "findDue", pair(kernel.findDue(s, batch), 0), pair(twin.findDue(s, batch), 0))
	}
}

func checkPickRows(t *testing.T, data []byte, r *rand.Rand) {
	n := len(data) - 1
	rows, a, b := widen(t, data, n+8, 32, r), data[0], byte(r.Uint32())
	want := make([]row, n)
	want = want[:twin.pickRows(want, rows[:n], min(a, b), max(a, b))]
	testenv.SameElements(t, "picked rows", rows[:kernel.pickRows(rows, rows[:n], min(a, b), max(a, b))], want)
}

func checkPlaceRows(t *testing.T, data []byte, r *rand.Rand) {
	want := inducer{rows: make([]row, len(data)), padded: testenv.Guarded(t, data)}
	batch, step := blank[row](t, len(data)), 1-2*r.IntN(2)
	for i, b := range data {
		batch[i] = (1+r.Uint32N(uint32(len(data))))<<8 | uint32(b)
	}
	want.countBuckets(data)
	copy(want.next[:], want.starts[:])
	if step < 0 {
		want.fillDownwards()
	}
	got := want
	got.rows = blank[row](t, len(data))
	kernel.placeRows(&got, batch, step)
	twin.placeRows(&want, batch, step)
	testenv.SameElements(t, "placed rows", got.rows, want.rows)
	testenv.SameElements(t, "bucket ends", got.next[:], want.next[:])
}

func checkLowBytes(t *testing.T, data []byte, r *rand.Rand) {
	rows, got := widen(t, data, len(data), 32, r), blank[byte](t, len(data))
	kernel.lowBytes(got, rows)
	testenv.SameBytes(t, got, data)
}

func checkInduceNames(t *testing.T, data []byte, r *rand.Rand) {
	names, starts := namesOf(data)
	l := levelOf(t, names, 1<<24, twin.compareNames)
	if l == nil {
		return
	}
	startsFromCounts(starts)
	ends, size := append(slices.Clone(starts[1:]), uint32(len(names))), (len(names)+63)&^63
	got, want, seeds := blank[row](t, size), make([]row, size), testenv.Guarded(t, lmsRows(l, afterL))
	placeSeeds(want, l.padded[1:], slices.Clone(ends), seeds)
	copy(got, want)

	middle, next := 64*r.IntN(size/64), testenv.Guarded(t, starts)
	if middle > 0 {
		kernel.induceLNames(got, l.padded, next, 0, middle)
	}
	kernel.induceLNames(got, l.padded, next, middle, size)
	twin.induceLNames(want, l.padded, starts, 0, size)
	testenv.SameElements(t, "L-type rows", got, want)

	next = testenv.Guarded(t, ends)
	kernel.induceSNames(got, l.padded, next, middle, size)
	if middle > 0 {
		kernel.induceSNames(got, l.padded, next, 0, middle)
	}
	twin.induceSNames(want, l.padded, ends, 0, size)
	testenv.SameElements(t, "S-type rows", got, want)
}
