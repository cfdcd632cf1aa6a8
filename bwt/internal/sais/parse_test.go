package sais

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// parseInputs returns n bytes of each kind that a parse is tried on. Most are made to
// reach one of its limits, or to be as costly as the limits allow.
func parseInputs(n int) map[string][]byte {
	r := testenv.Rand(1)
	join := func(next func(i int) []byte) (text []byte) {
		for i := 0; len(text) < n; i++ {
			text = append(text, next(i)...)
		}
		return text[:n]
	}
	const constant = "the constant part of a record, which is easy to predict: "
	inputs := map[string][]byte{
		"records": testenv.Records(1, n),
		// The sample of these two meets only records, so the parse has to give up later.
		"records and noise": testenv.Records(2, n),
		"one long phrase":   testenv.Records(3, n),
		"long phrases with one end": join(func(i int) []byte {
			return fmt.Appendf(nil, "%s%d\n", bytes.Repeat([]byte(constant), 20+r.IntN(20)), r.IntN(10))
		}),
		// Phrases that differ only in bits which the hash drops all share a slot.
		"one slot": join(func(i int) []byte {
			phrase := []byte(constant[:keySize-1] + "\n")
			phrase[23] ^= byte(r.IntN(8)) << 5
			return append(phrase, "0123456789"[r.IntN(10)], '\n')
		}),
		"one phrase and a byte": append(join(func(int) []byte { return []byte(constant + "\n") })[1:], '#'),
	}
	for part := range sampleParts - 1 {
		gap := inputs["records and noise"][part*n/(sampleParts-1):][:n/(sampleParts-1)]
		copy(gap[len(gap)/4:], testenv.Random(uint64(part), len(gap)/2))
	}
	for i := range n / 15 {
		inputs["one long phrase"][n/20+i] = byte(128 + r.IntN(128))
	}
	for _, values := range []int{10, 1000, 30_000, 1e9} {
		inputs[fmt.Sprint("fields of ", values)] = join(func(int) []byte {
			return fmt.Appendf(nil, "%s%d,%d\n", constant, r.IntN(values), r.IntN(values))
		})
	}
	return inputs
}

// checkParse transforms text by way of a parse, at any cost. It reports false if there is none.
func checkParse(t *testing.T, s *Sorter, text, delimiters []byte) bool {
	t.Helper()
	if shortestPeriod(text) < len(text) {
		return false
	}
	s.parser.delimiters = byteSet{}
	for _, b := range delimiters {
		s.parser.delimiters[b] = 1
	}
	budget := 30*len(text) + 20_000
	s.reserve(budget)
	ok := s.parseText(text, budget)
	if !ok {
		return false
	}
	got := make([]byte, len(text))
	gotOrigin := s.transformParse(got)
	if want, origin := testenv.NaiveTransform(text); gotOrigin != origin || !bytes.Equal(got, want) {
		t.Fatalf("%.100q at %q: got %.100q and %d, want %.100q and %d", text, delimiters, got, gotOrigin, want, origin)
	}
	return true
}

func TestParseOfEveryShortText(t *testing.T) {
	var s Sorter
	for _, c := range []struct {
		letters, longest int
		delimiters       []string
	}{
		{2, 12, []string{"a", "b", "ab"}},
		{3, 8, []string{"a", "b", "c", "ac"}},
		{4, 6, []string{"b", "bc"}},
	} {
		parsed, texts := 0, [][]byte{nil}
		for range c.longest {
			var longer [][]byte
			for _, text := range texts {
				for letter := range c.letters {
					longer = append(longer, append(slices.Clone(text), 'a'+byte(letter)))
				}
			}
			texts = longer
			for _, text := range texts {
				for _, delimiters := range c.delimiters {
					parsed += int(bit(checkParse(t, &s, text, []byte(delimiters))))
				}
			}
		}
		if parsed < len(texts) {
			t.Errorf("only %d texts of %d letters were parsed", parsed, c.letters)
		}
	}
}

