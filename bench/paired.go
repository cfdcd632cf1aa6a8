package main

import (
	"archive/zip"
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/report"
)

// This file has the sections that compare two builds of the library.

// The builds of the probe, besides thisProbe.
const (
	puregoProbe      = "probe-purego"
	otherProbe       = "probe-other"
	otherPuregoProbe = "probe-other-purego"
)

// messagesSize is the total of the messages of each size. A processor would learn
// the branches of fewer.
const messagesSize = 640_000

// A comparison is a codec's timings against those of its base, by input.
type comparison struct {
	name  string
	pairs []pair
}

type pair struct {
	input      string
	size       int
	ours, base timing
}

func (s *suite) againstSection() (string, error) {
	other, err := s.otherTree()
	if err != nil {
		return "", err
	}
	modfile, err := s.modfileFor(other)
	if err != nil {
		return "", err
	}
	for build, flags := range map[string][]string{
		puregoProbe:      {"-tags", "purego"},
		otherProbe:       {"-mod=mod", "-modfile", modfile},
		otherPuregoProbe: {"-mod=mod", "-modfile", modfile, "-tags", "purego"},
	} {
		if err := s.buildProbe(build, flags...); err != nil {
			return "", err
		}
	}
	kinds, err := s.kinds()
	if err != nil {
		return "", err
	}

	// The two sides of each comparison run next to each other.
	base, ours := codec{otherProbe, probe.Ours, 9}, codec{thisProbe, probe.Ours, 9}
	codecs := []codec{base, ours, {thisProbe, probe.Ours, 1}, {otherPuregoProbe, probe.Ours, 9}, {puregoProbe, probe.Ours, 9}}
	rows := []comparison{{name: "Level 9"}, {name: "Level 9, `purego`"}, {name: "Level 1 against our level 9"}}
	for _, in := range slices.Concat(s.files, kinds) {
		t, err := s.timeCodecs([][]byte{in.data}, codecs...)
		if err != nil {
			return "", fmt.Errorf("%s: %w", in.name, err)
		}
		for row, sides := range [][2]timing{{t[1], t[0]}, {t[4], t[3]}, {t[2], t[1]}} {
			rows[row].pairs = append(rows[row].pairs, pair{in.name, len(in.data), sides[0], sides[1]})
		}
	}
	for _, size := range messageSizes {
		logs := corpus.Logs(size * max(messagesSize/s.shrink/size, 2))
		t, err := s.timeCodecs(slices.Collect(slices.Chunk(logs, size)), base, ours)
		if err != nil {
			return "", err
		}
		rows = append(rows, comparison{"Messages of " + report.Bytes(size) + ", reused", []pair{{"JSON logs", len(logs), t[1], t[0]}}})
	}
	table := report.NewTable("Against "+report.Text(s.against), ">Compress", "Least", ">Decompress", "Least", ">Size", "Largest")
	for _, row := range rows {
		table.Add(row.summary()...)
		s.details += row.details()
	}
	return table.String(), nil
}

func (s *suite) kernelsSection() (string, error) {
	if err := s.buildProbe(puregoProbe, "-tags", "purego"); err != nil {
		return "", err
	}
	kinds, err := s.kinds()
	if err != nil {
		return "", err
	}
	c := comparison{name: "Against `purego`"}
	for _, in := range slices.Concat(s.files, kinds) {
		t, err := s.timeCodecs([][]byte{in.data}, codec{puregoProbe, probe.Ours, 9}, codec{thisProbe, probe.Ours, 9})
		if err != nil {
			return "", fmt.Errorf("%s: %w", in.name, err)
		}
		c.pairs = append(c.pairs, pair{in.name, len(in.data), t[1], t[0]})
	}
	return c.details(), nil
}

// mean returns the geometric mean of the speed-ups.
func (c comparison) mean(direction int) float64 {
	sum := 0.0
	for _, p := range c.pairs {
		sum += math.Log(p.ours.speedUp(p.base, direction))
	}
	return math.Exp(sum / float64(len(c.pairs)))
}

// summary returns a row: for each direction and then for size, the figure of all
// inputs and that of the worst.
func (c comparison) summary() []string {
	row := []string{c.name}
	for direction := range directions {
		speedUp := func(p pair) float64 { return p.ours.speedUp(p.base, direction) }
		worst := slices.MinFunc(c.pairs, func(a, b pair) int { return cmp.Compare(speedUp(a), speedUp(b)) })
		row = append(row, "**"+report.Times(c.mean(direction))+"**", report.Times(speedUp(worst))+" on "+report.Text(worst.input))
	}
	var ours, base int
	for _, p := range c.pairs {
		ours, base = ours+p.ours.size(), base+p.base.size()
	}
	growth := func(p pair) float64 { return report.Change(p.ours.size(), p.base.size()) }
	worst := slices.MaxFunc(c.pairs, func(a, b pair) int { return cmp.Compare(growth(a), growth(b)) })
	return append(row, fmt.Sprintf("%+.3f%%", report.Change(ours, base)), fmt.Sprintf("%+.3f%% on %s", growth(worst), report.Text(worst.input)))
}

func (c comparison) details() string {
	table := report.NewTable(c.name, ">Compress, MB/s", ">Base", ">Speed-up", ">Decompress, MB/s", ">Base", ">Speed-up", ">Bytes", ">Base")
	for _, p := range c.pairs {
		row := []string{report.Text(p.input)}
		for direction := range directions {
			row = append(row, report.Number(p.ours.speed(p.size, direction)), report.Number(p.base.speed(p.size, direction)),
				report.Times(p.ours.speedUp(p.base, direction)))
		}
		table.Add(append(row, report.Count(p.ours.size()), report.Count(p.base.size()))...)
	}
	if len(c.pairs) > 1 {
		table.Add("Geometric mean", "", "", "**"+report.Times(c.mean(0))+"**", "", "", "**"+report.Times(c.mean(1))+"**", "", "")
	}
	return table.String()
}

// otherTree returns the folder that -against names, or a copy of that commit.
func (s *suite) otherTree() (string, error) {
	if _, err := os.Stat(filepath.Join(s.against, "go.mod")); err == nil {
		return filepath.Abs(s.against)
	}
	folder, file := filepath.Join(s.work, "other"), filepath.Join(s.work, "other.zip")
	if _, err := s.output("git", "-C", s.root, "archive", "--output", file, "--end-of-options", s.against); err != nil {
		return "", fmt.Errorf("-against names neither a checkout nor a commit: %w", err)
	}
	archive, err := zip.OpenReader(file)
	if err != nil {
		return "", err
	}
	defer archive.Close()
	return folder, os.CopyFS(folder, archive)
}

// modfileFor returns a copy of bench's go.mod that takes the library from tree.
func (s *suite) modfileFor(tree string) (string, error) {
	for _, name := range []string{"go.mod", "go.sum"} {
		data, err := os.ReadFile(filepath.Join(s.root, "bench", name))
		if err != nil {
			return "", err
		}
		if err := os.WriteFile(filepath.Join(s.work, "other."+name), data, 0o666); err != nil {
			return "", err
		}
	}
	modfile := filepath.Join(s.work, "other.go.mod")
	_, err := s.goCommand("mod", "edit", "-replace", module+"="+tree, modfile)
	return modfile, err
}
