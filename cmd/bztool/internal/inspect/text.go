package inspect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bzip2/bzip2/internal/codec/block"
)

// Text returns p as lines for people, with a block's code lengths if asked.
func (p *Part) Text(lengths bool) string {
	var b strings.Builder
	title := string(p.Kind)
	switch p.Kind {
	case Header:
		title = fmt.Sprint("stream ", p.Number)
	case Block:
		title = fmt.Sprint("block ", p.Number)
	}
	fmt.Fprintf(&b, "%-10s bit %d (byte %d), %d bits", title, p.Start, p.Start/8, p.End-p.Start)
	if p.Level != 0 {
		fmt.Fprintf(&b, ", level %d", p.Level)
	}
	if p.CRC != "" {
		fmt.Fprintf(&b, ", CRC %s", p.CRC)
	}
	if p.Unchecked {
		b.WriteString(" (not checked)")
	}
	b.WriteByte('\n')
	if p.Block != nil {
		p.Block.writeText(&b, lengths)
	}
	if f := p.Fault; f != nil {
		writeLine(&b, "FAULT", fmt.Sprintf("at bit %d (byte %d), in the %s from bit %d: %s", f.Bit, f.Bit/8, f.Field, f.FieldStart, f.Cause))
	}
	return b.String()
}

func writeLine(b *strings.Builder, label string, items ...string) {
	if len(items) > 0 {
		fmt.Fprintf(b, "  %-8s %s\n", label, strings.Join(items, ", "))
	}
}

// appendKnown leaves out a zero, which is a figure that a fault has hidden.
func appendKnown[N int | int64](items []string, format string, n N) []string {
	if n == 0 {
		return items
	}
	return append(items, fmt.Sprintf(format, n))
}

func (c *Contents) writeText(b *strings.Builder, lengths bool) {
	sizes := appendKnown(nil, "data %d", c.Size)
	sizes = appendKnown(sizes, "after RLE1 %d", c.RLE1Size)
	writeLine(b, "bytes", sizes...)

	var coding []string
	if c.reached > block.FieldOrigin {
		coding = append(coding, fmt.Sprint("origin ", c.Origin))
	}
	if c.Randomised {
		coding = append(coding, "randomised")
	}
	coding = appendKnown(coding, "byte values %d", c.ByteValues)
	coding = appendKnown(coding, "symbols %d", c.Symbols)
	coding = appendKnown(coding, "selectors %d", c.Selectors)
	coding = appendKnown(coding, "tables %d", len(c.Tables))
	writeLine(b, "coding", coding...)

	var groups []string
	for i, table := range c.Tables {
		groups = append(groups, fmt.Sprintf("table %d: %d", i, table.Groups))
	}
	writeLine(b, "groups", groups...)

	bits := appendKnown(nil, "header %d", c.Bits.Header)
	bits = appendKnown(bits, "map %d", c.Bits.Map)
	bits = appendKnown(bits, "selectors %d", c.Bits.Selectors)
	bits = appendKnown(bits, "tables %d", c.Bits.Tables)
	bits = appendKnown(bits, "data %d", c.Bits.Data)
	writeLine(b, "bits", bits...)

	if lengths {
		for i, table := range c.Tables {
			writeLengths(b, fmt.Sprint("table ", i), table.Lengths)
		}
	}
}

func writeLengths(b *strings.Builder, label string, lengths []int) {
	const perLine = 20
	for line := range slices.Chunk(lengths, perLine) {
		writeLine(b, label, strings.Trim(fmt.Sprintf("%2d", line), "[]"))
		label = ""
	}
}

// Text returns s as lines for people.
func (s *Summary) Text() string {
	var b strings.Builder
	fmt.Fprintf(&b, "\nstreams %d, sound blocks %d, faults %d\n", s.Streams, s.Blocks, s.Faults)
	fmt.Fprintf(&b, "%d bytes hold %d bytes of data", s.FileSize, s.Size)
	if s.Size > 0 && s.Faults == 0 {
		fmt.Fprintf(&b, ", at %.3f bits a byte", 8*float64(s.FileSize)/float64(s.Size))
	}
	b.WriteString("\n\nWhere the bits go\n")
	for _, row := range []struct {
		name string
		bits int64
	}{
		{"stream frames", s.Bits.Frame},
		{"block headers", s.Bits.Header},
		{"symbol maps", s.Bits.Map},
		{"selectors", s.Bits.Selectors},
		{"tables", s.Bits.Tables},
		{"data", s.Bits.Data},
		{"damaged", s.Bits.Damaged},
	} {
		if row.bits > 0 {
			fmt.Fprintf(&b, "  %-13s %14d %7.2f%%\n", row.name, row.bits, 100*float64(row.bits)/float64(8*s.FileSize))
		}
	}
	return b.String()
}
