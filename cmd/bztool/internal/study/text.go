package study

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/bzip2/bzip2/cmd/internal/terminal"
)

// Text returns s as lines for people. A table of many files comes in parts.
func (s Section) Text() string {
	const lineWidth = 78
	const perPart = 8 // columns, which about fill a terminal
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n\n%s", s.Title, terminal.Wrap("  ", " ", strings.Fields(s.About), lineWidth))
	for first := 0; first < len(s.Columns); first += perPart {
		b.WriteByte('\n')
		s.writeColumns(&b, first, min(first+perPart, len(s.Columns)))
	}
	return b.String()
}

func (s Section) writeColumns(b *strings.Builder, first, end int) {
	lines := [][]string{append([]string{""}, s.Columns[first:end]...)}
	for _, row := range s.Rows {
		cells := []string{row.Label}
		for column := first; column < end; column++ {
			cells = append(cells, row.Cell(column))
		}
		lines = append(lines, cells)
	}
	widths := make([]int, len(lines[0]))
	for _, cells := range lines {
		for i, cell := range cells {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	widths[0] = -widths[0] // labels go to the left
	for _, cells := range lines {
		for i, cell := range cells {
			fmt.Fprintf(b, "  %*s", widths[i], cell)
		}
		b.WriteByte('\n')
	}
}
