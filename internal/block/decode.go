package block

import (
	"io"
	"slices"

	"github.com/bzip2/bzip2/internal/canonical"
	"github.com/bzip2/bzip2/internal/lf"
	"github.com/bzip2/bzip2/internal/pool"
	"github.com/bzip2/bzip2/internal/tables"
	"github.com/bzip2/bzip2/mtf"
)

// A Decoder is the scratch memory for reading a block's bits, which is all that it
// holds while it waits for them. The zero value is ready.
type Decoder struct {
	// These describe the last block, as far as it could be read.
	Header      Header
	Layout      Layout
	SymbolCount int // with the one that ends the block

	codes   [tables.MaxTables]canonical.Table
	symbols pool.Buffer[uint16] // borrowed for one block
	turns   []canonical.Turn
}

// An inverter is the scratch memory for turning symbols into text. It is borrowed
// only once they have all arrived.
type inverter struct {
	ranks  mtf.Decoder
	runs   [chunkSymbols + 1]uint32
	column lf.Table
}

const (
	groupsAtOnce = 640  // for one call of the Huffman decoder
	chunkSymbols = 2048 // pass through the later stages together, in the first-level cache
)

// Decoders holds the Decoders that no stream is using.
var Decoders pool.Of[Decoder]

var (
	inverters     pool.Of[inverter]
	symbolBuffers pool.Buffers[uint16]
)

// Decode releases b, and reads into it the block whose magic was last read from in.
// The block may hold limit bytes of RLE1. Unless it fails, b's checksum has been
// verified, and in is at the bit after the block.
func (d *Decoder) Decode(b *Block, in *Input, limit int) error {
	b.Release()
	defer d.symbols.Release(&symbolBuffers)
	d.SymbolCount = 0
	if err := d.Header.read(in, &d.Layout); err != nil {
		return err
	}
	d.Layout.begin(FieldSymbols, in.Offset())
	ended, err := d.readSymbols(in, limit)
	if err != nil {
		return err
	}
	v := inverters.Get()
	defer inverters.Put(v)
	if !ended {
		if err := v.setColumn(d.Header.Alphabet, d.symbols.Data[:d.SymbolCount], limit); err != nil {
			return err
		}
		return errFewSelectors
	}
	if err := v.setColumn(d.Header.Alphabet, d.symbols.Data[:d.SymbolCount-1], limit); err != nil {
		return err
	}
	d.Layout.begin(FieldEnd, in.Offset())

	if d.Header.Origin >= v.column.Len() {
		return errOrigin
	}
	rle1 := b.roomForRLE1(v.column.Len(), limit)
	v.column.Invert(rle1, d.Header.Origin)
	if d.Header.Randomised {
		derandomise(rle1)
	}
	b.Start, b.End = d.Layout.Starts[FieldMagic], in.Offset()
	return b.expand(rle1, d.Header.CRC)
}

// readSymbols fills d.symbols, and reports whether the last ends the block. It gives
// up after the last selector's group, or once there are too many for the limit.
func (d *Decoder) readSymbols(in *Input, limit int) (ended bool, err error) {
	h := &d.Header
	maxGroups := limit/tables.GroupSize + 1
	selectors := h.Selectors[:min(len(h.Selectors), maxGroups)]
	if err := d.resetCodes(selectors); err != nil {
		return false, err
	}
	for part := range slices.Chunk(selectors, groupsAtOnce) {
		size := d.SymbolCount + len(part)*tables.GroupSize + canonical.Slack
		d.symbols.Data = d.symbols.Data[:d.SymbolCount]
		d.symbols.Grow(&symbolBuffers, size, maxGroups*tables.GroupSize+canonical.Slack)
		d.turns = appendTurns(d.turns[:0], part, d.SymbolCount)
		for {
			d.SymbolCount, ended, err = canonical.Decode(d.symbols.Data[:size], d.SymbolCount, in.state(), d.codes[:], d.turns)
			if err == nil {
				break
			}
			if err != io.ErrUnexpectedEOF {
				return false, errCode
			}
			if err := in.more(0); err != nil {
				return false, err
			}
		}
		if ended {
			break
		}
	}
	return ended, nil
}

// resetCodes builds the tables that the selectors name.
func (d *Decoder) resetCodes(selectors []uint8) error {
	h := &d.Header
	var groups [8]int
	for _, table := range selectors {
		groups[table%8]++
	}
	for table, count := range groups[:h.Count] {
		if count == 0 {
			continue
		}
		if err := d.codes[table].Reset(h.Lengths[table][:h.Symbols()], h.Symbols()-1, count*tables.GroupSize); err != nil {
			return err
		}
	}
	return nil
}

// appendTurns appends a turn for each run of equal selectors. The first starts at
// symbol start.
func appendTurns(turns []canonical.Turn, selectors []uint8, start int) []canonical.Turn {
	turns = slices.Grow(turns, len(selectors))[:len(selectors)]
	last, previous, end := 0, selectors[0], int32(start)
	for _, table := range selectors {
		last += int(uint(table^previous)+255) >> 8 // one if they differ, with no branch
		end += tables.GroupSize
		turns[last], previous = canonical.Turn{End: end, Table: int32(table)}, table
	}
	return turns[:last+1]
}

// setColumn decodes symbols into the last column of the transform.
func (v *inverter) setColumn(alphabet []byte, symbols []uint16, limit int) error {
	if err := v.ranks.Reset(alphabet); err != nil {
		return err
	}
	v.column.Reset(limit)
	v.column.Reserve(len(symbols)) // each stands for a byte or more
	for chunk := range slices.Chunk(symbols, chunkSymbols) {
		runs, err := v.ranks.AppendRuns(v.runs[:0], chunk)
		if err != nil {
			return errHugeRun // the Huffman code has no symbol beyond the alphabet
		}
		switch taken := v.column.AppendRuns(runs); {
		case taken == len(runs):
		case runs[taken]>>8 == 1 || v.column.Len() == limit:
			return errOverfull
		default:
			return errRunPastEnd
		}
	}
	return nil
}
