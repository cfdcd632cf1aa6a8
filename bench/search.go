package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/process"
	"github.com/bzip2/bzip2/bench/internal/queries"
	"github.com/bzip2/bzip2/bench/internal/report"
)

// This file has the section on searching a wzip file through its index.

const searchLogsSize = 80_000_000

// searchRows are the rows of the table of queries. A speed-up is that of the worst pattern.
var searchRows = []struct {
	name, floor string
	cell        func(r queries.Result, size int) string
}{
	{"`Count`, speed-up", "100×", func(r queries.Result, _ int) string {
		return leastSpeedUp(r, func(p queries.Pattern) (time.Duration, bool) { return p.Count, true })
	}},
	{fmt.Sprintf("`Find` of up to %d matches, speed-up", queries.Few), "10×", func(r queries.Result, _ int) string {
		return leastSpeedUp(r, func(p queries.Pattern) (time.Duration, bool) { return p.Find, p.Matches <= queries.Few })
	}},
	{"`Find` of any number, speed-up", "0.5×", func(r queries.Result, _ int) string {
		return leastSpeedUp(r, func(p queries.Pattern) (time.Duration, bool) { return p.Find, true })
	}},
	{"The index, of the data's size", "at most 4%", func(r queries.Result, size int) string {
		return fmt.Sprintf("%.2f%%", 100*float64(r.IndexSize)/float64(size))
	}},
	{"Building it, in decompressions", "at most 3×", func(r queries.Result, _ int) string { return report.Ratio(r.Build, r.Decompress) }},
	{"Loading it, ms", "", func(r queries.Result, _ int) string { return milliseconds(r.Load) }},
}

func leastSpeedUp(r queries.Result, query func(queries.Pattern) (took time.Duration, counts bool)) string {
	var speedUps []float64
	for _, p := range r.Patterns {
		if took, counts := query(p); counts {
			speedUps = append(speedUps, (r.Decompress+p.Scan).Seconds()/took.Seconds())
		}
	}
	if len(speedUps) == 0 {
		return "no such pattern"
	}
	return report.Times(slices.Min(speedUps))
}

func milliseconds(d time.Duration) string { return report.Number(d.Seconds() * 1e3) }

func (s *suite) searchSection() (string, error) {
	if err := errors.Join(s.buildBztool(), s.build(".", module+"/bench/cmd/wzipprobe", "wzipprobe")); err != nil {
		return "", err
	}
	inputs := []*input{s.joined, newInput("JSON logs", corpus.Logs(searchLogsSize/s.shrink))}
	commands := report.NewTable("Printing the lines, ms", ">Matches", ">**bztool search**", ">bzgrep", ">rg -z on zstd", ">rg on the plain file")
	var results []queries.Result
	for _, in := range inputs {
		path := filepath.Join(s.work, "searched")
		if err := s.saveInEveryFormat(in, path); err != nil {
			return "", err
		}
		result, err := s.probeQueries(path + ".wz")
		if err != nil {
			return "", fmt.Errorf("%s: %w", in.name, err)
		}
		results, s.details = append(results, result), s.details+queryDetails(in, result)
		for _, p := range commandPatterns(result.Patterns) {
			times, err := s.timeSearches(string(p.Bytes), path)
			if err != nil {
				return "", fmt.Errorf("%q in %s: %w", p.Bytes, in.name, err)
			}
			commands.Add(append([]string{report.Text(in.name), report.Count(p.Matches)}, times...)...)
		}
	}
	table := report.NewTable("Against decompressing and scanning", ">"+inputs[0].String(), ">"+inputs[1].String(), ">Aim")
	for _, row := range searchRows {
		table.Add(row.name, row.cell(results[0], len(inputs[0].data)), row.cell(results[1], len(inputs[1].data)), row.floor)
	}
	return table.String() + commands.String(), nil
}

// saveInEveryFormat writes in to path, and beside it as each program wants it.
func (s *suite) saveInEveryFormat(in *input, path string) error {
	if err := os.WriteFile(path, in.data, 0o666); err != nil {
		return err
	}
	for _, args := range [][]string{{s.built("bztool"), "wzip", "--index", "-f"}, {s.built("gbzip2"), "-kf"}, {"zstd", "-qf"}} {
		if _, err := s.output(args[0], append(args[1:], path)...); err != nil {
			return err
		}
	}
	return nil
}

func (s *suite) probeQueries(path string) (result queries.Result, err error) {
	file, err := os.ReadFile(path)
	if err != nil {
		return result, err
	}
	output, err := process.Output(s.ctx, []string{s.built("wzipprobe"), strconv.Itoa(s.rounds)}, s.core, bytes.NewReader(file))
	if err == nil {
		err = json.Unmarshal(output, &result)
	}
	return result, err
}

func queryDetails(in *input, r queries.Result) string {
	table := report.NewTable(in.String(), ">Matches", ">Decompress and scan, ms", ">Count", ">Find")
	for _, p := range r.Patterns {
		table.Add(report.Text(strconv.QuoteToASCII(string(p.Bytes))), report.Count(p.Matches),
			milliseconds(r.Decompress+p.Scan), milliseconds(p.Count), milliseconds(p.Find))
	}
	return table.String()
}

// commandPatterns returns the rarest and the most frequent of the patterns that
// every command takes for the same string. bzgrep's shell script mangles some.
func commandPatterns(patterns []queries.Pattern) []queries.Pattern {
	plain := slices.DeleteFunc(slices.Clone(patterns), func(p queries.Pattern) bool {
		return p.Bytes[0] == '-' || bytes.ContainsFunc(p.Bytes, func(r rune) bool { return r < ' ' || r > '~' || strings.ContainsRune(`'\`, r) })
	})
	if len(plain) < 2 {
		return plain
	}
	return []queries.Pattern{plain[0], plain[len(plain)-1]}
}

// timeSearches returns each command's least CPU time, and fails unless they all
// print the same lines.
func (s *suite) timeSearches(pattern, path string) (times []string, err error) {
	commands := [][]string{
		{s.built("bztool"), "search", pattern, path + ".wz"},
		{"bzgrep", "-aF", pattern, path + ".bz2"},
		{"rg", "-aFz", pattern, path + ".zst"},
		{"rg", "-aF", pattern, path},
	}
	var want []byte
	least := make([]time.Duration, len(commands))
	for round := range s.rounds {
		for i, args := range commands {
			lines, usage, err := s.filter.Run(s.ctx, process.Command{Args: args, Cores: s.oneCore}, nil)
			if want == nil {
				want = bytes.Clone(lines)
			}
			if err == nil && !bytes.Equal(lines, want) {
				err = errors.New("it prints other lines than bztool")
			}
			if err != nil {
				return nil, fmt.Errorf("%s: %w", args[0], err)
			}
			if round == 0 || usage.CPU < least[i] {
				least[i] = usage.CPU
			}
		}
	}
	for _, d := range least {
		times = append(times, milliseconds(d))
	}
	return times, nil
}
