package main

// This file has the section on the codecs that a Go program would choose instead.

import (
	"fmt"
	"slices"

	"github.com/klauspost/compress/zstd"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/report"
)

// The places in comparedCodecs that ratios refer to.
const ourIndex, gzipIndex = 0, 1

var comparedCodecs = []struct {
	name     string
	inReadme bool
	probe.Codec
}{
	ourIndex:  {"this library", true, ourDefault},
	gzipIndex: {"gzip", true, probe.Codec{Library: probe.Gzip, Level: -1}}, // its default
	{"gzip 9", false, probe.Codec{Library: probe.Gzip, Level: 9}},
	{"zstd", false, probe.Codec{Library: probe.Zstd, Level: int(zstd.SpeedDefault)}},
	{"zstd better", false, probe.Codec{Library: probe.Zstd, Level: int(zstd.SpeedBetterCompression)}},
	{"zstd best", true, probe.Codec{Library: probe.Zstd, Level: int(zstd.SpeedBestCompression)}},
	{"brotli 6", false, probe.Codec{Library: probe.Brotli, Level: 6}},
	{"brotli 9", true, probe.Codec{Library: probe.Brotli, Level: 9}},
	{"xz", true, probe.Codec{Library: probe.Xz}},
}

// A survey has a trial of comparedCodecs for each input.
type survey []*trial

func (s *suite) codecsSection() (string, error) {
	inputs, err := s.allInputs()
	if err != nil {
		return "", err
	}
	var codecs []codec
	for _, c := range comparedCodecs {
		codecs = append(codecs, codec{thisProbe, c.Codec})
	}
	var all survey
	for _, in := range inputs {
		all = append(all, &trial{in: in, codecs: codecs})
	}
	if err := s.timeTrials(all); err != nil {
		return "", err
	}
	s.details = all.details()

	records, others := all.of(corpus.Records), all.of(corpus.Others)
	s.headline = fmt.Sprintf("Against gzip, zstd, brotli and xz in Go, its output was the smallest on %d of %d inputs. "+
		"These are means over the %d logs and dumps, on one core of %s:\n\n%s",
		all.wins(), len(all), len(records), report.Text(s.setting()), records.headline())
	s.chart, err = report.TradeOffChart("Geometric means, on one core. "+s.setting()+".", records.panel("Records"), others.panel("Other files"))
	return meansTable(records, others) + all.byInput(), err
}

func (v survey) of(group corpus.Group) survey {
	return slices.DeleteFunc(slices.Clone(v), func(t *trial) bool { return t.in.Group != group })
}

// size returns the size of a codec's output as a multiple of ours.
func (t *trial) size(codec int) float64 {
	return float64(t.timings[codec].size()) / float64(t.timings[ourIndex].size())
}

// smallestRival returns the other codec with the smallest output.
func (t *trial) smallestRival() int {
	smallest := gzipIndex
	for codec := range t.timings {
		if codec != ourIndex && t.size(codec) < t.size(smallest) {
			smallest = codec
		}
	}
	return smallest
}

// wins counts the inputs on which our output is the smallest.
func (v survey) wins() (count int) {
	for _, t := range v {
		if t.size(t.smallestRival()) > 1 {
			count++
		}
	}
	return count
}

func (v survey) meanSize(codec int) float64 {
	return geometricMean(each(v, func(t *trial) float64 { return t.size(codec) }))
}

func (v survey) meanSpeed(codec int, d direction) float64 {
	return geometricMean(each(v, func(t *trial) float64 { return t.speed(codec, d) }))
}

// means returns the cells for a codec's size and both its speeds.
func (v survey) means(codec int) []string {
	return []string{report.Times(v.meanSize(codec)), report.Number(v.meanSpeed(codec, compressing)), report.Number(v.meanSpeed(codec, decompressing))}
}

func codecLabel(codec int) []string {
	return []string{label(comparedCodecs[codec].name, codec == ourIndex)}
}

func (v survey) headline() string {
	table := report.NewTable("Codec", ">Size", ">Compress, MB/s", ">Decompress, MB/s")
	for i, c := range comparedCodecs {
		if c.inReadme {
			table.Add(slices.Concat(codecLabel(i), v.means(i))...)
		}
	}
	return table.String()
}

func meansTable(records, others survey) string {
	table := report.NewTable("Codec", ">Records: size", ">Compress", ">Decompress", ">Others: size", ">Compress", ">Decompress")
	for i := range comparedCodecs {
		table.Add(slices.Concat(codecLabel(i), records.means(i), others.means(i))...)
	}
	return table.String()
}

func (v survey) byInput() string {
	table := report.NewTable("Input", "Smallest rival", ">Its size", ">Our speed against gzip: compress", ">Decompress")
	for _, t := range v {
		rival := t.smallestRival()
		row := []string{report.Text(t.in.Name), comparedCodecs[rival].name, fmt.Sprintf("%.3f×", t.size(rival))}
		for _, d := range directions {
			row = append(row, report.Times(t.speed(ourIndex, d)/t.speed(gzipIndex, d)))
		}
		table.Add(row...)
	}
	return table.String()
}

func (v survey) details() string {
	table := report.NewTable("Input", "Codec", ">Bytes", ">Compress, MB/s", ">Decompress, MB/s")
	for _, t := range v {
		for i, c := range comparedCodecs {
			table.Add(t.in.String(), c.name, report.Count(t.timings[i].size()), report.Number(t.speed(i, compressing)), report.Number(t.speed(i, decompressing)))
		}
	}
	return table.String()
}

func (v survey) panel(title string) report.Panel {
	panel := report.Panel{Title: fmt.Sprintf("%s (%s)", title, plural(len(v), "input"))}
	for i, c := range comparedCodecs {
		panel.Marks = append(panel.Marks, report.Mark{Name: c.name, Ours: i == ourIndex, Speed: v.meanSpeed(i, compressing), Size: v.meanSize(i)})
	}
	return panel
}

// label returns a name for a table, in bold if it is ours.
func label(name string, ours bool) string {
	if ours {
		return "**" + name + "**"
	}
	return name
}
