package study

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func run(t *testing.T, data []byte, workers int) *Result {
	t.Helper()
	size, done := int64(len(data)), int64(0)
	r, err := Run("file", io.NewSectionReader(bytes.NewReader(data), 0, size), workers, func(n int64) { done += n })
	if err != nil {
		t.Fatal(err)
	}
	if r.Size != size || done != size {
		t.Fatalf("of %d bytes, the result has %d and the progress %d", size, r.Size, done)
	}
	return r
}

func TestWorkedExample(t *testing.T) {
	// The column is rdarcaaaabb, and its ranks are 4 4 2 2 4 2 0 0 0 4 0.
	r := run(t, []byte("abracadabra"), 1)
	if diff := cmp.Diff(Prefix{Percent: 100, Bytes: 11, Runs: 7}, r.Prefixes[len(prefixes)-1]); diff != "" {
		t.Errorf("runs (-want +got):\n%s", diff)
	}
	if diff := cmp.Diff([256]int64{'a': 5, 'b': 2, 'c': 1, 'd': 1, 'r': 2}, r.ByteCounts); diff != "" {
		t.Errorf("bytes (-want +got):\n%s", diff)
	}
	if diff := cmp.Diff([256]int64{0: 4, 2: 3, 4: 4}, r.RankCounts); diff != "" {
		t.Errorf("ranks (-want +got):\n%s", diff)
	}
}

func TestSizesAreThoseOfRealFiles(t *testing.T) {
	for _, size := range []int{0, 1, 150, 500, 1000, 2000, 70_000} {
		data := testenv.Mixed(uint64(size), size)
		r := run(t, data, 1)
		want := Searches{
			Bzip2:   int64(len(testenv.Run(t, data, "bzip2", "-9"))),
			Default: compressedSize(t, data, bzip2.EffortDefault),
			Better:  compressedSize(t, data, bzip2.EffortBetter),
			Best:    compressedSize(t, data, bzip2.EffortBest),
		}
		got := r.Searches
		got.Bzip2, got.Default, got.BetterTables, got.BestTables = wholeBytes(got.Bzip2), wholeBytes(got.Default), 0, 0
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%d bytes (-want +got):\n%s", size, diff)
		}
	}
}

func TestHigherEffortsWithoutCuts(t *testing.T) {
	// Even text gives the Writer no reason to cut, so the model must match it.
	s := run(t, testenv.Text(1, 60_000), 1).Searches
	if wholeBytes(s.BetterTables) != s.Better || wholeBytes(s.BestTables) != s.Best || s.BestTables >= s.Default {
		t.Errorf("got %+v", s)
	}
}

func TestExperimentsMeetAtTheFormatsSettings(t *testing.T) {
	r := run(t, testenv.Text(1, 20_000), 1)
	got := []Variant{r.Passes[3], r.GroupSizes[2], r.TableCounts[5]}
	size := r.Searches.Bzip2
	want := []Variant{{4, size}, {50, size}, {6, size - r.SelectorCodes.MoveToFront + 3*r.SelectorCodes.Selectors}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if r.WithoutZeroRuns <= size || sum(r.GroupsPerTable[:]) != r.SelectorCodes.Selectors {
		t.Errorf("got %+v", r)
	}
}

func TestSeveralBlocks(t *testing.T) {
	if testing.Short() || testenv.Race {
		t.Skip("takes seconds")
	}
	data := bytes.Repeat(testenv.Text(1, 5000), 200)
	r := run(t, data, 1)
	if diff := cmp.Diff(r, run(t, data, 3)); diff != "" {
		t.Errorf("workers change the result (-one +three):\n%s", diff)
	}
	if got, want := wholeBytes(r.Searches.Default), compressedSize(t, data, bzip2.EffortDefault); got != want {
		t.Errorf("got %d bytes, want %d", got, want)
	}
	for _, percent := range []int{5, 90} { // inside the first block, and just past it
		got, want := r.Prefixes[slices.Index(prefixes[:], percent)], run(t, data[:len(data)/100*percent], 1).Prefixes[len(prefixes)-1]
		if got.Bytes != want.Bytes || got.Runs != want.Runs {
			t.Errorf("got %+v, but that prefix alone gives %+v", got, want)
		}
	}
}

func TestFileShorterThanItsSize(t *testing.T) {
	_, err := Run("file", io.NewSectionReader(strings.NewReader("short"), 0, 99), 2, func(int64) {})
	if !errors.Is(err, errShrunk) {
		t.Errorf("got %v", err)
	}
}

func TestTotalsAndEmptyFiles(t *testing.T) {
	small, large, empty := run(t, testenv.Text(1, 3000), 1), run(t, testenv.Random(2, 9000), 1), run(t, nil, 1)
	for _, s := range Sections([]*Result{small, large, empty}) {
		if text := s.Text(); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Errorf("got\n%s", text)
		}
		for _, row := range s.Rows {
			v, want := row.Values, 0.0
			switch {
			case s.ID == "table-shares":
				want = (v[0] + 3*v[1]) / 4
			case s.ID == "searches" && row.Format == "%.0f":
				want = v[0] + v[1] + v[2]
			default:
				continue
			}
			if diff := v[3] - want; diff*diff > 1e-12 {
				t.Errorf("%s, %s: got %v", s.ID, row.Label, v)
			}
		}
	}
}
