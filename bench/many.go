package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/process"
	"github.com/bzip2/bzip2/bench/internal/report"
)

const manyFiles, manyFileSize = 10_000, 2000

// manySection converts small files in place, where the file system costs more than
// the codec. Of these programs, only gbzip2 syncs an output before it removes the input.
func (s *suite) manySection() (string, error) {
	folder := filepath.Join(s.work, "many")
	if err := os.Mkdir(folder, 0o777); err != nil {
		return "", err
	}
	defer os.RemoveAll(folder)
	set := cutIntoFiles(folder, s.joined.data, manyFiles/s.shrink)
	for i, path := range set.paths {
		if err := os.WriteFile(path, set.contents[i], 0o666); err != nil {
			return "", err
		}
	}

	workers := len(s.allCores)
	programs := []program{bzip2, lbzip2(workers), s.ours("gbzip2", "gbzip2", workers)}
	timings := make([]timing, len(programs))
	for range s.rounds {
		for i, p := range programs {
			speed, err := s.convertAndBack(p, set)
			if err != nil {
				return "", fmt.Errorf("%s: %w", p.name, err)
			}
			timings[i] = append(timings[i], speed)
		}
	}

	caption := fmt.Sprintf("%s files of %s, on %s", report.Count(len(set.paths)), report.Bytes(len(set.contents[0])), plural(workers, "core"))
	table := report.NewTable(caption, ">Compress, s", ">Time against bzip2", ">Decompress, s", ">Time against bzip2")
	for i, p := range programs {
		row := []string{p.label()}
		for direction := range directions {
			row = append(row, report.Number(median(timings[i].seconds(direction))), report.Times(1/timings[i].speedUp(timings[0], direction)))
		}
		table.Add(row...)
	}
	return table.String(), nil
}

// A fileSet is files in one folder, and what they hold.
type fileSet struct {
	folder   string
	paths    []string
	contents [][]byte
}

// cutIntoFiles takes count pieces from even steps through data.
func cutIntoFiles(folder string, data []byte, count int) fileSet {
	set, size := fileSet{folder: folder}, min(manyFileSize, len(data))
	for i := range count {
		set.paths = append(set.paths, filepath.Join(folder, fmt.Sprint(i)))
		set.contents = append(set.contents, data[(len(data)-size)/count*i:][:size])
	}
	return set
}

// convertAndBack times one run of p in each direction, and checks the files.
func (s *suite) convertAndBack(p program, set fileSet) (speed probe.Speed, err error) {
	null, err := os.OpenFile(os.DevNull, os.O_RDWR, 0)
	if err != nil {
		return speed, err
	}
	defer null.Close()
	run := func(t task, paths []string) (time.Duration, error) {
		// No run pays for writing out what the one before has left in the cache.
		if _, err := s.output("sync", "-f", set.folder); err != nil {
			return 0, err
		}
		usage, err := process.Run(s.ctx, process.Command{Args: slices.Concat(p.args(t), paths), Stdin: null, Stdout: null, Stderr: os.Stderr, Cores: s.allCores})
		return usage.Wall, err
	}
	var compressed []string
	for _, path := range set.paths {
		compressed = append(compressed, path+".bz2")
	}
	if speed.Compress, err = run(task{false, 9}, set.paths); err != nil {
		return speed, err
	}
	if speed.Decompress, err = run(task{true, 9}, compressed); err != nil {
		return speed, err
	}
	for i, path := range set.paths {
		data, err := os.ReadFile(path)
		if err := cmp.Or(err, same(data, set.contents[i])); err != nil {
			return speed, err
		}
	}
	return speed, nil
}
