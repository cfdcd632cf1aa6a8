//go:build !purego

package sais

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func FuzzKernels(f *testing.F) {
	testenv.FuzzKernels(f, checkSortFew, checkDistribute,
		checkCompare, checkListBits, checkNumberShort, checkRanks, checkPickRows, checkPlaceRows, checkLowBytes)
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

func checkSortFew(t *testing.T, data []byte, r *rand.Rand) {
	n := 1 + len(data)%maxFew
	items, keys := widen(t, data, n, 32, r), widen(t, data, n, 8+r.IntN(3)*8, r)
	wantItems, wantKeys := slices.Clone(items), slices.Clone(keys)
	sortFewGo(wantItems, wantKeys)
	sortFew(items, keys)
	testenv.SameElements(t, "sorted items", items, wantItems)
	testenv.SameElements(t, "sorted keys", keys, wantKeys)
}

func checkDistribute(t *testing.T, data []byte, r *rand.Rand) {
	n, digits, shift := len(data), 2<<r.IntN(12), r.UintN(keyBits)
	items, keys := widen(t, data, n, 32, r), widen(t, data, n, keyBits, r)
	gotItems, gotKeys := blank[uint32](t, n), blank[uint32](t, n)
	wantItems, wantKeys := make([]uint32, n), make([]uint32, n)
	distribute(gotItems, gotKeys, items, keys, blank[uint32](t, digits), shift)
	distributeGo(wantItems, wantKeys, items, keys, make([]uint32, digits), shift)
	testenv.SameElements(t, "distributed items", gotItems, wantItems)
	testenv.SameElements(t, "distributed keys", gotKeys, wantKeys)
}

func checkCompare(t *testing.T, data []byte, r *rand.Rand) {
	data = data[r.IntN(len(data)):]
	text, names := (*[65]byte)(testenv.Guarded(t, slices.Repeat(data, 65/len(data)+1)[:65])), (*[65]uint32)(widen(t, data, 65, 8+r.IntN(2)*17, r))
	sameResults(t, "compareBytes", pair(compareBytes(text)), pair(compareBytesGo(text)))
	sameResults(t, "compareNames", pair(compareNames(names)), pair(compareNamesGo(names)))
}

func checkListBits(t *testing.T, data []byte, r *rand.Rand) {
	words, count := blank[uint64](t, len(data)/64+1), 0
	for i, b := range data {
		words[i/64] |= uint64(b%2) << (i % 64)
		count += int(b % 2)
	}
	first, step := r.Uint32N(1<<24), 1+r.Uint32N(256)
	got, want := blank[uint32](t, count+8), make([]uint32, count)
	listBits(got, words, first, step)
	listBitsGo(want, words, first, step)
	testenv.SameElements(t, "listed bits", got[:count], want)
}

func checkNumberShort(t *testing.T, data []byte, r *rand.Rand) {
	width, longest := 1+r.Uint32N(3), 1+r.Uint32N(slotBytes)
	var offsets []uint32
	for at := uint32(0); int(at) < len(data); at += 1 + r.Uint32N(longest) {
		offsets = append(offsets, at)
	}
	text, slots := testenv.Guarded(t, slices.Concat(data, make([]byte, slotBytes))), 2<<r.IntN(10)
	newBook := func() *phraseBook {
		return &phraseBook{text: text, width: width, table: make([]slot, slots), spans: blank[uint32](t, len(offsets))}
	}
	got, want := newBook(), newBook()
	gotOffsets := testenv.Guarded(t, offsets)
	for i, count := 0, uint32(0); i < len(offsets); i++ {
		gotI, gotCount := numberShort(got, gotOffsets, i, count)
		i, count = numberShortGo(want, offsets, i, count)
		sameResults(t, "numberShort", pair(gotI, gotCount), pair(i, count))
	}
	testenv.SameElements(t, "numbers", gotOffsets, offsets)
	testenv.SameElements(t, "spans", got.spans, want.spans)
}

// checkRanks splits each group of equal bytes once.
func checkRanks(t *testing.T, data []byte, r *rand.Rand) {
	due, reach := 1+r.Uint32N(2), r.Uint32N(uint32(len(data)))
	newRefiner := func() *refiner {
		f := &refiner{order: blank[uint32](t, len(data)), ranks: blank[uint32](t, len(data)), due: due, reach: reach}
		var sizes []uint32
		nameOf := map[byte]uint32{}
		for i, b := range data {
			if _, ok := nameOf[b]; !ok {
				nameOf[b], sizes = uint32(len(sizes)), append(sizes, 0)
			}
			f.ranks[i] = nameOf[b]
			sizes[nameOf[b]]++
		}
		f.keys = blank[uint32](t, f.group(sizes)+1)
		return f
	}
	got, want := newRefiner(), newRefiner()
	for start, size := uint32(0), 0; int(start) < len(data); start += uint32(size) {
		batch := got.ranks[max(len(data)-sweepBatch-int(start), 0):][:min(len(data), sweepBatch)]
		size = fetchRanksGo(want, start)
		sameResults(t, "fetchRanks", pair(fetchRanks(got, start), 0), pair(size, 0))
		testenv.SameElements(t, "keys", got.keys[:size], want.keys[:size])
		for _, f := range []*refiner{got, want} {
			sortByKey(f.order[start:][:size], f.keys[:size], keyBits, nil)
		}
		storeRanks(got, start, size)
		storeRanksGo(want, start, size)
		sameResults(t, "findDue", pair(findDue(got, batch), 0), pair(findDueGo(got, batch), 0))
	}
	testenv.SameElements(t, "order", got.order, want.order)
	testenv.SameElements(t, "ranks", got.ranks, want.ranks)
}

func checkPickRows(t *testing.T, data []byte, r *rand.Rand) {
	rows := widen(t, data, 8*(len(data)%(batchSize/8+1)), 32, r)
	a, b := int(data[0]), r.IntN(256)
	got, want := (*rowBatch)(blank[uint32](t, batchSize)), new(rowBatch)
	testenv.SameElements(t, "picked rows",
		got[:pickRows(got, rows, min(a, b), max(a, b))], want[:pickRowsGo(want, rows, min(a, b), max(a, b))])
}

func checkPlaceRows(t *testing.T, data []byte, r *rand.Rand) {
	want := inducer{rows: make([]uint32, len(data)), padded: testenv.Guarded(t, data)}
	batch, step := blank[uint32](t, len(data)), 1-2*r.IntN(2)
	for i, b := range data {
		batch[i] = (1+r.Uint32N(uint32(len(data))))<<8 | uint32(b)
	}
	var counts [256]uint32
	countBytes(&counts, data)
	want.next = counts
	startsFromCounts(want.next[:])
	for b, count := range counts {
		want.next[b] += (count - 1) * bit(step < 0)
	}
	got := want
	got.rows = blank[uint32](t, len(data))
	placeRows(&got, batch, step)
	placeRowsGo(&want, batch, step)
	testenv.SameElements(t, "placed rows", got.rows, want.rows)
	testenv.SameElements(t, "bucket ends", got.next[:], want.next[:])
}

func checkLowBytes(t *testing.T, data []byte, r *rand.Rand) {
	rows, got, want := widen(t, data, len(data), 32, r), blank[byte](t, len(data)), make([]byte, len(data))
	lowBytes(got, rows)
	lowBytesGo(want, rows)
	testenv.SameBytes(t, got, want)
}
