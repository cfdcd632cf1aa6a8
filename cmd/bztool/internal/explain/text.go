package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"github.com/bzip2/bzip2/internal/tables"
)

const (
	lineWidth  = 78
	shownWidth = 40 // of a rotation or a list
)

// A page gathers the lines of a step. Tabs separate the cells of a table.
type page struct{ *tabwriter.Writer }

func (p page) line(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

// wrap writes words after a label, in as many lines as they need.
func (p page) wrap(label, separator string, words []string) {
	line := fmt.Sprintf("  %-8s ", label)
	for i, word := range words {
		if i > 0 && utf8.RuneCountInString(line+separator+word) > lineWidth {
			p.line("%s", line)
			line = strings.Repeat(" ", 11)
		} else if i > 0 {
			line += separator
		}
		line += word
	}
	p.line("%s", line)
}

// Steps returns the trace for people: a few lines of text for each step.
func (t *Trace) Steps() (steps []string) {
	for i, write := range []func(page){
		t.writeRuns, t.writeRotations, t.writeRanks, t.writeZeroRuns, t.writeTables, t.writeFields, t.writeBack,
	} {
		var b strings.Builder
		p := page{tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)}
		fmt.Fprintf(p, "%d. ", i+1)
		write(p)
		p.Flush()
		steps = append(steps, b.String())
	}
	return steps
}

// spell shows each byte so that it can be seen, and is no command to a terminal.
func spell(data ...byte) (words []string) {
	for _, b := range data {
		switch {
		case b == ' ':
			words = append(words, "·")
		case b == '\\':
			words = append(words, `\\`)
		case b > ' ' && b <= '~':
			words = append(words, string(rune(b)))
		default:
			words = append(words, fmt.Sprintf(`\x%02x`, b))
		}
	}
	return words
}

// spellStart is spell for as many bytes as fit in a table's cell.
func spellStart(data []byte) (text string) {
	for _, b := range data {
		word := spell(b)[0]
		if utf8.RuneCountInString(text+word) > shownWidth {
			return text + "…"
		}
		text += word
	}
	return text
}

func numbers[N byte | int](values []N) []string {
	return strings.Fields(strings.Trim(fmt.Sprint(values), "[]"))
}

// names spells symbols: a run digit, a rank or the end.
func (t *Trace) names(symbols ...uint16) (words []string) {
	for _, symbol := range symbols {
		switch {
		case symbol <= runB:
			words = append(words, string(rune('A'+symbol)))
		case int(symbol) == len(t.Alphabet)+1:
			words = append(words, "end")
		default:
			words = append(words, fmt.Sprint(symbol-1))
		}
	}
	return words
}

func (t *Trace) writeRuns(p page) {
	p.line("RLE1: four equal bytes are followed by a count of further copies\n")
	p.wrap("input", "", spell(t.Input...))
	p.wrap("RLE1", "", spell(t.RLE1...))
	p.line("\n  Length: %d before, %d after.", len(t.Input), len(t.RLE1))
}

func (t *Trace) writeRotations(p page) {
	p.line("Burrows–Wheeler transform: sort the rotations and keep their last bytes\n")
	p.line("  row\trotation\tlast")
	twice := slices.Concat(t.RLE1, t.RLE1)
	for row, start := range t.Rotations {
		mark := ""
		if row == t.Origin {
			mark = "  <- origin"
		}
		p.line("  %3d\t%s\t%s%s", row, spellStart(twice[start:start+len(t.RLE1)]), spell(t.Column[row])[0], mark)
	}
	p.line("")
	p.wrap("column", "", spell(t.Column...))
}

func (t *Trace) writeRanks(p page) {
	p.line("Move-to-front: write each byte's rank in a list, then move it to the front\n")
	p.line("  byte\tlist\trank")
	list := slices.Clone(t.Alphabet)
	for i, rank := range t.Ranks {
		p.line("  %s\t%s\t%d", spell(t.Column[i])[0], spellStart(list), rank)
		copy(list[1:], list[:rank])
		list[0] = t.Column[i]
	}
	p.line("")
	p.wrap("ranks", " ", numbers(t.Ranks))
}

