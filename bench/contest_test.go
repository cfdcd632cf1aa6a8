package main

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bzip2/bzip2/bench/internal/process"
)

// A script plays programs whose times, in seconds, are given run by run.
type script struct {
	times map[string][]int
	log   []string
}

func (s *script) run(j job) (int, process.Usage, error) {
	name := j.Args[0]
	seconds := s.times[name][0]
	s.times[name] = append(s.times[name][1:], seconds)
	usage := process.Usage{CPU: time.Duration(seconds) * time.Second, Wall: time.Hour / time.Duration(seconds), Peak: int64(seconds)}
	if j.Limit > 0 && usage.CPU > j.Limit {
		s.log = append(s.log, "("+name+")")
		return 0, usage, process.ErrLimit
	}
	s.log = append(s.log, name)
	return 1, usage, nil
}

func newContest() (contest, *script) {
	c := contest{task: task{level: 9}, in: newInput("data", nil), subjects: []program{command("ours", "ours")}, rounds: 2}
	for _, name := range []string{"close", "fast", "slow", "bzip2"} {
		c.peers = append(c.peers, command(name, name))
	}
	return c, &script{times: map[string][]int{"ours": {3, 2}, "close": {12}, "fast": {10, 11}, "slow": {20}, "bzip2": {30}}}
}

func TestTurns(t *testing.T) {
	for _, test := range []struct {
		name           string
		change         func(*contest)
		turns, fastest string
	}{
		{"slow peers run once", func(*contest) {}, "ours close fast slow bzip2 ours close fast", "fast"},
		{"stopped, but for the reference", func(c *contest) { c.stopSlow = true }, "ours close fast (slow) bzip2 ours close fast", "fast"},
		{"stopped", func(c *contest) { c.stopSlow, c.decompress = true, true }, "ours close fast (slow) (bzip2) ours close fast", "fast"},
		{"all rounds", func(c *contest) { c.keepSlow = true }, "ours close fast slow bzip2 ours close fast slow bzip2", "fast"},
		{"by wall time", func(c *contest) { c.byWall = true }, "ours close fast slow bzip2 ours bzip2", "bzip2"},
	} {
		c, s := newContest()
		test.change(&c)
		o, err := (&referee{run: s.run}).hold(c)
		if turns := strings.Join(s.log, " "); err != nil || turns != test.turns || o.fastest().name != test.fastest {
			t.Errorf("%s: turns %q, fastest %s, %v", test.name, turns, o.fastest().name, err)
		}
		if ours := o.of("ours"); ours.runs != 2 || ours.CPU != 2*time.Second || ours.Peak != 3 {
			t.Errorf("%s: ours has %+v; want the least time and the highest peak", test.name, ours)
		}
	}
}

func TestOnlySlowResultsCarryOver(t *testing.T) {
	c, s := newContest()
	c.rounds = 1
	r := referee{run: s.run}
	other := c
	other.in = newInput("other", nil)
	for i, next := range []struct {
		contest
		turns string
	}{{c, "ours close fast slow bzip2"}, {c, "ours close fast"}, {other, "ours close fast slow bzip2"}} {
		s.log = nil
		o, err := r.hold(next.contest)
		if turns := strings.Join(s.log, " "); err != nil || turns != next.turns || o.of("slow").runs != 1 || o.of("fast").runs != 1 {
			t.Errorf("contest %d: turns %q, %v", i, turns, err)
		}
	}
}

func TestAFailedRunEndsTheContest(t *testing.T) {
	c, s := newContest()
	r := referee{run: func(j job) (int, process.Usage, error) {
		if j.Args[0] == "slow" {
			return 0, process.Usage{}, errWrongOutput
		}
		return s.run(j)
	}}
	if _, err := r.hold(c); !errors.Is(err, errWrongOutput) {
		t.Errorf("got %v", err)
	}
}

func TestAPeerThatMayFailIsLeftOutWithANote(t *testing.T) {
	c, s := newContest()
	c.peers[1].mayFail = true
	r := referee{run: func(j job) (int, process.Usage, error) {
		if j.Args[0] == "fast" && slices.Contains(s.log, "fast") {
			return 0, process.Usage{}, errWrongOutput
		}
		return s.run(j)
	}}
	o, err := r.hold(c)
	if err != nil || len(o.peers) != 3 || o.fastest().name != "close" {
		t.Errorf("got peers %+v, %v", o.peers, err)
	}
	if want := "fast failed to compress data, and is left out there.\n\n"; r.notes != want {
		t.Errorf("got notes %q, want %q", r.notes, want)
	}
}

func TestSummary(t *testing.T) {
	c, s := newContest()
	c.in.data = make([]byte, 1000)
	r := referee{run: s.run}
	var h heat
	for _, ours := range []int{2, 5} {
		s.times["ours"] = []int{ours}
		o, err := r.hold(c)
		if err != nil {
			t.Fatal(err)
		}
		h = append(h, o)
	}
	got := strings.Join(strings.Fields(summaries([]heat{h}, true)), " ")
	if want := "| data | 1.00 kB | 5.00 | 720 | 5 B | fast | 10.0 | **2.00×** | 2.50× | +0.00% |"; !strings.HasSuffix(got, want) {
		t.Errorf("got %s, want the last row %s", got, want)
	}
	if sum, size := h.total(); size != 2000 || sum.of("ours").CPU != 7*time.Second || sum.of("slow").size != 2 {
		t.Errorf("total: %d bytes, %+v", size, sum.subjects)
	}
}
