package main

// This file compares two builds of the library.

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/report"

	library "github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/wzip"
)

// Short runs in many rounds pair better than long ones, so two builds get only the
// start of a large input.
const (
	pairedSize = 8 * blockSize
	wzipSize   = 4 << 20       // one block of the default size
	effortSize = 2 * blockSize // the best effort is several times slower
)

// A pairedRow is a row of the table that -against prints.
type pairedRow struct {
	name, title string
	inputs      func(s *suite, all []*input) []*input
	codec       probe.Codec
	purego      bool
}

var pairedRows = []pairedRow{
	{"records", "Records", recordInputs, ourDefault, false},
	{"purego", "Records, `purego`", recordInputs, ourDefault, true},
	{"others", "The other files and kinds", otherInputs, ourDefault, false},
	{"level1", "Level 1", upTo(pairedSize), probe.Codec{Library: probe.Ours, Level: 1}, false},
	{"messages", "Messages, reused", messageInputs, ourDefault, false},
	{"messages", "Messages, new", messageInputs, probe.Codec{Library: probe.Ours, Level: 9, Fresh: true}, false},
	{"efforts", "`EffortBetter`", upTo(effortSize), probe.Codec{Library: probe.Ours, Level: 9, Effort: library.EffortBetter}, false},
	{"efforts", "`EffortBest`", upTo(effortSize), probe.Codec{Library: probe.Ours, Level: 9, Effort: library.EffortBest}, false},
	{"wzip", "wzip, `Gamma`", upTo(wzipSize), probe.Codec{Library: probe.Wzip, Coder: wzip.Gamma}, false},
	{"wzip", "wzip, `Adaptive`", upTo(wzipSize), probe.Codec{Library: probe.Wzip, Coder: wzip.Adaptive}, false},
	{"hard", "Hard inputs", func(s *suite, _ []*input) []*input { return s.hardInputs() }, ourDefault, false},
}

// wholeTitle is that of a last row, which sums up two of these.
const wholeTitle = "Records and the others"

// upTo returns the start of every input. It leaves out the one with far repeats, whose
// start is that of the executables.
func upTo(size int) func(*suite, []*input) []*input {
	return func(s *suite, all []*input) (inputs []*input) {
		for _, in := range all {
			if in.Name != corpus.FarRepeatsName {
				file := in.File
				file.Data = file.Data[:min(len(file.Data), size/s.shrink)]
				inputs = append(inputs, inputOf(file))
			}
		}
		return inputs
	}
}

func recordInputs(s *suite, all []*input) []*input {
	return slices.DeleteFunc(upTo(pairedSize)(s, all), func(in *input) bool { return in.Group != corpus.Records })
}

func otherInputs(s *suite, all []*input) []*input {
	return slices.DeleteFunc(upTo(pairedSize)(s, all), func(in *input) bool { return in.Group == corpus.Records })
}

func messageInputs(s *suite, _ []*input) []*input { return s.messageInputs() }

// A comparison has a trial for each input, of a base and then of the build to judge.
type comparison struct {
	title  string
	trials []*trial
}

const baseIndex, judgedIndex = 0, 1

func newComparison(title string, inputs []*input, c probe.Codec, baseBuild, judgedBuild string) comparison {
	result := comparison{title: title}
	for _, in := range inputs {
		codecs := []codec{baseIndex: {baseBuild, c}, judgedIndex: {judgedBuild, c}}
		result.trials = append(result.trials, &trial{in: in, codecs: codecs, sameStreams: true})
	}
	return result
}

func (s *suite) againstSection() (string, error) {
	if err := s.buildPairedProbes(); err != nil {
		return "", err
	}
	all, err := s.allInputs()
	if err != nil {
		return "", err
	}
	var comparisons []comparison
	var trials []*trial
	whole := comparison{title: wholeTitle}
	for _, row := range s.rows {
		base, judged := otherProbe, thisProbe
		if row.purego {
			base, judged = otherPuregoProbe, puregoProbe
		}
		c := newComparison(row.title, row.inputs(s, all), row.codec, base, judged)
		comparisons = append(comparisons, c)
		trials = append(trials, c.trials...)
		if row.name == "records" || row.name == "others" {
			whole.trials = append(whole.trials, c.trials...)
		}
	}
	if err := s.timeTrials(trials); err != nil {
		return "", err
	}
	table := report.NewTable("Against "+report.Text(s.against), ">Compress", "Least", ">Decompress", "Least", ">Size", "Largest")
	for _, c := range comparisons {
		table.Add(c.summary()...)
		s.details += c.details()
	}
	if len(whole.trials) == len(upTo(pairedSize)(s, all)) {
		table.Add(whole.summary()...)
	}
	return table.String(), nil
}

