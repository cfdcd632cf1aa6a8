package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/process"
	"github.com/bzip2/bzip2/bench/internal/report"
)

// This file has the sections on more cores and on more input.

const tripSize int64 = 5_000_000_000

func (s *suite) coresSection() (string, error) {
	workers := max(len(s.allCores), 2)
	withWorkers := func(n int) program { return s.ours(fmt.Sprintf("gbzip2 -n %d", n), "gbzip2", n) }
	subjects := []program{withWorkers(1), withWorkers(2)}
	if workers > 2 {
		subjects = append(subjects, withWorkers(workers))
	}
	in := s.sampleOf(workers * coresSize)
	gains := report.NewTable(in.String()+", on "+plural(len(s.allCores), "core"), ">Two workers against one", fmt.Sprintf(">%d workers against the fastest peer", workers))
	for _, t := range bothWays(9) {
		o, err := s.referee.hold(contest{
			task: t, in: in, subjects: subjects, peers: []program{lbzip2(workers), pbzip2(workers), sevenZip("7z", workers, 5)},
			rounds: s.rounds * s.pairs, cores: s.allCores, byWall: true,
		})
		if err != nil {
			return "", err
		}
		gains.Add(t.String(), o.subjects[0].timeAgainst(o.subjects[1], true), report.Ratio(o.fastest().Wall, o.subjects[len(subjects)-1].Wall))
		s.details += heat{o}.details()
	}
	return gains.String(), nil
}

func (s *suite) serialSection() (string, error) {
	table := report.NewTable("Serial share, and projected limit", "The library alone", "With reading and writing files")
	for _, t := range bothWays(9) {
		var best probe.Serial
		for round := range s.rounds {
			result, err := s.probe(probe.Request{Kind: probe.KindSerial, Decompress: t.decompress, Workers: 2}, s.sample, s.allCores)
			if err != nil {
				return "", err
			}
			if round == 0 || result.Serial.Total < best.Total {
				best = result.Serial
			}
		}
		cell := func(total, serial time.Duration) string {
			share := serial.Seconds() / total.Seconds()
			return fmt.Sprintf("%.1f%%, %.0f cores", 100*share, 1/max(share, 1e-6))
		}
		table.Add(t.String(), cell(best.Total-best.IO, best.Caller-best.IO), cell(best.Total, best.Caller))
	}
	return table.String(), nil
}

func (s *suite) scaleSection() (string, error) {
	const times = 10
	stream, err := s.compressed(s.sample, 9)
	if err != nil {
		return "", err
	}
	long := newInput("ten samples", bytes.Repeat(s.sample.data, times))
	long.byBzip2[9] = bytes.Repeat(stream, times)

	var parts []string
	for _, t := range bothWays(9) {
		once, tenfold := result{program: s.gbzip2()}, result{program: s.gbzip2()}
		for range s.rounds {
			if err := s.referee.turn(contest{task: t, in: s.sample, cores: s.oneCore}, &once, 0); err != nil {
				return "", err
			}
			if err := s.referee.turn(contest{task: t, in: long, cores: s.oneCore}, &tenfold, 0); err != nil {
				return "", err
			}
		}
		parts = append(parts, fmt.Sprintf("%s the time and %s the peak to %s",
			report.Ratio(tenfold.CPU, once.CPU), report.Ratio(tenfold.Peak, once.Peak), strings.ToLower(t.String())))
	}
	return fmt.Sprintf("Ten copies of %v, take %s.\n\n", s.sample, strings.Join(parts, ", and ")), nil
}

func (s *suite) tripSection() (string, error) {
	size, workers := tripSize/int64(s.shrink), len(s.allCores)
	ours, tasks := s.ours("gbzip2", "gbzip2", workers), bothWays(9)
	usages, err := roundTrip(s.ctx, [2][]string{ours.args(tasks[0]), ours.args(tasks[1])}, s.allCores, s.joined.data, size)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%s went through `gbzip2 | gbzip2 -d` with %s each and came back unchanged, at peaks of %s and %s.\n\n",
		report.Bytes(size), plural(workers, "worker"), report.Bytes(usages[0].Peak), report.Bytes(usages[1].Peak)), nil
}

// roundTrip pipes size bytes of repeated data through two commands, and fails
// unless the same come out.
func roundTrip(ctx context.Context, commands [2][]string, cores []int, data []byte, size int64) (usages [2]process.Usage, err error) {
	var readers, writers [3]*os.File
	for i := range readers {
		if readers[i], writers[i], err = os.Pipe(); err != nil {
			return usages, err
		}
		defer readers[i].Close()
		defer writers[i].Close()
	}

	// Each party closes its ends when it is done, so a failure stops them all.
	errs := make(chan error)
	for i, args := range commands {
		go func() {
			var err error
			usages[i], err = process.Run(ctx, process.Command{Args: args, Stdin: readers[i], Stdout: writers[i+1], Stderr: os.Stderr, Cores: cores})
			if err != nil {
				err = fmt.Errorf("%v: %w", args, err)
			}
			errs <- errors.Join(err, readers[i].Close(), writers[i+1].Close())
		}()
	}
	go func() {
		_, err := io.CopyN(writers[0], &cycle{data: data}, size)
		errs <- errors.Join(err, writers[0].Close())
	}()
	n, err := io.Copy(&cycle{data: data}, readers[2])
	if err == nil && n != size {
		err = fmt.Errorf("%d bytes of %d came back", n, size)
	}
	return usages, errors.Join(err, readers[2].Close(), <-errs, <-errs, <-errs)
}

// A cycle is data repeated without end. Writing anything else to it fails.
type cycle struct {
	data []byte
	at   int
}

func (c *cycle) next(most int) []byte {
	part := c.data[c.at:min(c.at+most, len(c.data))]
	c.at = (c.at + len(part)) % len(c.data)
	return part
}

func (c *cycle) Read(p []byte) (int, error) { return copy(p, c.next(len(p))), nil }

func (c *cycle) Write(p []byte) (n int, err error) {
	for n < len(p) {
		want := c.next(len(p) - n)
		if err := same(p[n:n+len(want)], want); err != nil {
			return n, err
		}
		n += len(want)
	}
	return n, nil
}
