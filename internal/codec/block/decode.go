package block

import (
	"io"
	"math/bits"
	"slices"

	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/huffman"
	"github.com/bzip2/bzip2/internal/base/limiter"
	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/internal/codec/tables"
	"github.com/bzip2/bzip2/mtf"
)

// A Decoder is the scratch memory for reading a block's bits, which is all that it
// holds while it waits for them. The zero value is ready.
type Decoder struct {
	// These describe the last block, as far as it could be read.
	Header      Header
	Layout      Layout
	SymbolCount int // with the one that ends the block

	codes   huffman.GroupDecoder
	symbols pool.Buffer[uint16] // borrowed for one block
}

// An inverter is the scratch memory for turning symbols into text. It is borrowed
// only once they have all arrived.
type inverter struct {
	ranks  mtf.Decoder
	runs   []uint32 // of one chunk
	column bwt.Inverter
	home   *pool.Of[inverter]
}

func borrowInverter(home *pool.Of[inverter]) *inverter {
	v := home.Get()
	v.home = home
	return v
}

func (v *inverter) recycle() { v.home.Put(v) }

const (
	symbolStep   = 32_000 // the room for symbols grows to multiples of this, as they arrive
	symbolSlack  = 3      // lets the Huffman decoder run at full speed to the end
	chunkSymbols = 8192   // pass through the later stages together, while they are in the cache
)

// Decoders holds the Decoders that no stream is using.
var Decoders pool.Of[Decoder]

var (
	inverters      pool.Of[inverter]
	shortInverters pool.Of[inverter] // for blocks that bypass the Limiter, and so must hold little
	symbolBuffers  pool.Buffers[uint16]
)

// Decode releases b, and reads into it the block whose magic was last read from in.
// The block may hold limit bytes of RLE1. Unless it fails, b's checksum has been
// verified, and in is at the bit after the block. slots may be nil.
func (d *Decoder) Decode(b *Block, in *Input, limit int, slots *limiter.Limiter) error {
	b.Release()
	defer d.symbols.Release(&symbolBuffers)
	d.SymbolCount = 0
	if err := d.Header.read(in, &d.Layout); err != nil {
		return err
	}
	claim := slots.Claim()
	defer claim.Release()
	d.Layout.begin(FieldSymbols, in.Offset())
	ended, err := d.readSymbols(in, limit, &claim)
	if err != nil {
		return err
	}
	symbols := d.symbols.Data[:d.SymbolCount]
	if ended {
		symbols = symbols[:len(symbols)-1]
	}
	v, err := columnOf(d.Header.Alphabet, symbols, limit, &claim)
	defer v.recycle()
	switch {
	case err != nil:
		return err
	case !ended:
		return errFewSelectors
	}
	d.Layout.begin(FieldEnd, in.Offset())

	if d.Header.Origin >= v.column.Len() {
		return errOrigin
	}
	rle1 := b.roomForRLE1(v.column.Len(), limit)
	if err := v.column.Invert(rle1, d.Header.Origin); err != nil {
		return err
	}
	if d.Header.Randomised {
		derandomise(rle1)
	}
	b.Start, b.End = d.Layout.Starts[FieldMagic], in.Offset()
	return b.expand(rle1, d.Header.CRC)
}

// readSymbols fills d.symbols, and reports whether the last ends the block. It gives
// up after the last selector's group, or once there are too many for the limit.
// If there are many, it holds a slot, except while it waits for the source.
func (d *Decoder) readSymbols(in *Input, limit int, claim *limiter.Claim) (ended bool, err error) {
	h := &d.Header
	maxGroups := limit/tables.GroupSize + 1
	selectors := h.Selectors[:min(len(h.Selectors), maxGroups)]
	var lengths [tables.MaxTables][]uint8
	endOfBlock := h.AlphabetSize() - 1
	if err := d.codes.Reset(h.codeLengths(&lengths), selectors, tables.GroupSize, endOfBlock); err != nil {
		return false, err
	}
	for most := len(selectors) * tables.GroupSize; d.SymbolCount < most; {
		if most > limiter.ShortBlock+tables.GroupSize { // the last group may be all but empty
			claim.Acquire()
		}
		count := min(symbolStep-d.SymbolCount%symbolStep, most-d.SymbolCount)
		size := d.SymbolCount + count + symbolSlack
		d.symbols.Data = d.symbols.Data[:d.SymbolCount]
		d.symbols.Grow(&symbolBuffers, size, maxGroups*tables.GroupSize+symbolSlack)
		room := d.symbols.Data[d.SymbolCount:size]
		n, err := d.codes.Decode(room, &in.bits, count)
		d.SymbolCount += n
		switch {
		case err == io.ErrUnexpectedEOF:
			claim.Release()
			if err := in.more(0); err != nil {
				return false, err
			}
		case err != nil:
			return false, errCode
		case int(room[n-1]) == endOfBlock:
			return true, nil
		}
	}
	return false, nil
}

// columnOf returns an inverter that setColumn has filled, or failed to. Unless the
// column is short, it takes a slot first.
func columnOf(alphabet []byte, symbols []uint16, limit int, claim *limiter.Claim) (*inverter, error) {
	if claim.LacksSlot() {
		// A few symbols can stand for a full block, which shows only in decoding them.
		v := borrowInverter(&shortInverters)
		if err := v.setColumn(alphabet, symbols, limiter.ShortBlock); err == nil {
			return v, nil
		}
		v.recycle()
		claim.Acquire()
	}
	v := borrowInverter(&inverters)
	return v, v.setColumn(alphabet, symbols, limit)
}

// expectedRows guesses the length of a column, so that it seldom has to grow again. A
// symbol stands for a few rows. Powers of two let blocks of similar sizes share memory.
func expectedRows(symbols, limit int) int {
	const least = 512
	rows := max(2<<bits.Len(uint(symbols)), least)
	if rows > limit/8 {
		return limit
	}
	return rows
}

// setColumn decodes symbols into the last column of the transform.
func (v *inverter) setColumn(alphabet []byte, symbols []uint16, limit int) error {
	if err := v.ranks.Reset(alphabet); err != nil {
		return err
	}
	if err := v.column.Reset(limit); err != nil {
		return err
	}
	v.column.Grow(expectedRows(len(symbols), limit))
	v.runs = pool.Grow(v.runs, min(len(symbols), chunkSymbols)+1, chunkSymbols+1)
	for chunk := range slices.Chunk(symbols, chunkSymbols) {
		runs, err := v.ranks.AppendRuns(v.runs[:0], chunk)
		if err != nil {
			return errHugeRun // the Huffman code has no symbol beyond the alphabet
		}
		taken, err := v.column.AppendRuns(runs)
		switch {
		case err == nil:
		case runs[taken]>>8 == 1 || v.column.Len() == limit: // a literal, not a repeat, is too many
			return errOverfull
		default:
			return errRunPastEnd
		}
	}
	return nil
}
