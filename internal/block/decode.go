package block

import (
	"io"
	"slices"

	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/huffman"
	"github.com/bzip2/bzip2/internal/pool"
	"github.com/bzip2/bzip2/internal/tables"
	"github.com/bzip2/bzip2/mtf"
)

// A Decoder is the scratch memory for decoding. The zero value is ready.
type Decoder struct {
	// These describe the last block, as far as it could be read.
	Header      Header
	Layout      Layout
	SymbolCount int // with the one that ends the block

	codes    [tables.MaxTables]huffman.Decoder
	built    [tables.MaxTables]bool
	ranks    mtf.Decoder
	inverter bwt.Inverter
	rle1     []byte

	symbols []uint16
	runs    [chunkSymbols + 1]uint32
}

// The code tables alone fill the first-level cache, so they get it for many groups
// at a time. The symbols then pass through the next stages in chunks that fit it.
const (
	groupsAtOnce = 640
	chunkSymbols = 2048
)

// Decoders holds the Decoders that no stream is using.
var Decoders pool.Of[Decoder]

// Decode reads into b the block whose magic was last read from in. The block may
// hold limit RLE1 bytes. Unless it fails, b's checksum has been verified, and
// in is at the bit after the block.
func (d *Decoder) Decode(b *Block, in *Input, limit int) error {
	*b = Block{buf: b.buf}
	d.SymbolCount = 0
	if err := d.Header.read(in, &d.Layout); err != nil {
		return err
	}
	d.Layout.begin(FieldSymbols, in.Offset())
	if err := d.readColumn(in, limit); err != nil {
		return err
	}
	d.Layout.begin(FieldEnd, in.Offset())

	n := d.inverter.Len()
	d.rle1 = pool.Grow(d.rle1[:0], n, limit)[:n]
	if n == 0 || d.inverter.Invert(d.rle1, d.Header.Origin) != nil {
		return errOrigin
	}
	if d.Header.Randomised {
		derandomise(d.rle1)
	}
	b.Start, b.End = d.Layout.Starts[FieldMagic], in.Offset()
	return b.expand(d.rle1, d.Header.CRC, limit)
}

// readColumn decodes the symbols into the last column of the transform.
func (d *Decoder) readColumn(in *Input, limit int) error {
	if err := d.ranks.Reset(d.Header.Alphabet); err != nil {
		return err
	}
	if err := d.inverter.Reset(limit); err != nil {
		return err
	}
	d.built = [tables.MaxTables]bool{}
	for selectors := d.Header.Selectors; len(selectors) > 0; {
		groups := min(len(selectors), groupsAtOnce)
		n, ended, err := d.readGroups(in, selectors[:groups])
		d.SymbolCount += n
		if err != nil {
			return err
		}
		if ended {
			return d.appendToColumn(d.symbols[:n-1], limit)
		}
		if err := d.appendToColumn(d.symbols[:n], limit); err != nil {
			return err
		}
		selectors = selectors[groups:]
	}
	return errFewSelectors
}

// readGroups fills d.symbols with a group for each selector. It returns how many
// symbols it read, and whether the last was the end of the block.
func (d *Decoder) readGroups(in *Input, selectors []uint8) (n int, ended bool, err error) {
	const spare = 3 // lets huffman run at full speed to the end
	size := len(selectors)*tables.GroupSize + spare
	d.symbols = pool.Grow(d.symbols[:0], size, groupsAtOnce*tables.GroupSize+spare)[:size]
	endSymbol := d.Header.Symbols() - 1
	for group, table := range selectors {
		if group+1 < len(selectors) && selectors[group+1] == table {
			continue // one call takes all the groups of a table's turn
		}
		code := &d.codes[table]
		if !d.built[table] {
			d.built[table] = true
			if err := code.Reset(d.Header.Lengths[table][:endSymbol+1], endSymbol); err != nil {
				return n, false, err
			}
		}
		for {
			read, err := code.Decode(d.symbols[n:], &in.bits, (group+1)*tables.GroupSize-n)
			n += read
			if err == nil {
				break
			}
			if err != io.ErrUnexpectedEOF {
				return n, false, errCode
			}
			if err := in.more(0); err != nil {
				return n, false, err
			}
		}
		if int(d.symbols[n-1]) == endSymbol {
			return n, true, nil
		}
	}
	return n, false, nil
}

func (d *Decoder) appendToColumn(symbols []uint16, limit int) error {
	for chunk := range slices.Chunk(symbols, chunkSymbols) {
		runs, err := d.ranks.AppendRuns(d.runs[:0], chunk)
		if err != nil {
			return errHugeRun // the Huffman code has no symbol beyond the alphabet
		}
		switch taken, err := d.inverter.AppendRuns(runs); {
		case err == nil:
		case runs[taken]>>8 == 1 || d.inverter.Len() == limit:
			return errOverfull
		default:
			return errRunPastEnd
		}
	}
	return nil
}
