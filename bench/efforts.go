package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/report"
)

const systemFilesPerFolder = 60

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

// total adds up a heat in which no peer was stopped.
func (h heat) total() (sum outcome, size int) {
	sum.subjects = h[0].all()
	size = len(h[0].in.data)
	for _, o := range h[1:] {
		size += len(o.in.data)
		for i, r := range o.all() {
			total := &sum.subjects[i]
			total.size, total.CPU, total.Peak = total.size+r.size, total.CPU+r.CPU, max(total.Peak, r.Peak)
		}
	}
	return sum, size
}

func (s *suite) effortsSection() (string, error) {
	peers := slices.DeleteFunc(s.peers(task{}), func(p program) bool { return p.name == bzip2.name })
	h, err := s.compressEach(s.files, append(s.efforts(), bzip2, sevenZipBest), peers)
	if err != nil {
		return "", err
	}
	sum, size := h.total()
	base := sum.of(bzip2.name)
	system, systemHeading, err := s.systemEfforts()
	if err != nil {
		return "", err
	}
	table := report.NewTable("Each file alone, summed, against bzip2", ">Size", ">Time", ">Peak", ">"+systemHeading)
	details := report.NewTable("Each file alone, summed", ">Bytes", ">CPU s", ">Peak")
	var marks []report.Mark
	for _, r := range sum.all() {
		details.Add(r.name, report.Count(r.size), report.Seconds(r.CPU), report.Bytes(r.Peak))
		if r.ours || r.name == sevenZipBest.name {
			table.Add(r.label(), report.Percent(r.size, base.size), report.Ratio(r.CPU, base.CPU), report.Bytes(r.Peak), system[r.name])
		}
		marks = append(marks, report.Mark{Name: r.name, Ours: r.ours, Speed: report.Speed(size, r.CPU), Size: report.Change(r.size, base.size)})
	}
	chart, err := s.saveChart("efforts.svg", "Compressed size against speed, for each program and effort", func() ([]byte, error) {
		return report.SizeChart(s.caption(strings.TrimSuffix(s.joined.name, "joined")+"each file alone"), marks)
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

// systemEfforts returns each program's size against bzip2's, by name, and a heading.
func (s *suite) systemEfforts() (sizes map[string]string, heading string, err error) {
	var inputs []*input
	for _, folder := range strings.FieldsFunc(s.system, func(r rune) bool { return r == ',' }) {
		for _, file := range corpus.Pick(folder, max(systemFilesPerFolder/s.shrink, 1)) {
			inputs = append(inputs, newInput(file.Name, file.Data))
		}
	}
	if len(inputs) == 0 {
		return nil, "No system files", nil
	}
	h, err := s.compressEach(inputs, append(s.efforts(), bzip2, sevenZipBest), nil)
	if err != nil {
		return nil, "", err
	}
	sum, size := h.total()
	sizes = make(map[string]string)
	for _, r := range sum.all() {
		sizes[r.name] = report.Percent(r.size, sum.of(bzip2.name).size)
	}
	return sizes, "Size on " + plural(len(inputs), "system file") + ", " + report.Bytes(size), nil
}

// hardEfforts shows that the higher efforts stay bounded.
func (s *suite) hardEfforts() (string, error) {
	const twoBlocks = 1_800_000
	inputs := hardInputs(twoBlocks / s.shrink)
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
