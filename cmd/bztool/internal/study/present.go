package study

import (
	"fmt"
	"slices"

	"github.com/bzip2/bzip2/internal/codec/tables"
)

const (
	changeAxis  = "size against bzip2 -9, %"
	changeAbout = " Figures are the compressed size against bzip2 -9, in percent."
)

// bytesRow is a row of file sizes. Their total is the sum of the padded files.
func (p presenter) bytesRow(label string, size func(*Result) int64) Row {
	return p.row(label, "%.0f", func(r *Result) float64 {
		if slices.Contains(p.files, r) {
			return float64(size(r))
		}
		total := int64(0)
		for _, file := range p.files {
			total += size(file)
		}
		return float64(total)
	})
}

func (p presenter) searches() Section {
	reference := p.bytesRow("bzip2 -9", func(r *Result) int64 { return wholeBytes(r.Searches.Bzip2) })
	sizes := []Row{p.bytesRow("input", func(r *Result) int64 { return r.Size }), reference}
	var changes []Row
	var names []string
	for _, search := range []struct {
		name   string
		listed bool // in bytes too
		size   func(*Result) int64
	}{
		{"default", true, func(r *Result) int64 { return wholeBytes(r.Searches.Default) }},
		{"better, uncut", false, func(r *Result) int64 { return wholeBytes(r.Searches.BetterTables) }},
		{"better", true, func(r *Result) int64 { return r.Searches.Better }},
		{"best, uncut", false, func(r *Result) int64 { return wholeBytes(r.Searches.BestTables) }},
		{"best", true, func(r *Result) int64 { return r.Searches.Best }},
	} {
		row := own(p.bytesRow("our "+search.name, search.size))
		if search.listed {
			sizes = append(sizes, row)
		}
		change := Row{Label: row.Label + ", %", Format: "%+.2f", Own: true}
		for column, size := range row.Values {
			change.Values = append(change.Values, 100*(size/reference.Values[column]-1))
		}
		changes, names = append(changes, change), append(names, search.name)
	}
	plot := p.bars(changeAxis, changes)
	plot.XLabel, plot.Categories = "our effort", names
	return Section{
		ID: "searches", Title: "Searches",
		About: "Sizes in bytes from bzip2's search and from this library's three efforts, then ours against bzip2's. All are valid bzip2. The higher efforts also cut blocks where the data changes; uncut is what their tables gain alone.",
		Rows:  append(sizes, changes...),
		Plot:  plot,
	}
}

func (p presenter) runLengths() Section {
	s := Section{
		ID: "run-length", Title: "Run length after the transform",
		About: "The mean length of a run of equal bytes in the last column, when only the start of the file is compressed.",
		Plot:  Plot{XLabel: "start of the file, %", YLabel: "mean run length, bytes", LogY: true},
	}
	for i, share := range prefixes {
		s.Plot.X = append(s.Plot.X, float64(share))
		s.Rows = append(s.Rows, p.row(fmt.Sprintf("first %d%%", share), "%.2f", func(r *Result) float64 {
			return ratio(r.Prefixes[i].Bytes, r.Prefixes[i].Runs)
		}))
	}
	s.Plot.Series = p.series(s.Rows)
	return s
}

