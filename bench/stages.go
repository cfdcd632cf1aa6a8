package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/report"
)

const profileLoop = 3 * time.Second

// stageOfPackage sums packages into stages. One that is not listed gets a row of
// its own, by its path, unless probe's helperPackages passes it over.
var stageOfPackage = map[string]string{
	"internal/rle":       "RLE1",
	"bwt":                "Burrows–Wheeler transform",
	"internal/sais":      "Burrows–Wheeler transform",
	"internal/lf":        "Burrows–Wheeler transform",
	"mtf":                "Move-to-front and zero runs",
	"internal/tables":    "Search for tables",
	"huffman":            "Search for tables", // a block calls it only for code lengths
	"internal/canonical": "Huffman codes",
	"crc":                "Checksum",
	"internal/cut":       "Headers and the rest",
	"internal/block":     "Headers and the rest",
	"internal/stream":    "Headers and the rest",
	"":                   "Headers and the rest", // the root package and the runtime
}

func (s *suite) stagesSection() (string, error) {
	var profiles [2]probe.Stages
	for i, t := range bothWays(9) {
		request := probe.Request{Kind: probe.KindStages, Decompress: t.decompress, Duration: profileLoop / time.Duration(s.shrink)}
		result, err := s.probe(request, s.sample, s.oneCore)
		if err != nil {
			return "", err
		}
		profiles[i] = result.Stages
	}
	return stageTable(s.sample, profiles), nil
}

func stageTable(in *input, profiles [2]probe.Stages) string {
	samples := make(map[string][2]int) // by stage and direction
	var totals [2]int
	for direction, profile := range profiles {
		for path, count := range profile.Samples {
			stage := cmp.Or(stageOfPackage[path], "`"+path+"`")
			counts := samples[stage]
			counts[direction] += count
			samples[stage], totals[direction] = counts, totals[direction]+count
		}
	}
	table := report.NewTable(in.String(), ">Compress", ">ns per byte", ">Decompress", ">ns per byte")
	for _, stage := range slices.SortedFunc(maps.Keys(samples), func(a, b string) int {
		return cmp.Or(samples[b][0]-samples[a][0], cmp.Compare(a, b))
	}) {
		row := []string{stage}
		for direction, profile := range profiles {
			share := float64(samples[stage][direction]) / float64(max(totals[direction], 1))
			row = append(row, fmt.Sprintf("%.0f%%", 100*share), fmt.Sprintf("%.2f", share*float64(profile.Pass.Nanoseconds())/float64(len(in.data))))
		}
		table.Add(row...)
	}
	return table.String()
}
