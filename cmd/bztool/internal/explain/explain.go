// Package explain takes a short input through each stage of bzip2 and back, and
// keeps what every stage returned.
//
// The JSON names are those of "bztool explain --json", and must not change.
package explain

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/huffman"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/rle"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/codec/tables"
	"github.com/bzip2/bzip2/mtf"
)

// MaxInput is the longest input, in bytes. Each byte takes three lines to explain.
const MaxInput = 1024

var (
	errEmpty   = errors.New("the input is empty, so there are no stages to show")
	errTooLong = fmt.Errorf("the input is longer than the limit of %d bytes", MaxInput)
)

// Bytes are written to JSON as numbers, since they need not be text.
type Bytes []byte

// MarshalJSON implements [json.Marshaler].
func (b Bytes) MarshalJSON() ([]byte, error) {
	numbers := make([]int, len(b))
	for i, value := range b {
		numbers[i] = int(value)
	}
	return json.Marshal(numbers)
}

// A Trace holds the output of each stage.
type Trace struct {
	Input     Bytes    `json:"input"`
	RLE1      Bytes    `json:"packed"`    // the input after RLE1
	Rotations []int    `json:"rotations"` // where in RLE1 each sorted row starts
	Column    Bytes    `json:"column"`
	Origin    int      `json:"origin"`
	Alphabet  Bytes    `json:"alphabet"`
	Ranks     Bytes    `json:"ranks"`
	Symbols   []uint16 `json:"symbols"` // with the one that ends the block
	Tables    []Table  `json:"tables"`
	Selectors Bytes    `json:"selectors"`
	Fields    []Field  `json:"fields"`
	File      Bytes    `json:"file"`
	Back      Back     `json:"back"`
}

// A Table is a Huffman code: each symbol's bits, as digits.
type Table struct {
	Codes []string `json:"codes"`
}

// Back holds the output of each stage on the way from the file to the input.
type Back struct {
	Symbols []uint16 `json:"symbols"`
	Column  Bytes    `json:"column"`
	RLE1    Bytes    `json:"packed"`
	Output  Bytes    `json:"output"`
	CRC     string   `json:"crc"` // of Output
}

// Run explains input, of 1 to MaxInput bytes.
func Run(input []byte) (*Trace, error) {
	switch {
	case len(input) == 0:
		return nil, errEmpty
	case len(input) > MaxInput:
		return nil, errTooLong
	}
	t := &Trace{Input: input}
	if err := t.transform(); err != nil {
		return nil, err
	}
	// The tables and the fields are read from what the encoder really writes.
	header, layout, err := t.compress()
	if err != nil {
		return nil, err
	}
	if err := t.listCodes(header); err != nil {
		return nil, err
	}
	t.cutFields(header, layout)
	return t, t.goBack(header, layout)
}

// transform runs the stages before the Huffman code.
func (t *Trace) transform() (err error) {
	var runs rle.Encoder
	t.RLE1, _ = runs.Encode(make([]byte, 0, rle.Growth(len(t.Input))), t.Input, block.MaxRLE1Size)

	var transformer bwt.Transformer
	t.Column = make([]byte, len(t.RLE1))
	t.Origin, err = transformer.Forward(t.Column, t.RLE1)
	if err != nil {
		return err
	}
	t.Rotations = sortedRotations(t.RLE1)

	t.Alphabet = block.AppendAlphabet(nil, t.Column)
	t.Symbols, err = mtf.Encode(nil, t.Column, t.Alphabet)
	if err != nil {
		return err
	}
	for _, run := range runsOf(t.Symbols) {
		t.Ranks = append(t.Ranks, bytes.Repeat([]byte{run.rank}, run.length)...)
	}
	t.Symbols = append(t.Symbols, uint16(len(t.Alphabet)+1))
	return nil
}

// sortedRotations lists the rows, which the real transform never writes down.
func sortedRotations(text []byte) []int {
	n, twice := len(text), slices.Concat(text, text)
	starts := make([]int, n)
	for i := range starts {
		starts[i] = i
	}
	slices.SortStableFunc(starts, func(a, b int) int { return bytes.Compare(twice[a:a+n], twice[b:b+n]) })
	return starts
}

