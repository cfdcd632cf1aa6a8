package block

import (
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/huffman"
	"github.com/bzip2/bzip2/internal/bitstate"
	"github.com/bzip2/bzip2/internal/pool"
	"github.com/bzip2/bzip2/mtf"
)

// Effort has the values of the root package's type of that name.
type Effort int

// The efforts. Each tries all that the one before does, and keeps the smallest.
const (
	EffortDefault Effort = iota
	EffortBetter
	EffortBest
)

// Options say how to encode.
type Options struct {
	Effort Effort
	Align  bool // end on a byte border of the output
}

// An Encoder is the scratch memory for encoding. The zero value is ready.
type Encoder struct {
	header      Header
	transformer bwt.Transformer
	symbols     []uint16
	search      Search
	codes       [MaxTables]huffman.Encoder
	splitter    *splitter // only the higher efforts have one
}

// Encoders holds the Encoders that no stream is using.
var Encoders pool.Of[Encoder]

// Encode writes 1 to MaxPacked packed bytes, whose data has the CRC sum, to w:
// as one block, or at a higher effort perhaps as several. It may overwrite them.
// It returns the checksum of the blocks that it wrote.
func (e *Encoder) Encode(w *bitio.Writer, packed []byte, sum uint32, options Options) (Checksum, error) {
	if options.Effort == EffortDefault {
		return Checksum{sum, 1}, e.encodeBlock(w, packed, packed, sum, options)
	}
	if e.splitter == nil {
		e.splitter = &splitter{encoder: e}
	}
	return e.splitter.encode(w, packed, sum, options)
}

// encodeBlock writes packed as one block, and leaves its transform in column.
func (e *Encoder) encodeBlock(w *bitio.Writer, column, packed []byte, sum uint32, options Options) error {
	origin, err := e.transformer.Forward(column, packed)
	if err != nil {
		return err
	}
	return e.encodeSorted(w, column[:len(packed)], origin, sum, options)
}

// encodeSorted writes the block that has the given transform.
func (e *Encoder) encodeSorted(w *bitio.Writer, column []byte, origin int, sum uint32, options Options) error {
	h := &e.header
	h.CRC, h.Origin = sum, origin
	if err := e.rank(column); err != nil {
		return err
	}
	size := h.fixedBits() + e.search.Run(&h.Tables, e.symbols, h.Symbols(), options.Effort)
	return e.write(w, size, options.Align)
}

// rank turns the last column into e.symbols, and notes its alphabet.
func (e *Encoder) rank(column []byte) (err error) {
	const slack = 64 // for the end symbol, and mtf's wide stores
	h := &e.header
	h.Alphabet = AppendAlphabet(h.Alphabet[:0], column)
	e.symbols = pool.Grow(e.symbols[:0], len(column)+slack, min(len(column)*9/8, MaxPacked)+slack)
	e.symbols, err = mtf.Encode(e.symbols, column, h.Alphabet)
	e.symbols = append(e.symbols, uint16(h.Symbols()-1))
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
func (e *Encoder) write(w *bitio.Writer, size int, align bool) error {
	// One call codes the groups of a table's turn, up to so many that the room
	// which huffman asks for stays small.
	const maxTurn = 20
	Reserve(w, size+min(len(e.symbols), maxTurn*GroupSize)*maxCodeLength)

	h := &e.header
	padding := 0
	if align {
		padding = int(-(w.Offset() + int64(size)) & 7)
	}
	h.write(w, padding)
	for table := range h.Count {
		if err := e.codes[table].Reset(h.Lengths[table][:h.Symbols()]); err != nil {
			return err
		}
	}
	start := 0
	for group, table := range h.Selectors {
		if group+1 < len(h.Selectors) && h.Selectors[group+1] == table && group%maxTurn != 0 {
			continue
		}
		end := min((group+1)*GroupSize, len(e.symbols))
		if err := e.codes[table].Encode(w, e.symbols[start:end]); err != nil {
			return err
		}
		start = end
	}
	return nil
}

// Reserve makes room in w for size more bits.
func Reserve(w *bitio.Writer, size int) {
	const incompressible = MaxPacked + MaxPacked/64
	state := (*bitstate.Writer)(w)
	buf, tail := state.Get()
	need := len(buf) + size/8 + 32
	state.Set(pool.Grow(buf, need, min(8*need, incompressible)), tail)
}
