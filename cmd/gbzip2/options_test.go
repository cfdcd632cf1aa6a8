package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/cmd/internal/workers"
)

func parseLine(line string) (options, error) {
	words := strings.Fields(line)
	return parseOptions(words[0], words[1:])
}

func TestParseOptions(t *testing.T) {
	for line, want := range map[string]options{
		"gbzip2":                      {level: 9},
		"gbzip2 -n 3":                 {level: 9, workers: 3},
		"gbzip2 -k5n12":               {level: 5, workers: 12, keep: true},
		"gbzip2 -p4 -n2 -p7":          {level: 9, workers: 7},
		"gbzip2 -T0":                  {level: 9, workers: workers.AllCores},
		"gbzip2 -sT0":                 {level: 2, workers: workers.AllCores, small: true},
		"gbzip2 --threads=08":         {level: 9, workers: 8},
		"gbzip2 -s":                   {level: 2, workers: 1, small: true},
		"gbzip2 -s1n4":                {level: 1, workers: 4, small: true},
		"gbzip2 --fast -9":            {level: 1},
		"gbzip2 --effort better":      {level: 9, effort: bzip2.EffortBetter},
		"gbzip2 --effort=best":        {level: 9, effort: bzip2.EffortBest},
		"gbzip2 --effort=default":     {level: 9},
		"GBUNZIP2":                    {level: 9, mode: decompress},
		"gbzcat a":                    {level: 9, mode: decompress, toStdout: true, files: []string{"a"}},
		"gbzip2 - a -- - -test.x":     {level: 9, files: []string{"-", "a", filepath.FromSlash("./-"), "-test.x"}},
		"gbzcat -t -":                 {level: 9, mode: test},
		"gbzip2 a -T=3 --threads 5 b": {level: 9, workers: 5, files: []string{"a", "b"}},
	} {
		if want.files == nil {
			want.files = []string{"-"}
		}
		got, err := parseLine(line)
		if diff := cmp.Diff(want, got, cmp.AllowUnexported(options{}), cmpopts.EquateEmpty()); err != nil || diff != "" {
			t.Errorf("%s: error %v (-want +got):\n%s", line, err, diff)
		}
	}
}

func TestParseErrors(t *testing.T) {
	for args, want := range map[string]string{
		"-n0":           "'0' for -n: want a number of workers, at least 1",
		"-n -1":         "'-1' for -n",
		"-p file":       "'file' for -p",
		"-n":            "needs an argument",
		"--effort=most": "default, better or best",
		"--keep=false":  "--keep takes no value",
		"-k=1":          "-k takes no value",
		"--d":           "unknown flag",
		"---d":          "unknown flag: ---d",
		"-k-":           "unknown flag: --",
		"-ké":           "unknown flag: -é",
		"--threads=":    "'' for --threads",
		"-test.txt":     "unknown flag",
		"-ct":           "-c and -t",
	} {
		if _, err := parseLine("gbzip2 " + args); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", args, err, want)
		}
	}
}