func (t *Trace) writeZeroRuns(p page) {
	p.line("Zero runs: write their lengths in base 2, with the digits A = 1 and B = 2\n")
	var zeros []run
	for _, r := range runsOf(t.Symbols[:len(t.Symbols)-1]) {
		if r.rank == 0 {
			zeros = append(zeros, r)
		}
	}
	slices.SortFunc(zeros, func(a, b run) int { return cmp.Compare(a.length, b.length) })
	zeros = slices.CompactFunc(zeros, func(a, b run) bool { return a.length == b.length })
	if len(zeros) > 0 {
		p.line("  zeros\tdigits\tvalue")
		for _, r := range zeros {
			var terms []string
			for place, digit := range r.symbols {
				terms = append(terms, fmt.Sprintf("%d×%d", digit+1, 1<<place))
			}
			p.line("  %d\t%s\t%s", r.length, strings.Join(t.names(r.symbols...), " "), strings.Join(terms, " + "))
		}
		p.line("")
	}
	p.wrap("symbols", " ", t.names(t.Symbols...))
}

func (t *Trace) writeTables(p page) {
	p.line("Huffman tables: each group of %d symbols selects one\n", tables.GroupSize)
	counts := make([]int, len(t.Alphabet)+2)
	for _, symbol := range t.Symbols {
		counts[symbol]++
	}
	heading := "  symbol\tcount"
	for i := range t.Tables {
		heading += fmt.Sprint("\ttable ", i)
	}
	p.line("%s", heading)
	for symbol, count := range counts {
		row := fmt.Sprintf("  %s\t%d", t.names(uint16(symbol))[0], count)
		for _, table := range t.Tables {
			row += "\t" + table.Codes[symbol]
		}
		p.line("%s", row)
	}
	p.line("")
	p.wrap("selected", " ", numbers(t.Selectors))
}

func (t *Trace) writeFields(p page) {
	p.line("The file, field by field\n")
	for _, f := range t.Fields {
		p.line("  bit %-4d %s: %s", f.Start, f.Name, f.Meaning)
		p.wrap("", " ", f.words)
	}
	p.line("")
	p.wrap("file", " ", strings.Fields(fmt.Sprintf("% x", []byte(t.File))))
	p.line("\n  Length: %d bytes.", len(t.File))
}

func (t *Trace) writeBack(p page) {
	back := &t.Back
	p.line("The way back\n")
	p.line("  The tables turn the bits into symbols, and the list turns those into bytes.\n")
	p.wrap("symbols", " ", t.names(back.Symbols...))
	p.wrap("column", "", spell(back.Column...))

	p.line("\n  Sorting the column gives each row's first byte. From a row that starts with")
	p.line("  the k-th copy of a byte, go to the row that ends with the k-th copy. This is")
	p.line("  the inverse of the LF mapping.\n")
	next := make([]int, len(back.Column))
	for row := range next {
		next[row] = row
	}
	slices.SortStableFunc(next, func(a, b int) int { return cmp.Compare(back.Column[a], back.Column[b]) })
	p.line("  row\tfirst\tlast\tnext")
	for row, to := range next {
		p.line("  %3d\t%s\t%s\t%d", row, spell(back.Column[to])[0], spell(back.Column[row])[0], to)
	}
	path := []int{t.Origin}
	for len(path) < len(next) {
		path = append(path, next[path[len(path)-1]])
	}
	p.line("\n  From the origin on, the rows' first bytes spell the RLE1 text.\n")
	p.wrap("rows", " ", numbers(path))
	p.wrap("RLE1", "", spell(back.RLE1...))
	p.wrap("output", "", spell(back.Output...))
	p.wrap("CRC", "", []string{back.CRC})
}
