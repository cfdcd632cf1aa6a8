package block

import (
	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/huffman"
	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/internal/codec/tables"
	"github.com/bzip2/bzip2/mtf"
)

// Options say how to encode.
type Options struct {
	Search  tables.Strategy
	Fastest bool // for the fastest level: see tables.Search.Run
	Align   bool // end on a byte border of the output
}

// An Encoder is the scratch memory for encoding. The zero value is ready.
type Encoder struct {
	header      Header
	transformer bwt.Transformer
	symbols     []uint16
	search      tables.Search
	codes       huffman.GroupEncoder
}

// Reserve takes the sorter's memory for blocks of up to n bytes.
func (e *Encoder) Reserve(n int) { e.transformer.Grow(n) }

// Encode writes a block of 1 to MaxRLE1Size bytes of RLE1. sum is the CRC of the data
// before RLE1. It leaves the transform in column, which may be rle1 itself, and
// returns the origin.
func (e *Encoder) Encode(w *Buffer, column, rle1 []byte, sum uint32, options Options) (origin int, err error) {
	origin, err = e.transformer.Forward(column, rle1)
	if err != nil {
		return 0, err
	}
	e.header.Alphabet = e.transformer.AppendAlphabet(e.header.Alphabet[:0])
	return origin, e.encodeColumn(w, column[:len(rle1)], origin, sum, options)
}

// EncodeSorted writes the block that has the given transform.
func (e *Encoder) EncodeSorted(w *Buffer, column []byte, origin int, sum uint32, options Options) error {
	e.header.Alphabet = AppendAlphabet(e.header.Alphabet[:0], column)
	return e.encodeColumn(w, column, origin, sum, options)
}

func (e *Encoder) encodeColumn(w *Buffer, column []byte, origin int, sum uint32, options Options) error {
	h := &e.header
	h.CRC, h.Origin = sum, origin
	if err := e.moveToFront(column); err != nil {
		return err
	}
	size := h.fixedBits() + e.search.Run(&h.Set, e.symbols, h.AlphabetSize(), options.Search, options.Fastest)
	return e.write(w, size, options.Align)
}

// EncodeLocated is like Encode, and also sets positions to those of the sorted rotations.
// It returns what Estimate would for the column.
func (e *Encoder) EncodeLocated(w *Buffer, column []byte, positions []uint32, rle1 []byte, sum uint32, options Options) (origin, estimate int, err error) {
	origin, err = e.transformer.ForwardPositions(column, positions, rle1)
	if err != nil {
		return 0, 0, err
	}
	e.header.Alphabet = e.transformer.AppendAlphabet(e.header.Alphabet[:0])
	if err := e.encodeColumn(w, column[:len(rle1)], origin, sum, options); err != nil {
		return 0, 0, err
	}
	return origin, e.estimateSymbols(), nil
}

// Estimate returns about the size in bits of the block that has the given transform.
func (e *Encoder) Estimate(column []byte) (int, error) {
	e.header.Alphabet = AppendAlphabet(e.header.Alphabet[:0], column)
	if err := e.moveToFront(column); err != nil {
		return 0, err
	}
	return e.estimateSymbols(), nil
}

func (e *Encoder) estimateSymbols() int {
	h := &e.header
	return h.fixedBits() + e.search.Estimate(&h.Set, e.symbols, h.AlphabetSize())
}

// moveToFront turns the last column into e.symbols, given the header's alphabet.
func (e *Encoder) moveToFront(column []byte) (err error) {
	const slack = 64 // for the end symbol, and mtf's wide stores
	h := &e.header
	e.symbols = pool.Grow(e.symbols[:0], len(column)+slack, min(len(column)*9/8, MaxRLE1Size)+slack)
	e.symbols, err = mtf.Encode(e.symbols, column, h.Alphabet)
	e.symbols = append(e.symbols, uint16(h.AlphabetSize()-1)) // the end of the block
	return err
}

// AppendAlphabet appends the byte values that occur in data, ascending.
func AppendAlphabet(dst, data []byte) []byte {
	var used [256]bool
	for ; len(data) >= 4; data = data[4:] {
		used[data[0]], used[data[1]], used[data[2]], used[data[3]] = true, true, true, true
	}
	for _, b := range data {
		used[b] = true
	}
	for b := range used {
		if used[b] {
			dst = append(dst, byte(b))
		}
	}
	return dst
}

// write writes e.header and e.symbols, which come to size bits.
func (e *Encoder) write(w *Buffer, size int, align bool) error {
	w.Reserve(size, UsualMaxSize)
	h := &e.header
	padding := 0
	if align {
		padding = int(-(w.Offset() + int64(size)) & 7)
	}
	h.write(&w.Writer, padding)

	var lengths [tables.MaxTables][]uint8
	if err := e.codes.Reset(h.codeLengths(&lengths)); err != nil {
		return err
	}
	return e.codes.Encode(&w.Writer, e.symbols, h.Selectors, tables.GroupSize)
}
