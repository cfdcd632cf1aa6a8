package main

import (
	"fmt"
	"slices"

	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/report"
)

// This file has the section on the formats that a Go program would choose instead.

// formats has ours first, and then the one that ratios are against. The last is
// slow, so it runs only on the first input, which the chart shows.
var formats = []codec{
	{thisProbe, probe.Ours, 9},
	{thisProbe, probe.StdGzip, 0},
	{thisProbe, probe.KlauspostGzip, 0},
	{thisProbe, probe.Zstd, 0},
	{thisProbe, probe.ZstdBest, 0},
}

func (s *suite) gzipSection() (string, error) {
	kinds, err := s.kinds()
	if err != nil {
		return "", err
	}
	inputs := slices.Concat(s.files, kinds)
	if s.joined != nil {
		inputs = slices.Insert(inputs, 0, s.joined)
	}

	headings := []string{"Size, %; compress / decompress, MB/s"}
	quick := formats[:len(formats)-1]
	for _, c := range quick {
		headings = append(headings, c.library)
	}
	table := report.NewTable(slices.Insert(headings, 2, "Speed-up over "+probe.StdGzip)...)
	details := report.NewTable("Input", "Library", ">Bytes", ">Compress, MB/s", ">Decompress, MB/s")
	panels := []report.Panel{{Title: "Compress, MB/s (right is faster)"}, {Title: "Decompress, MB/s"}}
	for _, in := range inputs {
		codecs := quick
		if in == inputs[0] {
			codecs = formats
		}
		timings, err := s.timeCodecs([][]byte{in.data}, codecs...)
		if err != nil {
			return "", fmt.Errorf("%s: %w", in.name, err)
		}
		row := []string{report.Text(in.name)}
		for i, t := range timings {
			percent := 100 * float64(t.size()) / float64(len(in.data))
			var speeds [2]string
			for direction := range directions {
				speed := t.speed(len(in.data), direction)
				speeds[direction] = report.Number(speed)
				if in == inputs[0] {
					panels[direction].Marks = append(panels[direction].Marks, report.Mark{Name: formats[i].library, Ours: i == 0, Speed: speed, Size: percent})
				}
			}
			if i < len(quick) {
				row = append(row, fmt.Sprintf("%s; %s / %s", report.Number(percent), speeds[0], speeds[1]))
			}
			details.Add(report.Text(in.name), formats[i].library, report.Count(t.size()), speeds[0], speeds[1])
		}
		ours, gzip := timings[0], timings[1]
		table.Add(slices.Insert(row, 2, fmt.Sprintf("**%s / %s**", report.Times(ours.speedUp(gzip, 0)), report.Times(ours.speedUp(gzip, 1))))...)
	}
	s.details += details.String()

	chart, err := s.saveChart("gzip.svg", "Compressed size against both speeds, for this library, gzip and zstd", func() ([]byte, error) {
		caption := fmt.Sprintf("%s (%s). In process, CPU time on one core of %s.", inputs[0].name, report.Bytes(len(inputs[0].data)), processorName())
		return report.TradeOffChart(caption, panels...)
	})
	return chart + table.String(), err
}
