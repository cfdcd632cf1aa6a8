package study

import (
	"fmt"
	"math"
	"slices"

	"github.com/bzip2/bzip2/cmd/internal/terminal"
)

// A Section presents an experiment: as a table, with a column for each file, and
// as a plot.
type Section struct {
	ID, Title string
	About     string // what is varied, and what the figures are
	Columns   []string
	Rows      []Row
	Plot      Plot
}

// A Row has a value for each column. NaN stands for none, as of an empty file.
type Row struct {
	Label  string
	Format string
	Values []float64
	Own    bool // is of this library's searches
}

// Cell returns a value as text.
func (r Row) Cell(column int) string {
	if math.IsNaN(r.Values[column]) {
		return "-"
	}
	return fmt.Sprintf(r.Format, r.Values[column])
}

// A Plot has lines over X or, if it has Categories, bars.
type Plot struct {
	XLabel, YLabel string
	X              []float64
	Categories     []string
	LogX, LogY     bool
	Series         []Series

	// Own, if set, is the level of our default search, for all files together.
	Own *float64
}

// A Series has a value for each X or category. Some may be NaN.
type Series struct {
	Name  string
	Y     []float64
	Total bool // of several files
}

// MaxPlotted is how many files a plot can tell apart. It shows the first ones.
const MaxPlotted = 8

// A presenter makes sections of the files' results and, if they are several, of
// their total, which then comes last.
type presenter struct {
	files, columns []*Result
	names          []string
}

// Sections presents the results of one or more files.
func Sections(results []*Result) []Section {
	p := presenter{files: results, columns: results}
	if len(results) > 1 {
		p.columns = append(slices.Clip(results), Total(results))
	}
	for _, r := range p.columns {
		p.names = append(p.names, terminal.Escape(r.Name))
	}
	sections := []Section{
		p.searches(), p.runLengths(), p.histograms(), p.zeroRuns(), p.tableShares(), p.selectorCodes(),
		p.tableCounts(), p.passes(), p.groupSizes(), p.lengthCodes(), p.starts(),
	}
	for i := range sections {
		sections[i].Columns = p.names
	}
	return sections
}

func (p presenter) row(label, format string, value func(*Result) float64) Row {
	row := Row{Label: label, Format: format}
	for _, r := range p.columns {
		row.Values = append(row.Values, value(r))
	}
	return row
}

func own(row Row) Row {
	row.Own = true
	return row
}

// change is a row of sizes, in percent above bzip2's.
func (p presenter) change(label string, bits func(*Result) int64) Row {
	return p.row(label, "%+.2f", func(r *Result) float64 { return percent(bits(r)-r.Searches.Bzip2, r.Searches.Bzip2) })
}

func (p presenter) ownChange() Row {
	return own(p.change("our default", func(r *Result) int64 { return r.Searches.Default }))
}

// series turns the rows' columns into series.
func (p presenter) series(rows []Row) (all []Series) {
	for column, name := range p.names {
		s := Series{Name: name, Total: column == len(p.files)}
		for _, row := range rows {
			s.Y = append(s.Y, row.Values[column])
		}
		if column < MaxPlotted || s.Total {
			all = append(all, s)
		}
	}
	return all
}

func (p presenter) bars(yLabel string, rows []Row) Plot {
	plot := Plot{YLabel: yLabel, Series: p.series(rows)}
	for _, row := range rows {
		plot.Categories = append(plot.Categories, row.Label)
	}
	return plot
}

func ratio(part, whole int64) float64 {
	if whole == 0 {
		return math.NaN()
	}
	return float64(part) / float64(whole)
}

func percent(part, whole int64) float64 { return 100 * ratio(part, whole) }

func sum(counts []int64) (total int64) {
	for _, count := range counts {
		total += count
	}
	return total
}

// entropy returns the bits that a symbol needs on average, if each is coded alone.
func entropy(counts []int64) (bits float64) {
	total := sum(counts)
	if total == 0 {
		return math.NaN()
	}
	for _, count := range counts {
		if count > 0 {
			bits += ratio(count, total) * math.Log2(ratio(total, count))
		}
	}
	return bits
}

func wholeBytes(bits int64) int64 { return (bits + 7) / 8 }