// A run is a rank above zero, or all the zeros in a row, with its symbols.
type run struct {
	rank    byte
	length  int
	symbols []uint16
}

const runB = 1 // RUNA is 0

// runsOf shows the ranks, which package mtf turns into symbols in the same pass.
func runsOf(symbols []uint16) (runs []run) {
	for len(symbols) > 0 {
		r := run{length: 1, symbols: symbols[:1]}
		if symbols[0] > runB {
			r.rank = byte(symbols[0] - 1)
		} else {
			r.length = 0
			for i := 0; i < len(symbols) && symbols[i] <= runB; i++ {
				r.length += int(symbols[i]+1) << i // bijective base 2, lowest digit first
				r.symbols = symbols[:i+1]
			}
		}
		runs, symbols = append(runs, r), symbols[len(r.symbols):]
	}
	return runs
}

// compress sets t.File, and returns what a decoder finds in its one block.
func (t *Trace) compress() (header *block.Header, layout block.Layout, err error) {
	t.File, err = bzip2.WriterConfig{}.AppendCompressed(nil, t.Input)
	if err != nil {
		return nil, layout, err
	}
	d := stream.Decoder{Observe: func(d *block.Decoder, _ *block.Block) {
		h := d.Header
		h.Alphabet, h.Selectors = slices.Clone(h.Alphabet), slices.Clone(h.Selectors)
		header, layout = &h, d.Layout
	}}
	d.Reset(bytes.NewReader(t.File), 0)
	defer d.Release()
	_, err = d.Next()
	return header, layout, err
}

func (t *Trace) listCodes(h *block.Header) error {
	t.Selectors = h.Selectors
	t.Tables = make([]Table, h.Count)
	for i := range t.Tables {
		var code huffman.Encoder
		if err := code.Reset(h.Lengths[i][:h.AlphabetSize()]); err != nil {
			return err
		}
		for symbol := range uint16(h.AlphabetSize()) {
			var w bitio.Writer
			if err := code.Encode(&w, []uint16{symbol}); err != nil {
				return err
			}
			t.Tables[i].Codes = append(t.Tables[i].Codes, digits(w.Bytes())[:w.Offset()])
		}
	}
	return nil
}

// goBack fills t.Back from the file alone.
func (t *Trace) goBack(h *block.Header, layout block.Layout) (err error) {
	back := &t.Back
	back.Symbols, err = readSymbols(t.File, h, layout.Starts[block.FieldSymbols])
	if err != nil {
		return err
	}

	back.Column = make([]byte, rle.Growth(MaxInput))
	n, err := mtf.Decode(back.Column, back.Symbols[:len(back.Symbols)-1], h.Alphabet)
	if err != nil {
		return err
	}
	back.Column, back.RLE1 = back.Column[:n], make([]byte, n)

	var transformer bwt.Transformer
	if err := transformer.Inverse(back.RLE1, back.Column, h.Origin); err != nil {
		return err
	}

	var expander rle.Decoder
	expander.Reset(back.RLE1)
	back.Output = make([]byte, MaxInput)
	back.Output = back.Output[:expander.Decode(back.Output)]
	back.CRC = fmt.Sprintf("%08x", crc.Checksum(back.Output))
	return nil
}

func readSymbols(file []byte, h *block.Header, start int64) (symbols []uint16, err error) {
	var r bitio.Reader
	if err := r.Reset(file, start); err != nil {
		return nil, err
	}
	lengths := make([][]uint8, h.Count)
	for i := range lengths {
		lengths[i] = h.Lengths[i][:h.AlphabetSize()]
	}
	var codes huffman.GroupDecoder
	if err := codes.Reset(lengths, h.Selectors, tables.GroupSize, h.AlphabetSize()-1); err != nil {
		return nil, err
	}
	symbols = make([]uint16, len(h.Selectors)*tables.GroupSize)
	n, err := codes.Decode(symbols, &r, len(symbols))
	return symbols[:n], err
}