func (p presenter) histograms() Section {
	share := func(label string, count func(*Result) int64) Row {
		return p.row(label+", %", "%.1f", func(r *Result) float64 { return percent(count(r), sum(r.ByteCounts[:])) })
	}
	s := Section{
		ID: "histograms", Title: "Bytes and ranks",
		About: "How often each byte value goes into the transform, and each rank comes out of move-to-front. Entropy is in bits a byte. The plot is of all files together.",
		Rows: []Row{
			share("commonest byte", func(r *Result) int64 { return slices.Max(r.ByteCounts[:]) }),
			share("rank 0", func(r *Result) int64 { return r.RankCounts[0] }),
			share("rank 1", func(r *Result) int64 { return r.RankCounts[1] }),
			share("ranks 2-15", func(r *Result) int64 { return sum(r.RankCounts[2:16]) }),
			share("ranks 16-255", func(r *Result) int64 { return sum(r.RankCounts[16:]) }),
			p.row("entropy of bytes", "%.2f", func(r *Result) float64 { return entropy(r.ByteCounts[:]) }),
			p.row("entropy of ranks", "%.2f", func(r *Result) float64 { return entropy(r.RankCounts[:]) }),
		},
		Plot: Plot{XLabel: "byte value or rank", YLabel: "share, %", LogY: true, Series: []Series{{Name: "bytes"}, {Name: "ranks"}}},
	}
	all := p.columns[len(p.columns)-1]
	for value := range all.ByteCounts {
		s.Plot.X = append(s.Plot.X, float64(value))
		for i, counts := range [][]int64{all.ByteCounts[:], all.RankCounts[:]} {
			s.Plot.Series[i].Y = append(s.Plot.Series[i].Y, percent(counts[value], sum(counts)))
		}
	}
	return s
}

func (p presenter) zeroRuns() Section {
	rows := []Row{p.change("no zero runs", func(r *Result) int64 { return r.WithoutZeroRuns }), p.ownChange()}
	return Section{
		ID: "zero-runs", Title: "Zero-run coding",
		About: "Without RUNA and RUNB, every rank 0 is a symbol of its own." + changeAbout,
		Rows:  rows, Plot: p.bars(changeAxis, rows[:1]),
	}
}

func (p presenter) tableShares() Section {
	var rows []Row
	for table := range tables.MaxTables {
		share := func(r *Result) float64 { return percent(r.GroupsPerTable[table], r.SelectorCodes.Selectors) }
		row := p.row(fmt.Sprint("table ", table), "%.2f", share)
		if len(p.files) > 1 {
			weighted, all := 0.0, p.columns[len(p.files)]
			for _, file := range p.files {
				if file.Size > 0 {
					weighted += share(file) * float64(file.Size)
				}
			}
			row.Values[len(p.files)] = weighted / float64(all.Size)
		}
		rows = append(rows, row)
	}
	return Section{
		ID: "table-shares", Title: "Share of groups per table",
		About: "The percentage of groups that select each of six tables. Table 5 starts from the band of the lowest symbols. Several files are weighted by their sizes.",
		Rows:  rows, Plot: p.bars("share of groups, %", rows),
	}
}

func (p presenter) selectorCodes() Section {
	each := func(label string, bits func(SelectorCodes) int64) Row {
		return p.row(label, "%.3f", func(r *Result) float64 { return ratio(bits(r.SelectorCodes), r.SelectorCodes.Selectors) })
	}
	rows := []Row{
		each("unary", func(s SelectorCodes) int64 { return s.Unary }),
		each("binary", func(s SelectorCodes) int64 { return s.Binary }),
		each("move-to-front", func(s SelectorCodes) int64 { return s.MoveToFront }),
		own(each("our default", func(s SelectorCodes) int64 { return s.Default })),
	}
	return Section{
		ID: "selectors", Title: "Selector code",
		About: "Bits per selector among six tables: the table's number in unary, in binary, and as the format has it, a move-to-front rank in unary. Our search keeps that code but counts its cost.",
		Rows:  rows, Plot: p.bars("bits per selector", rows),
	}
}

// sweep completes a section whose experiment varies one number.
func (p presenter) sweep(s Section, variants func(*Result) []Variant) Section {
	for i, variant := range variants(p.columns[0]) {
		s.Plot.X = append(s.Plot.X, float64(variant.Setting))
		s.Rows = append(s.Rows, p.change(fmt.Sprint(variant.Setting), func(r *Result) int64 { return variants(r)[i].Bits }))
	}
	ours := p.ownChange()
	s.Plot.YLabel, s.Plot.Series, s.Plot.Own = changeAxis, p.series(s.Rows), &ours.Values[len(ours.Values)-1]
	s.About, s.Rows = s.About+changeAbout, append(s.Rows, ours)
	return s
}

