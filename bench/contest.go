package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bzip2/bzip2/bench/internal/process"
	"github.com/bzip2/bzip2/bench/internal/report"
)

// A contest is programs taking turns at one task on one input. Every program runs
// in every round, so that one unlucky run cannot take a peer out.
type contest struct {
	task
	in              *input
	subjects, peers []program
	rounds          int
	cores           []int
	byWall          bool // compare wall time, not CPU time

	// stopSlow ends a peer's run once it has taken longer than the fastest run of
	// any peer. That run could not have been the fastest, so the fastest peer and
	// its time are unchanged. The peer starts again in the next round.
	stopSlow bool
}

// A result is a program's least times and its highest peak.
type result struct {
	program
	process.Usage
	size, runs int
	turns      []process.Usage
}

// timeAgainst returns the median of the rounds' ratios of r's time to base's. It suits
// two settings of one program, where one lucky run would outweigh the difference.
func (r result) timeAgainst(base result, byWall bool) string {
	var ratios []float64
	for i, turn := range r.turns {
		c := contest{byWall: byWall}
		ratios = append(ratios, float64(c.time(result{Usage: turn}))/float64(c.time(result{Usage: base.turns[i]})))
	}
	return report.Times(median(ratios))
}

// An outcome has the results in the order of the contest's programs.
type outcome struct {
	contest
	subjects []result
	peers    []result // without those that failed, or were stopped in every round
}

// A referee holds contests.
type referee struct {
	run   func(job) (size int, usage process.Usage, err error)
	notes string // on the peers that failed, in Markdown
}

func (c contest) time(r result) time.Duration {
	if c.byWall {
		return r.Wall
	}
	return r.CPU
}

func (r *referee) hold(c contest) (outcome, error) {
	o := outcome{contest: c}
	for _, p := range c.subjects {
		o.subjects = append(o.subjects, result{program: p})
	}
	for _, p := range c.peers {
		o.peers = append(o.peers, result{program: p})
	}
	failed := make(map[string]bool)
	for range c.rounds {
		for i := range o.subjects {
			if err := r.turn(c, &o.subjects[i], 0); err != nil {
				return o, err
			}
		}
		for i, peer := range o.peers {
			if failed[peer.name] {
				continue
			}
			switch err := r.turn(c, &o.peers[i], o.limit(peer)); {
			case err == nil, errors.Is(err, process.ErrLimit):
			case peer.mayFail:
				failed[peer.name], o.peers[i].runs = true, 0
				r.notes += fmt.Sprintf("%s failed to %s %s, and is left out there.\n\n",
					peer.name, strings.ToLower(c.task.String()), report.Text(c.in.name))
			default:
				return o, err
			}
		}
	}
	o.peers = slices.DeleteFunc(o.peers, func(peer result) bool { return peer.runs == 0 })
	return o, nil
}

// limit returns the CPU time after which peer's next run is stopped, or 0.
func (o outcome) limit(peer result) time.Duration {
	// All programs decompress bzip2's output, and sizes are compared with it.
	needed := peer.name == bzip2.name && !o.decompress && peer.runs == 0
	if !o.stopSlow || needed {
		return 0
	}
	return o.fastest().CPU
}

func (r *referee) turn(c contest, into *result, limit time.Duration) error {
	size, usage, err := r.run(job{process.Command{Args: into.args(c.task), Cores: c.cores, Limit: limit}, c.task, c.in})
	if err != nil {
		return err
	}
	into.turns = append(into.turns, usage)
	if into.runs > 0 {
		usage = process.Usage{CPU: min(usage.CPU, into.CPU), Wall: min(usage.Wall, into.Wall), Peak: max(usage.Peak, into.Peak)}
	}
	into.Usage, into.size = usage, size
	into.runs++
	return nil
}

// fastest returns the fastest peer, or a zero result if none has run.
func (o outcome) fastest() (best result) {
	for _, peer := range o.peers {
		if peer.runs > 0 && (best.runs == 0 || o.time(peer) < o.time(best)) {
			best = peer
		}
	}
	return best
}

func (o outcome) all() []result { return slices.Concat(o.subjects, o.peers) }

func (o outcome) find(name string) (result, bool) {
	for _, r := range o.all() {
		if r.name == name {
			return r, true
		}
	}
	return result{}, false
}

// of returns the result of a program that is sure to have one.
func (o outcome) of(name string) result {
	r, ok := o.find(name)
	if !ok {
		panic("bench: no result for " + name)
	}
	return r
}
