package inspect

import (
	"compress/bzip2"
	"errors"
	"io"

	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/stream"
)

// Walk calls visit for each part of file, in order. A fault in the data is a
// part like any other: the error is that of file or of visit.
func Walk(file *io.SectionReader, visit func(*Part) error) (Summary, error) {
	w := &walker{file: file, end: file.Size() * 8, visit: visit}
	w.summary.FileSize = file.Size()
	w.rereadBudget = rereadFactor*w.end + rereadAllowance
	err := w.followStreams()
	// A file that ends right after a sound block lacks its footer.
	for err == nil && (w.at < w.end || w.last.Kind == Block && w.last.Fault == nil) {
		err = w.resume()
	}
	return w.summary, err
}

// A damaged block may run on over sound ones, so the search for the next part
// starts inside it. That reads bits again, and a file full of false magics could
// make it take quadratic time. Past this many bits, the search starts at the fault.
const rereadFactor, rereadAllowance = 4, 8 * 16 << 20

type walker struct {
	file    *io.SectionReader
	at, end int64 // in bits: where the next part starts, and the file's size
	visit   func(*Part) error

	summary         Summary
	last            *Part
	headers, blocks int // the damaged ones included
	rereadBudget    int64

	// For the blocks after a fault, which no stream.Decoder reaches.
	in      block.Input
	decoder *block.Decoder
	block   block.Block

	window   []byte // for the search: the file's bytes from windowAt on
	windowAt int64
}

func (w *walker) from(bit int64) io.Reader {
	return io.NewSectionReader(w.file, bit/8, w.file.Size()-bit/8)
}

// emit reports the part at w.at. If it has a Fault, its end is yet to be found.
func (w *walker) emit(p *Part) (err error) {
	p.Start = w.at
	if p.Fault != nil {
		if p.End, err = w.endOfDamage(p); err != nil {
			return err
		}
	}
	switch p.Kind {
	case Header:
		w.headers++
		p.Number = w.headers
	case Block:
		w.blocks++
		p.Number = w.blocks
	}
	w.at, w.last = p.End, p
	w.summary.add(p)
	return w.visit(p)
}

// fail reports the part at w.at, whose field could not be read beyond bit.
func (w *walker) fail(p *Part, field string, fieldStart, bit int64, err error) error {
	p.Fault = &Fault{Field: field, FieldStart: fieldStart, Bit: bit}
	var cause bzip2.StructuralError
	switch {
	case errors.As(err, &cause):
		p.Fault.Cause = string(cause)
	case err == io.ErrUnexpectedEOF:
		p.Fault.Bit, p.Fault.Cause = w.end, "the file ends here"
	default:
		return err
	}
	return w.emit(p)
}

// followStreams reads from the header at w.at to the file's end or first fault.
func (w *walker) followStreams() error {
	var (
		base = w.at
		seen sighting
		d    = stream.Decoder{Observe: func(d *block.Decoder) { seen = sight(d, base) }}
	)
	d.Reset(w.from(base), 0)
	defer d.Release()
	for {
		part, err := d.Step()
		bit := base + d.BitOffset()
		switch {
		case err == io.EOF && w.at == w.end:
			return nil
		case err == io.EOF:
			return w.emit(&Part{Kind: Zeros, End: w.end})
		case part.Kind == stream.KindBlock:
			if failed := w.emitBlock(seen, part.Block, bit, err); failed != nil || err != nil {
				return failed
			}
			continue
		case err != nil:
			return w.failFrame(part, bit, err)
		case part.Kind == stream.KindHeader:
			err = w.emit(&Part{Kind: Header, End: bit, Level: part.Level})
		default:
			err = w.emit(&Part{Kind: Footer, End: bit, CRC: formatCRC(part.CRC)})
		}
		if err != nil {
			return err
		}
	}
}

// failFrame reports a fault outside a block.
func (w *walker) failFrame(part stream.Part, bit int64, err error) error {
	switch part.Kind {
	case stream.KindHeader:
		return w.fail(&Part{Kind: Unknown}, fieldStreamHeader, w.at, bit, err)
	case stream.KindFooter:
		p := &Part{Kind: Footer}
		if err == stream.ErrChecksum {
			p.CRC = formatCRC(part.CRC)
		}
		return w.fail(p, fieldStreamCRC, w.at+block.MagicBits, bit, err)
	default:
		return w.fail(&Part{Kind: Unknown}, blockFields[block.FieldMagic], w.at, bit, err)
	}
}

// A sighting is what is kept of a block.Decoder's state.
type sighting struct {
	contents   *Contents
	crc        uint32
	fieldStart int64 // of the last field that was begun
}

func sight(d *block.Decoder, base int64) sighting {
	return sighting{describe(d), d.Header.CRC, base + d.Layout.Starts[d.Layout.Reached]}
}

// emitBlock reports a block that was read up to bit, with the result b or err.
func (w *walker) emitBlock(seen sighting, b *block.Block, bit int64, err error) error {
	p := &Part{Kind: Block, End: bit, Block: seen.contents}
	if p.Block.reached > block.FieldCRC {
		p.CRC = formatCRC(seen.crc)
	}
	if err != nil {
		return w.fail(p, blockFields[p.Block.reached], seen.fieldStart, bit, err)
	}
	p.Block.Size, p.Block.RLE1Size = b.Size, b.RLE1Size
	return w.emit(p)
}
