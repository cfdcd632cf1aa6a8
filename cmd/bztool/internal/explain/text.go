package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/internal/codec/tables"
)

const (
	lineWidth  = 78
	shownWidth = 40 // of a rotation or a list
)

// A stepWriter gathers the lines of a step. Tabs separate the cells of a table.
type stepWriter struct{ *tabwriter.Writer }

func (w stepWriter) line(format string, args ...any) { fmt.Fprintf(w, format+"\n", args...) }

// wrap writes words after a label, in as many lines as they need.
func (w stepWriter) wrap(label, separator string, words []string) {
	fmt.Fprint(w, terminal.Wrap(fmt.Sprintf("  %-8s ", label), separator, words, lineWidth))
}

// Steps returns the trace for people: a few lines of text for each step.
func (t *Trace) Steps() (steps []string) {
	for i, write := range []func(stepWriter){
		t.writeRuns, t.writeRotations, t.writeRanks, t.writeZeroRuns, t.writeTables, t.writeFields, t.writeBack,
	} {
		var b strings.Builder
		w := stepWriter{tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)}
		fmt.Fprintf(w, "%d. ", i+1)
		write(w)
		w.Flush()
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

func (t *Trace) writeRuns(w stepWriter) {
	w.line("RLE1: four equal bytes are followed by a count of further copies\n")
	w.wrap("input", "", spell(t.Input...))
	w.wrap("RLE1", "", spell(t.RLE1...))
	w.line("\n  Length: %d before, %d after.", len(t.Input), len(t.RLE1))
}

func (t *Trace) writeRotations(w stepWriter) {
	w.line("Burrows–Wheeler transform: sort the rotations and keep their last bytes\n")
	w.line("  row\trotation\tlast")
	twice := slices.Concat(t.RLE1, t.RLE1)
	for row, start := range t.Rotations {
		mark := ""
		if row == t.Origin {
			mark = "  <- origin"
		}
		w.line("  %3d\t%s\t%s%s", row, spellStart(twice[start:start+len(t.RLE1)]), spell(t.Column[row])[0], mark)
	}
	w.line("")
	w.wrap("column", "", spell(t.Column...))
}

func (t *Trace) writeRanks(w stepWriter) {
	w.line("Move-to-front: write each byte's rank in a list, then move it to the front\n")
	w.line("  byte\tlist\trank")
	list := slices.Clone(t.Alphabet)
	for i, rank := range t.Ranks {
		w.line("  %s\t%s\t%d", spell(t.Column[i])[0], spellStart(list), rank)
		copy(list[1:], list[:rank])
		list[0] = t.Column[i]
	}
	w.line("")
	w.wrap("ranks", " ", numbers(t.Ranks))
}

func (t *Trace) writeZeroRuns(w stepWriter) {
	w.line("Zero runs: write their lengths in base 2, with the digits A = 1 and B = 2\n")
	var zeros []run
	for _, r := range runsOf(t.Symbols[:len(t.Symbols)-1]) {
		if r.rank == 0 {
			zeros = append(zeros, r)
		}
	}
	slices.SortFunc(zeros, func(a, b run) int { return cmp.Compare(a.length, b.length) })
	zeros = slices.CompactFunc(zeros, func(a, b run) bool { return a.length == b.length })
	if len(zeros) > 0 {
		w.line("  zeros\tdigits\tvalue")
		for _, r := range zeros {
			var terms []string
			for place, digit := range r.symbols {
				terms = append(terms, fmt.Sprintf("%d×%d", digit+1, 1<<place))
			}
			w.line("  %d\t%s\t%s", r.length, strings.Join(t.names(r.symbols...), " "), strings.Join(terms, " + "))
		}
		w.line("")
	}
	w.wrap("symbols", " ", t.names(t.Symbols...))
}

func (t *Trace) writeTables(w stepWriter) {
	w.line("Huffman tables: each group of %d symbols selects one\n", tables.GroupSize)
	counts := make([]int, len(t.Alphabet)+2)
	for _, symbol := range t.Symbols {
		counts[symbol]++
	}
	heading := "  symbol\tcount"
	for i := range t.Tables {
		heading += fmt.Sprint("\ttable ", i)
	}
	w.line("%s", heading)
	for symbol, count := range counts {
		row := fmt.Sprintf("  %s\t%d", t.names(uint16(symbol))[0], count)
		for _, table := range t.Tables {
			row += "\t" + table.Codes[symbol]
		}
		w.line("%s", row)
	}
	w.line("")
	w.wrap("selected", " ", numbers(t.Selectors))
}

func (t *Trace) writeFields(w stepWriter) {
	w.line("The file, field by field\n")
	for _, f := range t.Fields {
		w.line("  bit %-4d %s: %s", f.Start, f.Name, f.Meaning)
		w.wrap("", " ", f.words)
	}
	w.line("")
	w.wrap("file", " ", strings.Fields(fmt.Sprintf("% x", []byte(t.File))))
	w.line("\n  Length: %d bytes.", len(t.File))
}

func (t *Trace) writeBack(w stepWriter) {
	back := &t.Back
	w.line("The way back\n")
	w.line("  The tables turn the bits into symbols, and the list turns those into bytes.\n")
	w.wrap("symbols", " ", t.names(back.Symbols...))
	w.wrap("column", "", spell(back.Column...))

	w.line("\n  Sorting the column gives each row's first byte. From a row that starts with")
	w.line("  the k-th copy of a byte, go to the row that ends with the k-th copy. This is")
	w.line("  the inverse of the LF mapping.\n")
	next := make([]int, len(back.Column))
	for row := range next {
		next[row] = row
	}
	slices.SortStableFunc(next, func(a, b int) int { return cmp.Compare(back.Column[a], back.Column[b]) })
	w.line("  row\tfirst\tlast\tnext")
	for row, to := range next {
		w.line("  %3d\t%s\t%s\t%d", row, spell(back.Column[to])[0], spell(back.Column[row])[0], to)
	}
	path := []int{t.Origin}
	for len(path) < len(next) {
		path = append(path, next[path[len(path)-1]])
	}
	w.line("\n  From the origin on, the rows' first bytes spell the RLE1 text.\n")
	w.wrap("rows", " ", numbers(path))
	w.wrap("RLE1", "", spell(back.RLE1...))
	w.wrap("output", "", spell(back.Output...))
	w.wrap("CRC", "", []string{back.CRC})
}
