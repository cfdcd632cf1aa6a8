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
		{"all run in every round", func(*contest) {}, "ours close fast slow bzip2 ours close fast slow bzip2", "fast"},
		{"stopped, but for the reference", func(c *contest) { c.stopSlow = true }, "ours close fast (slow) bzip2 ours (close) (fast) (slow) (bzip2)", "fast"},
		{"stopped", func(c *contest) { c.stopSlow, c.decompress = true, true }, "ours close fast (slow) (bzip2) ours (close) (fast) (slow) (bzip2)", "fast"},
		{"by wall time", func(c *contest) { c.byWall = true }, "ours close fast slow bzip2 ours close fast slow bzip2", "bzip2"},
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

func TestAnUnluckyRunDoesNotTakeAPeerOut(t *testing.T) {
	for _, stopSlow := range []bool{false, true} {
		c, s := newContest()
		c.stopSlow, s.times["slow"] = stopSlow, []int{100, 9}
		o, err := (&referee{run: s.run}).hold(c)
		if got := o.fastest(); err != nil || got.name != "slow" || got.CPU != 9*time.Second {
			t.Errorf("with stopSlow %v, the fastest is %s in %v; error %v", stopSlow, got.name, got.CPU, err)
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
	for want, table := range map[string]string{
		"| data, 1.00 kB | +0.00% | 0.000200 | **2.00×** fast | 0.000200 | **2.00×** fast |": summary("File", [2]heat{h, h}),
		"| Compress | 2.50× on data | 2.00× fast on data |":                                  worstCases([2]heat{h, h}),
	} {
		if got := strings.Join(strings.Fields(table), " "); !strings.HasSuffix(got, want) {
			t.Errorf("got %s, want the last row %s", got, want)
		}
	}
	h[1].peers = h[1].peers[1:] // "close" failed there
	sum := h.total("corpus")
	if _, kept := sum.find("close"); kept || len(sum.in.data) != 2000 || sum.of("ours").CPU != 7*time.Second || sum.of("slow").size != 2 || sum.lead() != 20.0/7 {
		t.Errorf("total: %d bytes, %+v", len(sum.in.data), sum.all())
	}
}
