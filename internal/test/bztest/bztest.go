// Package bztest builds bzip2 streams for tests, bit by bit.
//
// Every field can be set to anything, so it writes what no encoder would: odd
// streams that a decoder must accept, and faults that it must refuse. It is the
// slow, literal reading of the format, and shares no code with the product.
package bztest

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// The magics that start a block and a footer.
const (
	BlockMagic = 0x314159265359
	EndMagic   = 0x177245385090
)

const (
	groupSize = 50
	maxLength = 20
)

// The widths of fields, in bits.
const (
	magicBits         = 48
	crcBits           = 32
	originBits        = 24
	mapRowBits        = 16
	tableCountBits    = 3
	selectorCountBits = 15
	startLengthBits   = 5
)

// NoCode is a symbol that is written as twenty ones, which an incomplete table
// leaves without meaning.
const NoCode = -1

// A Block holds the fields of a block, which are written as they are.
type Block struct {
	Magic      uint64
	CRC        uint32
	Randomised bool
	Origin     int
	Alphabet   []byte
	ExtraRows  uint16 // marked in the symbol map even if they hold no byte
	Tables     []Table
	Selectors  []int // table numbers; groups past the last are coded with table 0
	Symbols    []int

	Data         []byte // what the block stands for
	MissingCount bool   // it ends in four equal bytes, and so is invalid
}

// A Table is a Huffman code.
type Table struct {
	Lengths []int

	// Detours holds, by symbol, lengths that the delta coding steps through needlessly.
	// The first one of symbol 0 is the table's starting length.
	Detours map[int][]int
}

// FlatTable returns a complete code for n symbols, at least 2, whose lengths
// differ by at most one.
func FlatTable(n int) Table {
	long := bits.Len(uint(n - 1))
	lengths := slices.Repeat([]int{long}, n)
	for i := range (1 << long) - n {
		lengths[i]--
	}
	return Table{Lengths: lengths}
}

// codes assigns the canonical codes. In an oversubscribed table, a symbol whose
// code would not fit its length gets none.
func (t Table) codes() []uint64 {
	codes, next := make([]uint64, len(t.Lengths)), uint64(0)
	for length := 1; length <= maxLength; length++ {
		for symbol, own := range t.Lengths {
			if own == length {
				codes[symbol] = next
				next++
			}
		}
		next <<= 1
	}
	return codes
}

// FromData returns an ordinary block of data. Long repeats make it slow.
func FromData(data []byte) Block { return FromRLE1(RLE1(data), false) }

// FromRLE1 returns a block whose data after RLE1 is rle1.
func FromRLE1(rle1 []byte, randomised bool) Block {
	if randomised {
		rle1 = randomise(rle1)
	}
	column, origin := testenv.NaiveTransform(rle1)
	return FromColumn(column, origin, randomised)
}

// FromColumn returns a block with any last column, and any of its rows as origin.
func FromColumn(column []byte, origin int, randomised bool) Block {
	b := Block{Magic: BlockMagic, Randomised: randomised, Origin: origin}
	rle1 := invert(column, origin)
	if randomised {
		rle1 = randomise(rle1)
	}
	data, whole := expand(rle1)
	b.Data, b.MissingCount, b.CRC = data, !whole, CRC(data)
	b.SetColumn(column, alphabetOf(column))
	return b
}

// SetColumn codes column with flat tables, over an alphabet that holds its bytes.
func (b *Block) SetColumn(column, alphabet []byte) {
	b.Alphabet = alphabet
	b.SetSymbols(symbolsOf(column, alphabet))
}

// SetSymbols codes symbols with flat tables.
func (b *Block) SetSymbols(symbols []int) {
	b.Symbols = symbols
	b.Tables = []Table{FlatTable(len(b.Alphabet) + 2), FlatTable(len(b.Alphabet) + 2)}
	b.Selectors = make([]int, (len(symbols)+groupSize-1)/groupSize)
}

// Bomb returns the block of the largest expansion at a level: 259 bytes for
// every 5, from some 26 bytes of input.
func Bomb(level int) Block { return FromColumn(bytes.Repeat([]byte{255}, level*100_000), 0, false) }

