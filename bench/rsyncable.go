package main

import (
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

// This file has the section on what --rsyncable costs, and what rsync gains by it.

const (
	rsyncableSize = 30_000_000
	longInsertion = 100_000
)

func (s *suite) rsyncableSection() (string, error) {
	inputs, err := s.rsyncableInputs()
	if err != nil {
		return "", err
	}
	plain, rsyncable := s.gbzip2(), s.ours("gbzip2 --rsyncable", "gbzip2", 1, "--rsyncable")
	line, long := []byte("One more line.\n"), corpus.Logs(longInsertion/s.shrink)
	table := report.NewTable("With `--rsyncable`", ">Size", ">Time", ">Matched: a line at the start", ">Without the flag",
		">A line in the middle", ">"+report.Bytes(len(long))+" in the middle")
	for _, in := range inputs {
		o, err := s.referee.hold(contest{task: task{level: 9}, in: in, subjects: []program{plain, rsyncable}, rounds: s.rounds * s.pairs, cores: s.oneCore})
		if err != nil {
			return "", err
		}
		base, ours := o.of(plain.name), o.of(rsyncable.name)
		row := []string{in.String(), report.Percent(ours.size, base.size), ours.timeAgainst(base, false)}
		for _, edit := range []struct {
			by       program
			at       int
			inserted []byte
		}{{rsyncable, 0, line}, {plain, 0, line}, {rsyncable, len(in.data) / 2, line}, {rsyncable, len(in.data) / 2, long}} {
			share, err := s.matchedShare(edit.by, in.data, slices.Concat(in.data[:edit.at], edit.inserted, in.data[edit.at:]))
			if err != nil {
				return "", err
			}
			row = append(row, fmt.Sprintf("%.1f%%", 100*share))
		}
		table.Add(row...)
	}
	return table.String(), nil
}

func (s *suite) rsyncableInputs() ([]*input, error) {
	goroot, err := s.goCommand("env", "GOROOT")
	if err != nil {
		return nil, err
	}
	files, err := corpus.Kinds(goroot, rsyncableSize/s.shrink, "executables", "already compressed")
	inputs := []*input{s.sampleOf(rsyncableSize)}
	for _, file := range files {
		inputs = append(inputs, newInput(file.Name, file.Data))
	}
	return inputs, err
}

var matchedData = regexp.MustCompile(`Matched data: (\d+) bytes`)

// matchedShare compresses two versions of a file with p, and returns the share of the
// newer result that rsync finds in the older.
func (s *suite) matchedShare(p program, older, newer []byte) (float64, error) {
	paths, size := [2]string{filepath.Join(s.work, "older.bz2"), filepath.Join(s.work, "newer.bz2")}, 0
	for i, data := range [2][]byte{older, newer} {
		compressed, _, err := s.filter.Run(s.ctx, process.Command{Args: p.args(task{level: 9}), Cores: s.oneCore}, data)
		if err == nil {
			err = os.WriteFile(paths[i], compressed, 0o666)
		}
		if err != nil {
			return 0, err
		}
		size = len(compressed)
	}
	// Between local files, rsync would otherwise not look for matches.
	stats, err := s.output("rsync", "--no-whole-file", "--ignore-times", "--stats", "--no-human-readable", paths[1], paths[0])
	if err != nil {
		return 0, err
	}
	found := matchedData.FindStringSubmatch(stats)
	if found == nil {
		return 0, fmt.Errorf("rsync does not report its matched data:\n%s", stats)
	}
	matched, err := strconv.Atoi(found[1])
	return float64(matched) / float64(size), err
}