// The fuzzer's bytes pick phrases from a few that share their ends. Those reach the
// lengths of a key, of a step of suffixes and of a batch.
func FuzzParse(f *testing.F) {
	for seed := range uint64(200) {
		f.Add(seed, testenv.Mixed(seed, 2+int(seed*seed)/100))
	}
	var s Sorter
	f.Fuzz(func(t *testing.T, seed uint64, data []byte) {
		if len(data) == 0 || len(data) > 2000 {
			return
		}
		r := testenv.Rand(seed)
		checkParse(t, &s, data, []byte{data[0], data[r.IntN(len(data))]})

		end := testenv.Text(seed, 1+r.IntN(4<<r.IntN(9)))
		phrases := make([][]byte, 1+r.IntN(2<<r.IntN(8)))
		for i := range phrases {
			phrases[i] = slices.Concat(testenv.Random(r.Uint64(), r.IntN(3)), end[r.IntN(len(end)):], []byte{0xff * byte(r.IntN(2))})
		}
		var text []byte
		for _, b := range data[:min(len(data), 20_000/len(end))] {
			text = append(text, phrases[int(b)%len(phrases)]...)
		}
		rotatedBy := r.IntN(len(text))
		checkParse(t, &s, slices.Concat(text[rotatedBy:], text[:rotatedBy]), []byte{0, 0xff})
	})
}

// Each of these phrases has more mixed suffixes than a batch holds.
func TestPhrasesLongerThanABatch(t *testing.T) {
	var text []byte
	end := testenv.Random(1, batchSize+50)
	for i := range end {
		end[i] |= 0x80 // neither a delimiter nor the # before each suffix
	}
	for start := range end {
		text = slices.Concat(text, []byte{'#'}, end[start:], []byte{0})
	}
	// One follows both delimiters, and not at the text's end, where every phrase is new.
	text = slices.Concat(text, end, []byte{1}, end, []byte{0}, end, []byte{0}, make([]byte, 2*keySize))
	if !checkParse(t, new(Sorter), text, []byte{0, 1}) {
		t.Error("the text was not parsed")
	}
}

func TestOnlyRepetitiveTextIsParsed(t *testing.T) {
	const n = 900_000
	for _, c := range []struct {
		name   string
		text   []byte
		parsed bool
	}{
		{"records", testenv.Records(1, n), true},
		{"the shortest records", testenv.Records(1, minParsed), true},
		{"noise", testenv.Random(1, n), false},
		{"records and noise", parseInputs(n)["records and noise"], false},
		{"one long phrase", parseInputs(n)["one long phrase"], false},
	} {
		var s Sorter
		s.reserve(len(c.text))
		if got := s.tryParse(c.text); got != c.parsed {
			t.Errorf("%s: parsed is %t, want %t", c.name, got, c.parsed)
		}
	}
}

// Asking for positions sorts a text directly.
func TestParseAgainstDirectSort(t *testing.T) {
	var s Sorter
	for _, n := range []int{minParsed - 1, minParsed, 1<<18 + 1} {
		for name, text := range parseInputs(n) {
			want := make([]byte, n)
			wantOrigin := s.Transform(want, make([]uint32, n), text)
			wantAlphabet := s.AppendAlphabet(nil)
			if origin := s.Transform(text, nil, text); origin != wantOrigin {
				t.Errorf("%s of %d bytes: origin %d, want %d", name, n, origin, wantOrigin)
			}
			testenv.SameBytes(t, text, want)
			testenv.SameBytes(t, s.AppendAlphabet(nil), wantAlphabet)
		}
	}
}

func randomSet(data []byte, r *rand.Rand) (set byteSet) {
	for range 1 + r.IntN(4) {
		set[data[r.IntN(len(data))]] = 1
	}
	return set
}

func checkMarkBytes(t *testing.T, data []byte, r *rand.Rand) {
	words, set := len(data)/64+1, randomSet(data, r)
	for range r.IntN(200) {
		set[r.IntN(256)] = 1
	}
	text := testenv.Guarded(t, append(slices.Clone(data), testenv.Random(r.Uint64(), 64*words-len(data))...))
	got, want := blank[uint64](t, words), make([]uint64, words)
	kernel.markBytes(got, text, &set)
	twin.markBytes(want, text, &set)
	testenv.SameElements(t, "marks", got, want)
}

// parserOf returns a parser that has numbered data's phrases with the given kernel.
func parserOf(t *testing.T, data []byte, set byteSet, slots int, number func(p *parser, parse, borders []uint32, text []byte)) *parser {
	// The first byte is only the delimiter before the first phrase.
	text, borders := testenv.Guarded(t, slices.Concat([]byte{0}, data, make([]byte, keySize-1))), []uint32{1}
	for i, b := range data {
		if set[b] == 1 {
			borders = append(borders, uint32(i+2))
		}
	}
	n := len(borders) - 1
	p := &parser{delimiters: set, parse: blank[uint32](t, n), slots: blank[uint32](t, 2*slots)}
	p.dictionary = blank[byte](t, len(data)+keySize)[:0]
	p.starts = blank[uint32](t, n+1)[:1]
	number(p, p.parse, testenv.Guarded(t, borders), text)
	return p
}

