package main

import (
	"fmt"
	"strings"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/report"
)

// This file has the sections that race gbzip2 against all peers on one core.

const (
	hardBaseline = "text-plain"
	kindSize     = 7_200_000 // eight blocks
)

// A race is a contest for each direction and input.
type race struct {
	ours     program
	level    int
	stopSlow bool
	headline bool
}

// A heat is the outcomes of a race in one direction, by input.
type heat []outcome

func (s *suite) race(r race, inputs ...*input) (heats []heat, err error) {
	for _, t := range bothWays(r.level) {
		var h heat
		for _, in := range inputs {
			o, err := s.referee.hold(contest{
				task: t, in: in, subjects: []program{r.ours}, peers: s.peers(t),
				rounds: s.rounds, cores: s.oneCore, stopSlow: r.stopSlow,
				keepSlow: r.headline && t.decompress, // the decoders are within noise of each other
			})
			if err != nil {
				return nil, err
			}
			h = append(h, o)
		}
		heats = append(heats, h)
	}
	return heats, nil
}

func (s *suite) joinedSection() (string, error) {
	heats, err := s.race(race{ours: s.gbzip2(), level: 9, headline: true}, s.joined)
	if err != nil {
		return "", err
	}
	var panels []report.Panel
	var tables string
	for _, h := range heats {
		o := h[0]
		lead := report.Ratio(o.fastest().CPU, o.subjects[0].CPU)
		panel := report.Panel{Title: fmt.Sprintf("%v, MB/s: %s the fastest peer", o.task, lead)}
		for _, r := range o.all() {
			mark := report.Mark{Name: r.name, Ours: r.ours, Speed: report.Speed(len(o.in.data), r.CPU)}
			if r.ours {
				mark.Name = "this library"
			}
			panel.Marks = append(panel.Marks, mark)
		}
		panels, tables = append(panels, panel), tables+h.details()
	}
	chart, err := s.saveChart("speed.svg", "Speed of each program on one core, compressing and decompressing", func() ([]byte, error) {
		return report.SpeedChart(s.caption(s.joined.name), panels...)
	})
	return chart + fmt.Sprintf("Input: %v.\n\n", s.joined) + tables, err
}

func (s *suite) caption(inputName string) string {
	return fmt.Sprintf("%s (%s). Level 9, CPU time on one core of %s.", inputName, report.Bytes(len(s.joined.data)), processorName())
}

func (s *suite) filesSection() (string, error) {
	heats, err := s.race(race{ours: s.gbzip2(), level: 9}, s.files...)
	if err != nil {
		return "", err
	}
	return summaries(heats, false) + "<details><summary>Every program on every file</summary>\n\n" +
		heats[0].details() + heats[1].details() + "</details>\n\n", nil
}

func (s *suite) puregoSection() (string, error) {
	if err := s.buildGbzip2("gbzip2-purego", "-tags", "purego"); err != nil {
		return "", err
	}
	heats, err := s.race(race{ours: s.ours("gbzip2", "gbzip2-purego", 1), level: 9, stopSlow: true}, s.joined)
	return summaries(heats, false), err
}

func (s *suite) level1Section() (string, error) {
	heats, err := s.race(race{ours: s.gbzip2(), level: 1, stopSlow: true}, s.sample)
	return summaries(heats, false), err
}

func (s *suite) kindsSection() (string, error) {
	goroot, err := s.goCommand("env", "GOROOT")
	if err != nil {
		return "", err
	}
	files, err := corpus.Kinds(goroot, kindSize/s.shrink)
	if err != nil {
		return "", err
	}
	var inputs []*input
	for _, file := range files {
		inputs = append(inputs, newInput(file.Name, file.Data))
	}
	heats, err := s.race(race{ours: s.gbzip2(), level: 9, stopSlow: true}, inputs...)
	return summaries(heats, false), err
}

func (s *suite) hardSection() (string, error) {
	heats, err := s.race(race{ours: s.gbzip2(), level: 9, stopSlow: true}, s.hardFiles...)
	return summaries(heats, true), err
}

// summaries sets ours against the fastest peer, and if asked, against its own
// time per byte on the first input.
func summaries(heats []heat, againstFirst bool) string {
	var b strings.Builder
	for _, h := range heats {
		headings := []string{h[0].task.String(), ">Size", ">CPU s", ">Wall s", ">Peak", "Fastest peer", ">Its CPU s", ">Speed-up"}
		if againstFirst {
			headings = append(headings, ">Time against "+report.Text(h[0].in.name))
		}
		if !h[0].decompress {
			headings = append(headings, ">Size against bzip2")
		}
		table := report.NewTable(headings...)
		for _, o := range h {
			ours, peer := o.subjects[0], o.fastest()
			row := []string{
				report.Text(o.in.name), report.Bytes(len(o.in.data)),
				report.Seconds(ours.CPU), report.Seconds(ours.Wall), report.Bytes(ours.Peak),
				peer.name, report.Seconds(peer.CPU), "**" + report.Ratio(peer.CPU, ours.CPU) + "**",
			}
			if againstFirst {
				base := report.Speed(len(h[0].in.data), h[0].subjects[0].CPU)
				row = append(row, fmt.Sprintf("%.2f×", base/report.Speed(len(o.in.data), ours.CPU)))
			}
			if !o.decompress {
				row = append(row, report.Percent(ours.size, o.of(bzip2.name).size))
			}
			table.Add(row...)
		}
		b.WriteString(table.String())
	}
	return b.String()
}

// details shows all that is known of every program.
func (h heat) details() string {
	headings := []string{h[0].task.String(), ">Runs", ">CPU s", ">Wall s", ">MB/s", ">Speed-up", ">Peak"}
	if !h[0].decompress {
		headings = append(headings, ">Bytes")
	}
	table := report.NewTable(headings...)
	for _, o := range h {
		for _, r := range o.all() {
			name := r.name
			if r.ours {
				name = "**" + name + "**"
			}
			if len(h) > 1 {
				name = report.Text(o.in.name) + ": " + name
			}
			row := []string{
				name, report.Count(r.runs), report.Seconds(r.CPU), report.Seconds(r.Wall),
				report.Number(report.Speed(len(o.in.data), o.time(r))), report.Ratio(o.time(o.fastest()), o.time(r)), report.Bytes(r.Peak),
			}
			if !o.decompress {
				row = append(row, report.Count(r.size))
			}
			table.Add(row...)
		}
	}
	return table.String()
}
