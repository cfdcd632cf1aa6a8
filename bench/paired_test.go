package main

import (
	"context"
	"io"
	"os"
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
	c := comparison{"row", []pair{
		{"a", 1, timingOf(990, 1, 2, 50), timingOf(1000, 8, 16, 8)}, // one round is disturbed
		{"b", 1, timingOf(3030, 2, 4), timingOf(3000, 2, 12)},
	}}
	want := []string{"row", "**4.00×**", "2.00× on b", "**1.00×**", "1.00× on a", "+0.500%", "+1.000% on b"}
	if diff := cmp.Diff(want, c.summary()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestStagesSumTheirPackages(t *testing.T) {
	profile := probe.Stages{Pass: 100, Samples: map[string]int{"bwt": 1, "internal/sais": 2, "new": 1}}
	got := strings.Join(strings.Fields(stageTable(newInput("data", make([]byte, 10)), [2]probe.Stages{profile})), " ")
	if want := "| Burrows–Wheeler transform | 75% | 7.50 | 0% | 0.00 | | `new` | 25% | 2.50 | 0% | 0.00 |"; !strings.HasSuffix(got, want) {
		t.Errorf("got %s, want the rows %s", got, want)
	}
}

func TestTheOtherProbeIsBuiltOfTheOtherTree(t *testing.T) {
	testenv.Program(t, "go")
	tree := t.TempDir()
	testenv.WantErr(t, os.CopyFS(tree, fstest.MapFS{
		"go.mod":   {Data: []byte("module " + module)},
		"bzip2.go": {Data: []byte("package bzip2\n\nvar _ = onlyInTheOtherTree")},
	}), nil)
	for against, want := range map[string]string{tree: "onlyInTheOtherTree", "no-such-commit": "neither a checkout nor a commit"} {
		if err := run(context.Background(), []string{"-against", against}, io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