func checkNumberPhrases(t *testing.T, data []byte, r *rand.Rand) {
	set, slots := randomSet(data, r), bucketSlots<<r.IntN(8)
	got, want := parserOf(t, data, set, slots, kernel.numberPhrases), parserOf(t, data, set, slots, twin.numberPhrases)
	testenv.SameElements(t, "parse", got.parse, want.parse)
	testenv.SameElements(t, "starts", got.starts, want.starts)
	testenv.SameElements(t, "slots", got.slots, want.slots)
	testenv.SameBytes(t, got.dictionary, want.dictionary)
}

func checkCompareSuffixes(t *testing.T, data []byte, r *rand.Rand) {
	p := parserOf(t, data, randomSet(data, r), bucketSlots, twin.numberPhrases)
	size := len(p.dictionary)
	p.dictionary = testenv.Guarded(t, slices.Concat(p.dictionary, make([]byte, keySize)))[:size]
	var s Sorter
	s.reserve(size)
	got := suffixSorter{parser: p, marks: s.markMembers(p.dictionary, &p.delimiters), rotatedBy: r.IntN(size)}
	got.markCounts = blank[uint32](t, 2*len(got.marks))
	countMarks(got.markCounts, got.marks)
	want := got

	sorted, rotatedBy := make([]row, size), uint32(got.rotatedBy)
	for i := range sorted {
		sorted[i] = wrap(uint32(i+size)-rotatedBy, size)<<8 | r.Uint32N(256)
	}
	suffix := func(r row) []byte { return p.dictionary[wrap(r>>8+rotatedBy, size):] }
	slices.SortFunc(sorted, func(a, b row) int { return bytes.Compare(suffix(a), suffix(b)) })
	for wantRows := range slices.Chunk(sorted, 1+r.IntN(64)) {
		rows := slices.Clone(wantRows)
		sameResults(t, "compareSuffixes", pair(kernel.compareSuffixes(&got, rows), got.last), pair(twin.compareSuffixes(&want, wantRows), want.last))
		testenv.SameElements(t, "rows", rows, wantRows)
	}
}

func checkFillRuns(t *testing.T, data []byte, r *rand.Rand) {
	counts, rows := blank[uint32](t, 1+r.IntN(20)), blank[row](t, len(data))
	for i := range counts {
		counts[i] = 1 + r.Uint32N(1<<r.IntN(8))
	}
	start := r.IntN(10)
	want := make([]byte, start)
	for i, b := range data {
		rows[i] = r.Uint32N(uint32(len(counts)))<<8 | uint32(b)
		want = append(want, bytes.Repeat([]byte{b}, int(counts[rows[i]>>8]))...)
	}
	got, places, wantPlaces := blank[byte](t, len(want)), blank[uint32](t, len(rows)), make([]uint32, len(rows))
	end := kernel.fillRuns(got, start, places, rows, counts)
	wantEnd := twin.fillRuns(make([]byte, len(want)), start, wantPlaces, rows, counts)
	sameResults(t, "fillRuns", pair(end, wantEnd), pair(len(want), len(want)))
	testenv.SameBytes(t, got, want)
	testenv.SameElements(t, "places", places, wantPlaces)
}

func checkListSuffixes(t *testing.T, data []byte, r *rand.Rand) {
	m := mixedGroups{starts: blank[uint32](t, 256), ends: blank[uint32](t, 256)}
	end := uint32(0)
	for number := range m.starts {
		m.starts[number] = end
		end += 1 + r.Uint32N(1<<r.IntN(7))
		m.ends[number] = end
	}
	m.suffixes = widen(t, data, int(end)+suffixStep, 32, r)
	phrases := blank[uint32](t, len(data))
	for i, b := range data {
		phrases[i] = uint32(b)<<8 | r.Uint32N(256)
	}
	var want [batchSize + vectorSlack]uint32
	got := (*[len(want)]uint32)(blank[uint32](t, len(want)))
	for len(phrases) > 0 {
		done, count := twin.listSuffixes(&want, phrases, &m)
		sameResults(t, "listSuffixes", pair(kernel.listSuffixes(got, phrases, &m)), pair(done, count))
		testenv.SameElements(t, "suffixes", got[:count], want[:count])
		phrases = phrases[done:]
	}
}