// buildPairedProbes builds those that the chosen rows need, besides thisProbe.
func (s *suite) buildPairedProbes() error {
	other, err := s.otherTreeFlags()
	if err != nil {
		return err
	}
	builds := map[string][]string{otherProbe: other}
	if slices.ContainsFunc(s.rows, func(r pairedRow) bool { return r.purego }) {
		builds[puregoProbe] = puregoFlags
		builds[otherPuregoProbe] = slices.Concat(other, puregoFlags)
	}
	for build, flags := range builds {
		if err := s.buildProbe(build, flags...); err != nil {
			return err
		}
	}
	return nil
}

func (s *suite) kernelsSection() (string, error) {
	if err := s.buildProbe(puregoProbe, puregoFlags...); err != nil {
		return "", err
	}
	all, err := s.allInputs()
	if err != nil {
		return "", err
	}
	c := newComparison("Against `purego`", upTo(pairedSize)(s, all), ourDefault, puregoProbe, thisProbe)
	if err := s.timeTrials(c.trials); err != nil {
		return "", err
	}
	return c.details(), nil
}

// speedUp returns how many times as fast as the base the judged build is. It compares
// within each round, since a machine that slows down for a while slows both runs.
func (t *trial) speedUp(d direction) float64 {
	ratios := t.timings[baseIndex].seconds(d)
	for round, seconds := range t.timings[judgedIndex].seconds(d) {
		ratios[round] /= seconds
	}
	return median(ratios)
}

// growth returns by how many percent the judged build's output is larger.
func (t *trial) growth() float64 {
	return report.Change(t.timings[judgedIndex].size(), t.timings[baseIndex].size())
}

func (c comparison) meanSpeedUp(d direction) string {
	return "**" + report.Times(geometricMean(each(c.trials, func(t *trial) float64 { return t.speedUp(d) }))) + "**"
}

// summary returns a row: for each direction and then for size, the figure of all
// inputs and that of the worst.
func (c comparison) summary() []string {
	row := []string{c.title}
	for _, d := range directions {
		worst := slices.MinFunc(c.trials, func(a, b *trial) int { return cmp.Compare(a.speedUp(d), b.speedUp(d)) })
		row = append(row, c.meanSpeedUp(d), report.Times(worst.speedUp(d))+" on "+report.Text(worst.in.Name))
	}
	var judged, base int
	for _, t := range c.trials {
		judged += t.timings[judgedIndex].size()
		base += t.timings[baseIndex].size()
	}
	worst := slices.MaxFunc(c.trials, func(a, b *trial) int { return cmp.Compare(a.growth(), b.growth()) })
	return append(row, fmt.Sprintf("%+.3f%%", report.Change(judged, base)), fmt.Sprintf("%+.3f%% on %s", worst.growth(), report.Text(worst.in.Name)))
}

func (c comparison) details() string {
	table := report.NewTable(c.title, ">Compress, MB/s", ">Base", ">Speed-up", ">Decompress, MB/s", ">Base", ">Speed-up", ">Bytes", ">Base")
	for _, t := range c.trials {
		row := []string{t.in.String()}
		for _, d := range directions {
			row = append(row, report.Number(t.speed(judgedIndex, d)), report.Number(t.speed(baseIndex, d)), report.Times(t.speedUp(d)))
		}
		table.Add(append(row, report.Count(t.timings[judgedIndex].size()), report.Count(t.timings[baseIndex].size()))...)
	}
	table.Add("Geometric mean", "", "", c.meanSpeedUp(compressing), "", "", c.meanSpeedUp(decompressing), "", "")
	return table.String()
}
