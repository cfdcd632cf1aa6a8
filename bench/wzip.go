package main

// This file has the sections on wzip, as a compressor and as an index.

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/process"
	"github.com/bzip2/bzip2/bench/internal/report"
)

// searchedSize is large enough that starting a command is a small part of a scan.
const searchedSize = 80_000_000

func (s *suite) wzip(name string, workers int, flags ...string) program {
	p := s.ourCommand(name, "bztool", append([]string{"wzip", "-T", strconv.Itoa(workers)}, flags...)...)
	p.readsOwnOutput = true
	return p
}

func (s *suite) wzipSection() (string, error) {
	bzip3 := command("bzip3, 16 MiB", "bzip3", "-c", "-b", "16")
	bzip3.readsOwnOutput = true
	programs := []program{
		s.gbzip2("gbzip2", 1),
		s.wzip("Gamma", 1), s.wzip("Range", 1, "--coder", "range"), s.wzip("Adaptive", 1, "--coder", "adaptive"),
		s.wzip("Adaptive, 16 MiB", 1, "-b", "16M", "--coder", "adaptive"), bzip3,
	}
	results, err := s.race(s.joined, s.oneCore, s.rounds, programs...)
	if err != nil {
		return "", err
	}
	onLogs, err := s.race(newInput("JSON logs", corpus.Logs(kindSize/s.shrink)), s.oneCore, 1, programs...) // sizes do not vary
	if err != nil {
		return "", err
	}
	table := report.NewTable(s.joined.String(), ">Size", ">Compress", ">Decompress", ">Peak", ">Size of JSON logs")
	for i := 1; i < len(results); i++ {
		r := results[i]
		table.Add(slices.Concat([]string{label(r.name, r.ours)}, r.against(results[0]), []string{r.peak(), report.Percent(onLogs[i].size, onLogs[0].size)})...)
	}
	return table.String(), nil
}

func (s *suite) searchSection() (string, error) {
	logs, path := newInput("JSON logs", corpus.Logs(searchedSize/s.shrink)), filepath.Join(s.work, "searched")
	if err := s.saveInEveryFormat(logs, path); err != nil {
		return "", err
	}
	rare := regexp.MustCompile(`"client":"[^"]*"`).Find(logs.Data)
	table := report.NewTable("Lines found in "+logs.String(), ">**bztool search**, ms", ">bzgrep", ">rg on zstd", ">rg, uncompressed")
	for _, pattern := range []string{string(rare), `"level":"WARN"`} {
		row, err := s.timeSearches(pattern, path)
		if err != nil {
			return "", fmt.Errorf("%s: %w", pattern, err)
		}
		table.Add(row...)
	}
	return table.String(), nil
}

// saveInEveryFormat writes in to path, and beside it as each program wants it.
func (s *suite) saveInEveryFormat(in *input, path string) error {
	if err := os.WriteFile(path, in.Data, 0o666); err != nil {
		return err
	}
	for _, args := range [][]string{{s.built("bztool"), "wzip", "--index", "-f"}, {s.built("gbzip2"), "-kf"}, {"zstd", "-qf"}} {
		if _, err := s.output(args[0], append(args[1:], path)...); err != nil {
			return err
		}
	}
	return nil
}

// timeSearches returns the number of lines, and each command's CPU time. It fails
// unless they all print the same lines.
func (s *suite) timeSearches(pattern, path string) (row []string, err error) {
	commands := [][]string{
		{s.built("bztool"), "search", pattern, path + ".wz"},
		{"bzgrep", "-aF", pattern, path + ".bz2"},
		{"rg", "-aFz", pattern, path + ".zst"},
		{"rg", "-aF", pattern, path},
	}
	var want []byte
	milliseconds := make([][]float64, len(commands))
	for range s.rounds {
		for i, args := range commands {
			lines, usage, err := s.filter.Run(s.ctx, process.Command{Args: args, Cores: s.oneCore}, nil)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", args[0], err)
			}
			if want == nil {
				want = bytes.Clone(lines)
			}
			if !bytes.Equal(lines, want) {
				return nil, fmt.Errorf("%s prints other lines than bztool", args[0])
			}
			milliseconds[i] = append(milliseconds[i], 1e3*usage.CPU.Seconds())
		}
	}
	row = []string{report.Count(bytes.Count(want, []byte("\n")))}
	for _, times := range milliseconds {
		row = append(row, report.Number(median(times)))
	}
	return row, nil
}
