// Package report turns measurements into Markdown tables and SVG charts, and
// puts them into a document.
package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A Table is rows of Markdown cells, of which the first is the heading.
type Table struct {
	rows  [][]string
	right []bool
}

// NewTable starts a table. A heading that begins with ">" makes a column that
// is aligned to the right.
func NewTable(headings ...string) *Table {
	t := &Table{rows: make([][]string, 1)}
	for _, heading := range headings {
		heading, right := strings.CutPrefix(heading, ">")
		t.rows[0], t.right = append(t.rows[0], heading), append(t.right, right)
	}
	return t
}

// Add adds a row, with a cell for each column.
func (t *Table) Add(cells ...string) { t.rows = append(t.rows, cells) }

// String pads the cells, so that the table can also be read in a terminal. It
// ends with an empty line.
func (t *Table) String() string {
	widths := make([]int, len(t.right))
	for _, row := range t.rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell), 2)
		}
	}
	var b strings.Builder
	for n, row := range t.rows {
		var rule strings.Builder
		for i, width := range widths {
			format, end := "| %-*s ", "-"
			if t.right[i] {
				format, end = "| %*s ", ":"
			}
			fmt.Fprintf(&b, format, width, row[i])
			rule.WriteString("|" + strings.Repeat("-", width+1) + end)
		}
		b.WriteString("|\n")
		if n == 0 {
			b.WriteString(rule.String() + "|\n")
		}
	}
	return b.String() + "\n"
}

// Text returns Markdown that shows s as it is.
func Text(s string) string {
	var b strings.Builder
	for _, r := range Escape(s) {
		if strings.ContainsRune("\\`*_[]<>|&~$#!", r) {
			b.WriteByte('\\')
		}
		b.WriteRune(r)
	}
	return b.String()
}

// Count writes a number that is not negative with commas.
func Count[T int | int64](n T) string {
	s := strconv.FormatInt(int64(n), 10)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Number writes three significant digits, or all those of a larger integer.
func Number(x float64) string {
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return "–"
	case x >= 99.95 || x == 0: // from there on, three digits have no decimals
		return Count(int64(math.Round(x)))
	}
	const roundingUp = 1.0005 // 9.996 is written as 10.0, with the decimals of the next power
	exponent := int(math.Floor(math.Log10(math.Abs(x) * roundingUp)))
	return strconv.FormatFloat(x, 'f', 2-exponent, 64)
}

// Bytes writes an amount of memory or data in decimal units.
func Bytes[T int | int64](n T) string {
	if n < 1000 {
		return fmt.Sprintf("%d B", n)
	}
	x, units := float64(n)/1000, "kMG"
	for ; x >= 999.5 && len(units) > 1; units = units[1:] {
		x /= 1000
	}
	return Number(x) + " " + units[:1] + "B"
}

// Times writes a factor.
func Times(x float64) string { return fmt.Sprintf("%.2f×", x) }

// Change returns by how many percent size differs from base.
func Change(size, base int) float64 { return 100 * float64(size-base) / float64(base) }

// Percent writes a [Change] with its sign.
func Percent(size, base int) string {
	return strings.Replace(fmt.Sprintf("%+.2f%%", Change(size, base)), "-", "−", 1)
}
