package main

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/process"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func suiteForScripts(t *testing.T) *suite {
	needLinux(t)
	testenv.Program(t, "bzip2")
	s := &suite{options: options{core: -1}, ctx: t.Context()}
	testenv.NoErr(t, s.chooseCores())
	var err error
	s.filter, err = process.NewFilter()
	testenv.NoErr(t, err)
	t.Cleanup(s.close)
	return s
}

// scripts returns a program of two shell lines, of which an empty one is not run.
func scripts(compress, decompress string) (p program) {
	for d, line := range []string{compress, decompress} {
		if line != "" {
			p.args[d] = []string{"sh", "-c", line}
		}
	}
	return p
}

func TestWrongOutputIsCaught(t *testing.T) {
	s := suiteForScripts(t)
	for _, c := range []struct {
		compress, decompress string
		readsOwnOutput, ok   bool
	}{
		{"bzip2", "bzip2 -d", false, true},
		{"cat", "", false, false},
		{"tr 1 2 | bzip2", "", false, false},
		{"bzip2; echo garbage", "", false, false},
		{"", "true", false, false},
		{"", "bzip2 -d | tr 1 2", false, false},
		{"tr 12 21", "tr 12 21", true, true},
		{"tr 1 2", "cat", true, false},
	} {
		p := scripts(c.compress, c.decompress)
		p.readsOwnOutput = c.readsOwnOutput
		if _, err := s.race(newInput("logs", corpus.Logs(1000)), s.oneCore, 1, p); (err == nil) != c.ok {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestAPeerThatMayFailIsShownAsFailed(t *testing.T) {
	s, broken := suiteForScripts(t), scripts("", "false")
	broken.mayFail = true
	results, err := s.race(newInput("logs", corpus.Logs(1000)), s.oneCore, 3, broken, bzip2)
	testenv.NoErr(t, err)
	if diff := cmp.Diff([]string{"", "", "failed"}, results[0].against(results[1])); diff != "" || len(results[1].runs[decompressing]) != 3 {
		t.Errorf("bzip2 ran %d times; cells (-want +got):\n%s", len(results[1].runs[decompressing]), diff)
	}
}

func TestProgramsCompareByTheirMedians(t *testing.T) {
	compressesIn := func(size int, seconds ...time.Duration) result {
		r := result{size: size}
		for _, s := range seconds {
			r.runs[compressing] = append(r.runs[compressing], process.Usage{CPU: s * time.Second, Peak: int64(s)})
		}
		return r
	}
	ours, base := compressesIn(99, 2, 50, 1), compressesIn(100, 7, 8, 9)
	if diff := cmp.Diff([]string{"−1.00%", "4.00×", "", "50 B"}, append(ours.against(base), ours.peak())); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
