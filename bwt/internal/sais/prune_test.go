package sais

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// parseCost parses text with the given delimiters.
func parseCost(t *testing.T, s *Sorter, text []byte, delimiters string) int64 {
	s.parser.delimiters = byteSet{}
	for _, b := range []byte(delimiters) {
		s.parser.delimiters[b] = 1
	}
	s.reserve(len(text))
	if parsed := s.parseText(text, len(text)); !parsed {
		t.Fatalf("no parse at %q", delimiters)
	}
	return s.parser.cost()
}

// In these lines, cuts at "-" and "=" are needless, and those at "," are not.
func lines(seed uint64, n int) (text []byte) {
	for r := testenv.Rand(seed); len(text) < n; {
		text = fmt.Appendf(text, "the-first-of-two-fields is=%d,and then the second one is=%d\n", r.IntN(100), r.IntN(100))
	}
	return text[:n]
}

func TestLeastUsefulPredictsTheSaving(t *testing.T) {
	var s Sorter
	text := lines(1, 200_000)
	for _, step := range []struct{ from, to string }{{"\n,=-", "\n,="}, {"\n,=", "\n,"}, {"\n,", "\n,"}} {
		want := parseCost(t, &s, text, step.to)
		cost := parseCost(t, &s, text, step.from)
		delimiter, saving := s.parser.leastUseful(&s.arena)
		if wrong := cost - saving - want; max(wrong, -wrong) > want/50 || saving > 0 && delimiter != step.from[len(step.to)] {
			t.Errorf("of %q, %q is to save %d; want %d", step.from, delimiter, saving, cost-want)
		}
	}
}

func TestLastDelimiterIsKept(t *testing.T) {
	var s Sorter
	parseCost(t, &s, append(bytes.Repeat([]byte("abcd,"), 40_000), "e,"...), ",")
	if delimiter, saving := s.parser.leastUseful(&s.arena); saving > 0 {
		t.Errorf("%q is to save %d", delimiter, saving)
	}
}

func TestChoiceFollowsTheTexts(t *testing.T) {
	const n = 100_000
	var s Sorter
	sort := func(text []byte, parsed bool, uses int) {
		t.Helper()
		s.reserve(len(text))
		if got := s.tryParse(text); got != parsed || s.choice.uses != uses {
			t.Fatalf("parsed is %t after %d uses, want %t after %d", got, s.choice.uses, parsed, uses)
		}
	}
	for i := range 2 * maxSkipped {
		sort(testenv.Random(uint64(i), n), false, i%maxSkipped)
	}
	sort(lines(1, n), true, 0)
	s.choice.delimiters = byteSet{'\n': 1, ',': 1, '-': 1}
	s.choice.cost *= 10
	sort(lines(2, n), true, 1)
	if s.choice.delimiters['-'] == 1 {
		t.Fatal("a needless delimiter is not pruned")
	}

	// This text has the same sample, and a phrase too long for a dictionary.
	unparsable := lines(3, n)
	copy(unparsable[trainingSize+samplePartSize:], bytes.Repeat([]byte{0xff}, sampleStep(unparsable)-samplePartSize))
	sort(unparsable, false, 2)
	if s.choice.delimiters['-'] == 0 {
		t.Fatal("a delimiter is not restored after its trial failed")
	}
	sort(lines(4, n), true, 3)
	sort(unparsable, false, 4)
	sort(lines(5, n), true, 0)
	sort(testenv.Records(1, n), true, 0)
}

func TestOutputDoesNotDependOnEarlierTexts(t *testing.T) {
	var s Sorter
	for seed := range uint64(testenv.BySize(6, 12, 200)) {
		text := slices.Concat(testenv.Records(seed, minParsed), lines(seed, int(seed%4)*5000))
		column := make([]byte, len(text))
		origin := s.Transform(column, nil, text)
		wantInverse(t, column, origin, text)
	}
}
