package main

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"github.com/bzip2/bzip2/bench/internal/process"
	"github.com/bzip2/bzip2/bench/internal/report"
)

// This file has the sections on wzip as a compressor. search.go has its index.

// filterOf returns a program that compresses with args, and reverses that with -d.
func filterOf(name string, args ...string) program {
	return program{name: name, args: func(t task) []string {
		if t.decompress {
			return append(slices.Clip(args), "-d")
		}
		return args
	}}
}

func (s *suite) buildBztool() error { return s.build(s.root, "./cmd/bztool", "bztool") }

func (s *suite) wzip(name string, workers int, flags ...string) program {
	p := filterOf(name, append([]string{s.built("bztool"), "wzip", "-T", strconv.Itoa(workers)}, flags...)...)
	p.ours = true
	return p
}

// roundTrips has programs of any format take turns, each to compress in and then
// to decompress its own output. The results are by program and direction.
func (s *suite) roundTrips(in *input, rounds int, cores []int, programs ...program) ([][2]result, error) {
	if err := s.filter.Reserve(2 * len(in.data)); err != nil {
		return nil, err
	}
	var compressed []byte
	r := referee{run: func(j job) (int, process.Usage, error) {
		if j.decompress {
			output, usage, err := s.filter.Run(s.ctx, j.Command, compressed)
			if err == nil {
				err = same(output, in.data)
			}
			return len(output), usage, err
		}
		output, usage, err := s.filter.Run(s.ctx, j.Command, in.data)
		compressed = bytes.Clone(output)
		return len(output), usage, err
	}}
	results := make([][2]result, len(programs))
	for range rounds {
		for i, p := range programs {
			for direction, t := range bothWays(9) {
				results[i][direction].program = p
				if err := r.turn(contest{task: t, in: in, cores: cores}, &results[i][direction], 0); err != nil {
					return nil, fmt.Errorf("%v on %s: %w", p.args(t), in.name, err)
				}
			}
		}
	}
	return results, nil
}

func (s *suite) wzipSection() (string, error) {
	if err := s.buildBztool(); err != nil {
		return "", err
	}
	programs := []program{
		bzip2, s.gbzip2(),
		s.wzip("Gamma", 1), s.wzip("Range", 1, "--coder", "range"), s.wzip("Adaptive", 1, "--coder", "adaptive"),
		s.wzip("Gamma, 16 MiB", 1, "-b", "16M"), s.wzip("Adaptive, 16 MiB", 1, "-b", "16M", "--coder", "adaptive"),
		filterOf("bzip3, 16 MiB", "bzip3", "-c", "-b", "16"),
	}
	kinds, err := s.kinds()
	if err != nil {
		return "", err
	}
	kinds = slices.DeleteFunc(kinds, func(in *input) bool { return in.name != "JSON logs" && in.name != "source code" })

	results, err := s.roundTrips(s.joined, s.rounds, s.oneCore, programs...)
	if err != nil {
		return "", err
	}
	headings, rows := []string{s.joined.String(), ">Compress, s", ">Peak", ">Decompress, s", ">Peak", ">Bytes", ">Against bzip2"}, [][]string{}
	for _, r := range results {
		rows = append(rows, []string{
			r[0].label(), report.Seconds(r[0].CPU), report.Bytes(r[0].Peak), report.Seconds(r[1].CPU), report.Bytes(r[1].Peak),
			report.Count(r[0].size), report.Percent(r[0].size, results[0][0].size),
		})
	}
	for _, in := range kinds {
		if results, err = s.roundTrips(in, 1, s.oneCore, programs...); err != nil {
			return "", err
		}
		headings = append(headings, ">On "+in.name)
		for i, r := range results {
			rows[i] = append(rows[i], report.Percent(r[0].size, results[0][0].size))
		}
	}
	table := report.NewTable(headings...)
	for _, row := range rows {
		table.Add(row...)
	}
	return table.String(), nil
}

func (s *suite) wzipCoresSection() (string, error) {
	if err := s.buildBztool(); err != nil {
		return "", err
	}
	results, err := s.roundTrips(s.joined, s.rounds*s.pairs, s.allCores, s.wzip("one", 1), s.wzip("two", 2))
	if err != nil {
		return "", err
	}
	one, two := results[0], results[1]
	return fmt.Sprintf("On %s, two workers compress %s and decompress %s as fast as one.\n\n",
		plural(len(s.allCores), "core"), one[0].timeAgainst(two[0], true), one[1].timeAgainst(two[1], true)), nil
}
