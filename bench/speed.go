package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bzip2/bzip2/bench/internal/report"
)

// This file has the sections that race gbzip2 against all peers on one core.

// A race is a contest for each direction and input.
type race struct {
	ours     []program
	level    int
	stopSlow bool
}

// A heat is the outcomes of a race in one direction, by input.
type heat []outcome

// race returns the heats of compressing and decompressing, and adds their tables
// to the details.
func (s *suite) race(r race, inputs ...*input) (heats [2]heat, err error) {
	for i, t := range bothWays(r.level) {
		for _, in := range inputs {
			o, err := s.referee.hold(contest{
				task: t, in: in, subjects: r.ours, peers: s.peers(t),
				rounds: s.rounds, cores: s.oneCore, stopSlow: r.stopSlow,
			})
			if err != nil {
				return heats, err
			}
			heats[i] = append(heats[i], o)
		}
		s.details += heats[i].details()
	}
	return heats, nil
}

// total adds up each program's sizes and times over the inputs of a corpus. It
// leaves out a peer that failed on one of them.
func (h heat) total(corpusName string) outcome {
	sum := outcome{contest: h[0].contest}
	var data []byte
	for _, o := range h {
		data = append(data, o.in.data...)
	}
	sum.in = newInput(corpusName+", all files", data)
	add := func(programs []result) (totals []result) {
		for _, p := range programs {
			total, found := result{program: p.program, runs: p.runs}, 0
			for _, o := range h {
				if r, ok := o.find(p.name); ok {
					total.size, total.CPU, total.Peak = total.size+r.size, total.CPU+r.CPU, max(total.Peak, r.Peak)
					found++
				}
			}
			if found == len(h) {
				totals = append(totals, total)
			}
		}
		return totals
	}
	sum.subjects, sum.peers = add(h[0].subjects), add(h[0].peers)
	return sum
}

// lead returns how many times as fast as the fastest peer the first subject is.
func (o outcome) lead() float64 {
	return o.time(o.fastest()).Seconds() / o.time(o.subjects[0]).Seconds()
}

// speed returns r's megabytes of uncompressed data per second.
func (o outcome) speed(r result) float64 { return report.Speed(len(o.in.data), o.time(r)) }

func (s *suite) filesSection() (string, error) {
	if err := s.buildGbzip2("gbzip2-purego", "-tags", "purego"); err != nil {
		return "", err
	}
	purego := s.ours("gbzip2, `purego`", "gbzip2-purego", 1)
	heats, err := s.race(race{ours: []program{s.gbzip2(), purego}, level: 9}, heads(s.files, raceFileSize/s.shrink)...)
	if err != nil {
		return "", err
	}
	compress, decompress := heats[0].total(s.corpusName), heats[1].total(s.corpusName)
	var panels []report.Panel
	for _, o := range []outcome{compress, decompress} {
		panel := report.Panel{Title: fmt.Sprintf("%v, MB/s: %s the fastest packaged peer", o.task, report.Times(o.lead()))}
		panel.Marks = []report.Mark{{Name: "this library", Ours: true, Speed: o.speed(o.subjects[0])}}
		for _, r := range o.peers {
			panel.Marks = append(panel.Marks, report.Mark{Name: r.name, Speed: o.speed(r)})
		}
		panels = append(panels, panel)
	}
	chart, err := s.saveChart("speed.svg", "Speed of each program on one core, compressing and decompressing", func() ([]byte, error) {
		return report.SpeedChart(caption(compress.in), panels...)
	})

	table := report.NewTable(compress.in.String(), ">Bytes", ">Compress, MB/s", ">Speed-up", ">Peak", ">Decompress, MB/s", ">Speed-up", ">Peak")
	cells := func(o outcome, r result) []string {
		return []string{report.Number(o.speed(r)), report.Ratio(o.fastest().CPU, r.CPU), report.Bytes(r.Peak)}
	}
	for _, reader := range decompress.all() {
		written := make([]string, 4) // stays empty for a program that only decompresses
		for _, writer := range compress.all() {
			if writer.name == reader.name {
				written = append([]string{report.Count(writer.size)}, cells(compress, writer)...)
			}
		}
		table.Add(slices.Concat([]string{reader.label()}, written, cells(decompress, reader))...)
	}
	return chart + table.String() + summary("File", heats), err
}