// Hiding returns a block whose coded symbols spell payload, at some bit offset.
// The payload must hold no byte 255, and no long stretch of bytes below 2.
func Hiding(payload []byte) Block {
	alphabet, symbols := make([]byte, 254), make([]int, len(payload))
	for i := range alphabet {
		alphabet[i] = byte(i)
	}
	for i, b := range payload {
		symbols[i] = int(b) // with 256 symbols, each is its own code
	}
	column := columnOf(symbols, alphabet)
	b := FromColumn(column, 0, false)
	b.SetColumn(column, alphabet)
	return b
}

// A Stream is a header, blocks and a footer.
type Stream struct {
	Level    int
	Blocks   []Block
	CRCError uint32 // the bits of the footer's checksum that are wrong
	Padding  byte   // its low bits fill the last byte
}

// Of returns a stream of level 9.
func Of(blocks ...Block) Stream { return Stream{Level: 9, Blocks: blocks} }

// Data returns what s stands for.
func (s Stream) Data() (data []byte) {
	for _, b := range s.Blocks {
		data = append(data, b.Data...)
	}
	return data
}

// Bytes returns s as a file.
func (s Stream) Bytes() []byte {
	file, _ := s.Layout()
	return file
}

// Layout is Bytes, and also returns the bit offset of each block's end.
func (s Stream) Layout() (file []byte, ends []int) {
	w := bitString{bytes: []byte{'B', 'Z', 'h', byte('0' + s.Level)}, length: 32}
	sum := uint32(0)
	for _, b := range s.Blocks {
		b.write(&w)
		ends = append(ends, w.length)
		sum = bits.RotateLeft32(sum, 1) ^ b.CRC
	}
	w.put(EndMagic, magicBits)
	w.put(uint64(sum^s.CRCError), crcBits)
	w.put(uint64(s.Padding), (8-w.length%8)%8)
	return w.bytes, ends
}

type bitString struct {
	bytes  []byte
	length int
}

func (w *bitString) put(v uint64, n int) {
	for i := n - 1; i >= 0; i-- {
		if w.length%8 == 0 {
			w.bytes = append(w.bytes, 0)
		}
		w.bytes[w.length/8] |= byte((v>>i)&1) << (7 - w.length%8)
		w.length++
	}
}

func (b Block) write(w *bitString) {
	w.put(b.Magic, magicBits)
	w.put(uint64(b.CRC), crcBits)
	if b.Randomised {
		w.put(1, 1)
	} else {
		w.put(0, 1)
	}
	w.put(uint64(b.Origin), originBits)
	b.writeMap(w)
	w.put(uint64(len(b.Tables)), tableCountBits)
	w.put(uint64(len(b.Selectors)), selectorCountBits)
	order := []byte{0, 1, 2, 3, 4, 5, 6, 7}
	for _, table := range b.Selectors {
		rank := bytes.IndexByte(order, byte(table))
		w.put(^uint64(1), rank+1) // so many ones, then a zero
		toFront(order, rank)
	}
	for _, table := range b.Tables {
		table.write(w)
	}
	b.writeSymbols(w)
}

func (b Block) writeMap(w *bitString) {
	rows, values := b.ExtraRows, [16]uint16{}
	for _, value := range b.Alphabet {
		rows |= 1 << (15 - value/16)
		values[value/16] |= 1 << (15 - value%16)
	}
	w.put(uint64(rows), mapRowBits)
	for row := range values {
		if (rows>>(15-row))&1 == 1 {
			w.put(uint64(values[row]), mapRowBits)
		}
	}
}

func (t Table) write(w *bitString) {
	current := t.Lengths[0]
	if detour := t.Detours[0]; len(detour) > 0 {
		current = detour[0]
	}
	w.put(uint64(current), startLengthBits)
	goTo := func(length int) {
		for ; current < length; current++ {
			w.put(0b10, 2)
		}
		for ; current > length; current-- {
			w.put(0b11, 2)
		}
	}
	for symbol, length := range t.Lengths {
		for _, stop := range t.Detours[symbol] {
			goTo(stop)
		}
		goTo(length)
		w.put(0, 1)
	}
}

func (b Block) writeSymbols(w *bitString) {
	var codes [][]uint64
	for _, table := range b.Tables {
		codes = append(codes, table.codes())
	}
	for i, symbol := range b.Symbols {
		table := 0
		if group := i / groupSize; group < len(b.Selectors) && b.Selectors[group] < len(b.Tables) {
			table = b.Selectors[group]
		}
		if symbol == NoCode {
			w.put(^uint64(0), maxLength)
		} else {
			w.put(codes[table][symbol], b.Tables[table].Lengths[symbol])
		}
	}
}
