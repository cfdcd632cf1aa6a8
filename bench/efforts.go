package main

import (
	"fmt"

	"github.com/bzip2/bzip2/bench/internal/report"
)

var sevenZipBest = sevenZip("7z -mx9", 1, 9)

// efforts returns gbzip2 at each effort, the lowest first.
func (s *suite) efforts() (programs []program) {
	programs = append(programs, s.gbzip2())
	for _, effort := range []string{"better", "best"} {
		programs = append(programs, s.ours("gbzip2 --effort "+effort, "gbzip2", 1, "--effort", effort))
	}
	return programs
}

// compressEach has one round, since sizes do not vary and times are summed.
func (s *suite) compressEach(inputs []*input, subjects, peers []program) (h heat, err error) {
	for _, in := range inputs {
		o, err := s.referee.hold(contest{task: task{level: 9}, in: in, subjects: subjects, peers: peers, rounds: 1, cores: s.oneCore})
		if err != nil {
			return nil, err
		}
		h = append(h, o)
	}
	return h, nil
}

func (s *suite) effortsSection() (string, error) {
	h, err := s.compressEach(heads(s.files, effortFileSize/s.shrink), s.efforts(), append(s.peers(task{}), sevenZipBest))
	if err != nil {
		return "", err
	}
	sum := h.total(s.corpusName)
	base := sum.of(bzip2.name)
	table := report.NewTable(sum.in.String()+", against bzip2", ">Size", ">Time", ">Peak")
	details := report.NewTable(sum.in.String(), ">Bytes", ">CPU s", ">Peak")
	var marks []report.Mark
	for _, r := range sum.all() {
		details.Add(r.name, report.Count(r.size), report.Seconds(r.CPU), report.Bytes(r.Peak))
		if r.ours || r.name == sevenZipBest.name {
			table.Add(r.label(), report.Percent(r.size, base.size), report.Ratio(r.CPU, base.CPU), report.Bytes(r.Peak))
		}
		marks = append(marks, report.Mark{Name: r.name, Ours: r.ours, Speed: sum.speed(r), Size: report.Change(r.size, base.size)})
	}
	chart, err := s.saveChart("efforts.svg", "Compressed size against speed, for each program and effort", func() ([]byte, error) {
		return report.SizeChart(caption(sum.in), marks)
	})
	if err != nil {
		return "", err
	}
	hard, err := s.hardEfforts()
	s.details += details.String() + s.sizesByFile(h) + hard
	return chart + table.String(), err
}

func (s *suite) sizesByFile(h heat) string {
	table := report.NewTable("Bytes", ">bzip2", ">7z -mx9", ">Default", ">Better", ">Best", ">Best against 7z -mx9")
	for _, o := range h {
		rival := o.of(sevenZipBest.name)
		row := []string{report.Text(o.in.name), report.Count(o.of(bzip2.name).size), report.Count(rival.size)}
		var last result
		for _, p := range s.efforts() {
			last = o.of(p.name)
			row = append(row, report.Count(last.size))
		}
		table.Add(append(row, report.Percent(last.size, rival.size))...)
	}
	return table.String()
}

// hardEfforts shows that the higher efforts stay bounded.
func (s *suite) hardEfforts() (string, error) {
	inputs := hardInputs(blockSize / s.shrink)
	h, err := s.compressEach(inputs, s.efforts(), nil)
	if err != nil {
		return "", err
	}
	table := report.NewTable(fmt.Sprintf("Hard inputs of %s: CPU s", report.Bytes(len(inputs[0].data))), ">Default", ">Better", ">Best")
	for _, o := range h {
		row := []string{report.Text(o.in.name)}
		for _, r := range o.subjects {
			row = append(row, report.Seconds(r.CPU))
		}
		table.Add(row...)
	}
	return table.String(), nil
}