func caption(in *input) string {
	return fmt.Sprintf("%s (%s). Level 9, CPU time on one core of %s.", in.name, report.Bytes(len(in.data)), processorName())
}

func (s *suite) kindsSection() (string, error) {
	kinds, err := s.kinds()
	if err != nil {
		return "", err
	}
	return s.summaryOf("Kind", 9, kinds...)
}

func (s *suite) level1Section() (string, error) {
	return s.summaryOf("Level 1", 1, s.sampleOf(level1Size))
}

func (s *suite) summaryOf(heading string, level int, inputs ...*input) (string, error) {
	heats, err := s.race(race{ours: []program{s.gbzip2()}, level: level}, inputs...)
	if err != nil {
		return "", err
	}
	return summary(heading, heats), nil
}

// summary sets ours against the fastest peer on each input.
func summary(heading string, heats [2]heat) string {
	table := report.NewTable(heading, ">Size against bzip2", ">Compress, MB/s", "Speed-up", ">Decompress, MB/s", "Speed-up")
	for i, compress := range heats[0] {
		row := []string{compress.in.String(), report.Percent(compress.subjects[0].size, compress.of(bzip2.name).size)}
		for _, o := range []outcome{compress, heats[1][i]} {
			row = append(row, report.Number(o.speed(o.subjects[0])), fmt.Sprintf("**%s** %s", report.Times(o.lead()), o.fastest().name))
		}
		table.Add(row...)
	}
	return table.String()
}

func (s *suite) hardSection() (string, error) {
	// On periodic data, some peers would take minutes.
	heats, err := s.race(race{ours: []program{s.gbzip2()}, level: 9, stopSlow: true}, hardInputs(hardSize/s.shrink)...)
	if err != nil {
		return "", err
	}
	s.details += summary("Hard input", heats)
	return worstCases(heats), nil
}

// worstCases names the input that takes us longest, against the first, and the one
// on which our lead is least. All inputs have the same size.
func worstCases(heats [2]heat) string {
	table := report.NewTable(plural(len(heats[0]), "input")+" of "+report.Bytes(len(heats[0][0].in.data)),
		"Longest time, against "+report.Text(heats[0][0].in.name), "Least speed-up")
	for _, h := range heats {
		slowest := slices.MaxFunc(h, func(a, b outcome) int { return cmp.Compare(a.subjects[0].CPU, b.subjects[0].CPU) })
		closest := slices.MinFunc(h, func(a, b outcome) int { return cmp.Compare(a.lead(), b.lead()) })
		table.Add(slowest.task.String(),
			report.Ratio(slowest.subjects[0].CPU, h[0].subjects[0].CPU)+" on "+report.Text(slowest.in.name),
			fmt.Sprintf("%s %s on %s", report.Times(closest.lead()), closest.fastest().name, report.Text(closest.in.name)))
	}
	return table.String()
}

// details shows all that is known of every program.
func (h heat) details() string {
	headings := []string{h[0].task.String(), ">Finished runs", ">CPU s", ">Wall s", ">MB/s", ">Speed-up", ">Peak"}
	if !h[0].decompress {
		headings = append(headings, ">Bytes")
	}
	table := report.NewTable(headings...)
	for _, o := range h {
		for _, r := range o.all() {
			row := []string{
				report.Text(o.in.name) + ": " + r.label(), report.Count(r.runs), report.Seconds(r.CPU), report.Seconds(r.Wall),
				report.Number(o.speed(r)), report.Ratio(o.time(o.fastest()), o.time(r)), report.Bytes(r.Peak),
			}
			if !o.decompress {
				row = append(row, report.Count(r.size))
			}
			table.Add(row...)
		}
	}
	return table.String()
}
