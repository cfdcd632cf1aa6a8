package main

// This file times whole programs, and checks what they write.

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/bzip2/bzip2/bench/internal/process"
	"github.com/bzip2/bzip2/bench/internal/report"
)

// A program filters standard input to standard output.
type program struct {
	name string
	ours bool
	args [len(directions)][]string // nil for a direction in which it is not run

	// readsOwnOutput is for other formats and levels. The rest decompress what bzip2 -9 wrote.
	readsOwnOutput bool

	// mayFail shows a failure in the table. Any other failure ends the benchmark.
	mayFail bool
}

// A result is a program's runs on one input.
type result struct {
	program
	size   int
	runs   [len(directions)][]process.Usage
	failed bool
}

// race has the programs take turns on in. The results are in the programs' order.
func (s *suite) race(in *input, cores []int, rounds int, programs ...program) ([]result, error) {
	results := make([]result, len(programs))
	for i, p := range programs {
		results[i].program = p
	}
	for range rounds {
		for i, r := range results {
			if r.failed {
				continue
			}
			err := s.roundTrip(&results[i], in, cores)
			if err != nil && !r.mayFail {
				return nil, err
			}
			if err != nil {
				results[i] = result{program: r.program, failed: true}
			}
		}
	}
	s.details += raceDetails(in, results)
	return results, nil
}

// roundTrip runs r's program once in each of its directions, and adds the runs to r.
func (s *suite) roundTrip(r *result, in *input, cores []int) error {
	// No format here grows data by more than this.
	if err := s.filter.Reserve(len(in.Data) + len(in.Data)/32); err != nil {
		return err
	}
	var compressed []byte
	for d, args := range r.args {
		if args == nil {
			continue
		}
		source, err := s.source(r.program, direction(d), in, compressed)
		if err != nil {
			return err
		}
		output, usage, err := s.filter.Run(s.ctx, process.Command{Args: args, Cores: cores}, source)
		switch {
		case err != nil:
		case direction(d) == decompressing:
			err = same(output, in.Data)
		default:
			compressed = bytes.Clone(output) // the filter's next run overwrites it
			r.size = len(compressed)
			if !r.readsOwnOutput {
				err = s.verify(compressed, in)
			}
		}
		if err != nil {
			return fmt.Errorf("%v on %s: %w", args, in.Name, err)
		}
		r.runs[d] = append(r.runs[d], usage)
	}
	return nil
}

// source returns what p reads in a direction.
func (s *suite) source(p program, d direction, in *input, ownOutput []byte) ([]byte, error) {
	switch {
	case d == compressing:
		return in.Data, nil
	case p.readsOwnOutput:
		return ownOutput, nil
	case in.byBzip2 == nil:
		output, err := s.runBzip2(compressing, in.Data)
		if err != nil {
			return nil, err
		}
		in.byBzip2 = bytes.Clone(output)
	}
	return in.byBzip2, nil
}

// verify has bzip2 read compressed data, unless it has read the same before.
func (s *suite) verify(compressed []byte, in *input) error {
	sum := sha256.Sum256(compressed)
	if in.verified[sum] {
		return nil
	}
	back, err := s.runBzip2(decompressing, compressed)
	if err == nil {
		err = same(back, in.Data)
	}
	if err != nil {
		return fmt.Errorf("reading the output with bzip2: %w", err)
	}
	in.verified[sum] = true
	return nil
}

func (s *suite) runBzip2(d direction, source []byte) ([]byte, error) {
	output, _, err := s.filter.Run(s.ctx, process.Command{Args: bzip2.args[d], Cores: s.oneCore}, source)
	return output, err
}

var errWrongOutput = errors.New("the output differs from the original")

func same(got, want []byte) error {
	if !bytes.Equal(got, want) {
		return errWrongOutput
	}
	return nil
}

// cpu returns the median run's seconds of CPU time.
func (r result) cpu(d direction) float64 {
	return median(each(r.runs[d], func(u process.Usage) float64 { return u.CPU.Seconds() }))
}

// wall returns the median run's seconds of wall time.
func (r result) wall(d direction) float64 {
	return median(each(r.runs[d], func(u process.Usage) float64 { return u.Wall.Seconds() }))
}

// peak returns the most resident memory of any run.
func (r result) peak() string {
	var most int64
	for _, run := range slices.Concat(r.runs[:]...) {
		most = max(most, run.Peak)
	}
	if most == 0 {
		return ""
	}
	return report.Bytes(most)
}

// against returns the cells for r's size and its two speeds, relative to base's. Those
// of a direction in which r did not run are empty.
func (r result) against(base result) []string {
	cells := make([]string, 1+len(directions))
	if r.runs[compressing] != nil {
		cells[0] = report.Percent(r.size, base.size)
	}
	for _, d := range directions {
		switch {
		case r.runs[d] != nil:
			cells[1+d] = report.Times(base.cpu(d) / r.cpu(d))
		case r.failed && r.args[d] != nil:
			cells[1+d] = "failed"
		}
	}
	return cells
}

func raceDetails(in *input, results []result) string {
	table := report.NewTable(in.String(), "Direction", ">CPU, s", ">Wall, s")
	for _, r := range results {
		for _, d := range directions {
			if r.runs[d] != nil {
				table.Add(r.name, d.String(), report.Number(r.cpu(d)), report.Number(r.wall(d)))
			}
		}
	}
	return table.String()
}