func (p presenter) tableCounts() Section {
	return p.sweep(Section{
		ID: "table-count", Title: "Number of tables",
		About: "From 1 to 16 tables, with selectors in binary. The format allows 2 to 6.",
		Plot:  Plot{XLabel: "tables"},
	}, func(r *Result) []Variant { return r.TableCounts[:] })
}

func (p presenter) passes() Section {
	return p.sweep(Section{
		ID: "passes", Title: "Refinement passes",
		About: "A pass gives each group to its cheapest table, then rebuilds the tables. bzip2 runs four.",
		Plot:  Plot{XLabel: "passes"},
	}, func(r *Result) []Variant { return r.Passes[:] })
}

func (p presenter) groupSizes() Section {
	return p.sweep(Section{
		ID: "group-size", Title: "Group size",
		About: "The number of symbols that share a selector. The format has 50.",
		Plot:  Plot{XLabel: "symbols per group", LogX: true},
	}, func(r *Result) []Variant { return r.GroupSizes[:] })
}

func (p presenter) lengthCodes() Section {
	steps := func(label string, from, to int) Row {
		return p.row(label+", %", "%.1f", func(r *Result) float64 {
			return percent(sum(r.LengthCodes.Steps[from:to]), sum(r.LengthCodes.Steps[:]))
		})
	}
	each := func(label string, bits func(LengthCodes) int64) Row {
		return p.row(label, "%.0f", func(r *Result) float64 { return float64(bits(r.LengthCodes)) })
	}
	against := func(label string, bits func(LengthCodes) int64) Row {
		return p.row(label, "%+.1f", func(r *Result) float64 {
			return percent(bits(r.LengthCodes)-r.LengthCodes.Bzip2, r.LengthCodes.Bzip2)
		})
	}
	signed := func(l LengthCodes) int64 { return l.Signed }
	changes := []Row{
		against("signed, % of tables", signed),
		own(against("ours, % of tables", func(l LengthCodes) int64 { return l.Default })),
	}
	plot := p.bars("stored tables against bzip2's, %", changes)
	plot.Categories = []string{"signed code", "our default"}
	return Section{
		ID: "length-code", Title: "Code for the code lengths",
		About: "A table is stored as the steps from one code length to the next. A step of 0, 1, 2, 3 costs 1, 3, 5, 7 bits in bzip2, and 1, 3, 4, 5 in a code with a sign bit. Our search keeps bzip2's code but evens out the lengths.",
		Rows: []Row{
			steps("steps of 0", 0, 1), steps("steps of 1", 1, 2), steps("larger steps", 2, longestCode),
			each("bzip2, bits", func(l LengthCodes) int64 { return l.Bzip2 }), each("signed, bits", signed),
			p.row("signed, % of file", "%+.3f", func(r *Result) float64 {
				return percent(r.LengthCodes.Signed-r.LengthCodes.Bzip2, r.Searches.Bzip2)
			}),
			changes[0], changes[1],
		},
		Plot: plot,
	}
}

func (p presenter) starts() Section {
	rows := []Row{
		p.change("bands, shrinking", func(r *Result) int64 { return r.Starts.BandsShrinking }),
		p.change("ranks", func(r *Result) int64 { return r.Starts.Ranks }),
		p.change("ranks, shrinking", func(r *Result) int64 { return r.Starts.RanksShrinking }),
		p.ownChange(),
	}
	return Section{
		ID: "starts", Title: "A better start, and shrinking groups",
		About: "Four passes, starting from bzip2's bands of the alphabet or, for the work of one more, from groups sorted by the size of their ranks. Shrinking groups have 800, 200, 100 and then 50 symbols." + changeAbout,
		Rows:  rows, Plot: p.bars(changeAxis, rows),
	}
}
