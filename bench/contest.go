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

// A contest is programs taking turns at one task on one input.
type contest struct {
	task
	in       *input
	subjects []program // run in every round
	peers    []program // run again only while they are near the fastest of them
	rounds   int
	cores    []int
	byWall   bool // compare wall time, not CPU time

	// stopSlow ends a peer's run once it is no longer near the fastest, for
	// tables that name only that one.
	stopSlow bool

	// keepSlow runs every peer in every round, so that one unlucky run cannot
	// take the fastest out of the contest.
	keepSlow bool
}

// A result is a program's least times and its highest peak.
type result struct {
	program
	process.Usage
	size, runs int
}

// An outcome has the results in the order of the contest's programs.
type outcome struct {
	contest
	subjects []result
	peers    []result // without those that were stopped or failed
}

// A referee holds contests, and remembers the peers' results between them.
type referee struct {
	run     func(job) (size int, usage process.Usage, err error)
	earlier map[entry]result
	notes   string // on the peers that failed, in Markdown
}

type entry struct {
	args  string
	in    *input
	level int
	cores int
}

// near returns the longest time that is near the fastest. The margin is wider
// than the noise of a quiet machine, and that of starting a process.
func near(fastest time.Duration) time.Duration { return fastest + fastest/4 + 5*time.Millisecond }

func (c contest) time(r result) time.Duration {
	if c.byWall {
		return r.Wall
	}
	return r.CPU
}

func (c contest) entry(p program) entry {
	return entry{strings.Join(p.args(c.task), " "), c.in, c.level, len(c.cores)}
}

func (r *referee) hold(c contest) (outcome, error) {
	o := outcome{contest: c}
	for _, p := range c.subjects {
		o.subjects = append(o.subjects, result{program: p})
	}
	settled := r.seat(&o)
	for range c.rounds {
		for i := range o.subjects {
			if err := r.turn(c, &o.subjects[i], 0); err != nil {
				return o, err
			}
		}
		for i := range o.peers {
			if err := r.peerTurn(&o, &o.peers[i], settled); err != nil {
				return o, err
			}
		}
	}
	o.peers = slices.DeleteFunc(o.peers, func(peer result) bool { return peer.runs == 0 })
	for _, peer := range o.peers {
		r.earlier[c.entry(peer.program)] = peer
	}
	return o, nil
}

// seat sets o.peers. A peer that was slow at the same work in an earlier contest
// keeps that result, and is returned as settled; the others start afresh.
func (r *referee) seat(o *outcome) (settled map[string]bool) {
	if r.earlier == nil {
		r.earlier = make(map[entry]result)
	}
	for _, p := range o.contest.peers {
		o.peers = append(o.peers, r.earlier[o.entry(p)])
	}
	settled = make(map[string]bool)
	limit := near(o.time(o.fastest()))
	for i, p := range o.contest.peers {
		if settled[p.name] = o.time(o.peers[i]) > limit; !settled[p.name] {
			o.peers[i] = result{program: p}
		}
	}
	return settled
}

func (r *referee) peerTurn(o *outcome, peer *result, settled map[string]bool) error {
	fastest := o.fastest()
	if settled[peer.name] || !o.keepSlow && o.time(*peer) > near(o.time(fastest)) {
		return nil
	}
	var limit time.Duration
	needed := peer.name == bzip2.name && !o.decompress // its output is what all decompress
	if o.stopSlow && fastest.runs > 0 && peer.runs == 0 && !needed {
		limit = near(fastest.CPU)
	}
	err := r.turn(o.contest, peer, limit)
	if errors.Is(err, process.ErrLimit) {
		settled[peer.name] = true
		return nil
	}
	if err != nil && peer.mayFail {
		settled[peer.name], *peer = true, result{program: peer.program}
		r.notes += fmt.Sprintf("%s failed to %s %s, and is left out there.\n\n",
			peer.name, strings.ToLower(o.task.String()), report.Text(o.in.name))
		return nil
	}
	return err
}

func (r *referee) turn(c contest, into *result, limit time.Duration) error {
	size, usage, err := r.run(job{process.Command{Args: into.args(c.task), Cores: c.cores, Limit: limit}, c.task, c.in})
	if err != nil {
		return err
	}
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

// of returns the result of the program with that name, which must have one.
func (o outcome) of(name string) result {
	all := o.all()
	return all[slices.IndexFunc(all, func(r result) bool { return r.name == name })]
}
