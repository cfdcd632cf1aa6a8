package explain

import (
	"fmt"
	"strings"

	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/tables"
)

// A Field is a stretch of the file's bits.
type Field struct {
	Name    string `json:"name"`
	Start   int    `json:"start_bit"`
	Bits    string `json:"bits"` // as digits
	Meaning string `json:"meaning"`

	words []string // the same bits, cut where that helps to read them
}

func digits(data []byte) string {
	var b strings.Builder
	for _, value := range data {
		fmt.Fprintf(&b, "%08b", value)
	}
	return b.String()
}

// A cutter takes fields off the front of a file's digits.
type cutter struct {
	digits string
	at     int
	fields []Field
}

// cut takes a field that consists of words of the given widths.
func (c *cutter) cut(name, meaning string, widths ...int) {
	f := Field{Name: name, Start: c.at, Meaning: meaning}
	for _, width := range widths {
		f.words = append(f.words, c.digits[c.at:c.at+width])
		c.at += width
	}
	f.Bits = c.digits[f.Start:c.at]
	c.fields = append(c.fields, f)
}

// evenWidths cuts size bits into words of one width.
func evenWidths(size, width int) (widths []int) {
	for ; size > 0; size -= width {
		widths = append(widths, min(size, width))
	}
	return widths
}

// unaryWidths returns the widths of count unary codes, from bit at on. Each has any
// number of steps, of stepWidth bits that start with a 1, and ends with a 0.
func (c *cutter) unaryWidths(at, count, stepWidth int) (widths []int) {
	for range count {
		start := at
		for c.digits[at] == '1' {
			at += stepWidth
		}
		at++
		widths = append(widths, at-start)
	}
	return widths
}

func (t *Trace) cutFields(h *block.Header, layout block.Layout) {
	const signatureBits, crcBits, originBits, mapRowBits = 24, 32, 24, 16
	c := cutter{digits: digits(t.File)}
	sum := fmt.Sprintf("%08x", h.CRC)
	c.cut("signature", `"BZh"`, evenWidths(signatureBits, 8)...)
	c.cut("level", fmt.Sprintf(`"%c": blocks of up to %[1]c00,000 bytes`, t.File[3]), 8)

	c.cut("block magic", fmt.Sprintf("%x", int64(block.Magic)), evenWidths(block.MagicBits, 8)...)
	c.cut("block CRC", sum, evenWidths(crcBits, 8)...)
	c.cut("randomised", "no", 1)
	c.cut("origin", fmt.Sprint("row ", h.Origin), evenWidths(originBits, 8)...)
	mapBits := int(layout.Starts[block.FieldSelectors] - layout.Starts[block.FieldMap])
	c.cut("map", "which rows of 16 byte values occur, then which values in each", evenWidths(mapBits, mapRowBits)...)
	c.cut("table count", fmt.Sprint(h.Count), tables.TableCountBits)
	c.cut("selector count", fmt.Sprint(len(h.Selectors)), tables.SelectorCountBits)
	c.cut("selectors", "each table's move-to-front rank, in unary", c.unaryWidths(c.at, len(h.Selectors), 1)...)
	for i := range h.Count {
		widths := append([]int{tables.StartLengthBits}, c.unaryWidths(c.at+tables.StartLengthBits, h.AlphabetSize(), 2)...)
		c.cut(fmt.Sprint("table ", i), "a length, then per symbol: 10 adds one, 11 takes one, 0 ends", widths...)
	}
	var codeWidths []int
	for i, symbol := range t.Symbols {
		codeWidths = append(codeWidths, int(h.Lengths[h.Selectors[i/tables.GroupSize]][symbol]))
	}
	c.cut("data", "the symbols' codes", codeWidths...)

	c.cut("end magic", fmt.Sprintf("%x", int64(block.EndMagic)), evenWidths(block.MagicBits, 8)...)
	c.cut("stream CRC", sum+": with one block, the block's", evenWidths(crcBits, 8)...)
	if rest := len(c.digits) - c.at; rest > 0 {
		c.cut("padding", "up to a byte boundary", rest)
	}
	t.Fields = c.fields
}
