package main

import (
	"io"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// timingOf takes the seconds to compress in each round; decompressing takes one.
func timingOf(size int, seconds ...time.Duration) (t timing) {
	for _, s := range seconds {
		t = append(t, probe.Speed{Compress: s * time.Second, Decompress: time.Second, Size: size})
	}
	return t
}

func TestComparison(t *testing.T) {
	c := comparison{"row", []*trial{
		{in: newInput("a", nil), timings: []timing{timingOf(1000, 8, 16, 8), timingOf(990, 1, 2, 50)}}, // one round is disturbed
		{in: newInput("b", nil), timings: []timing{timingOf(3000, 2, 12), timingOf(3030, 2, 4)}},
	}}
	want := []string{"row", "**4.00×**", "2.00× on b", "**1.00×**", "1.00× on a", "+0.500%", "+1.000% on b"}
	if diff := cmp.Diff(want, c.summary()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestEveryPairedRow(t *testing.T) {
	_, summary, _ := strings.Cut(runTrial(t, "-against", ".."), "| Against")
	for _, row := range append(pairedRows, pairedRow{title: wholeTitle}) {
		// Both builds are of this tree, so they write the same.
		if !regexp.MustCompile(`\| ` + regexp.QuoteMeta(row.title) + ` .*× on .*\+0\.000%`).MatchString(summary) {
			t.Errorf("%s is missing from:\n%s", row.title, summary)
		}
	}
}

func TestKernelsAgainstPlainGo(t *testing.T) {
	o := options{sections: []section{kernels}, core: -1, rounds: 1, shrink: maxShrink}
	s, err := newSuite(t.Context(), o)
	testenv.NoErr(t, err)
	defer s.close()
	table, err := s.kernelsSection()
	if err != nil || !regexp.MustCompile(`Geometric mean.*\d×`).MatchString(table) {
		t.Errorf("got %v, and:\n%s", err, table)
	}
}

func TestTheOtherProbeIsBuiltOfTheOtherTree(t *testing.T) {
	testenv.Program(t, "go")
	tree := t.TempDir()
	testenv.NoErr(t, os.CopyFS(tree, fstest.MapFS{
		"go.mod":       {Data: []byte("module " + module)},
		"bzip2.go":     {Data: []byte("package bzip2\n\nvar _ = onlyInTheOtherTree")},
		"wzip/wzip.go": {Data: []byte("package wzip")},
	}))

	for against, want := range map[string]string{tree: "onlyInTheOtherTree", "no-such-commit": "neither a checkout nor a commit"} {
		if err := run(t.Context(), []string{"-against", against}, io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
