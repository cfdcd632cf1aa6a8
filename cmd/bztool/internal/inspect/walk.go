package inspect

import (
	"compress/bzip2"
	"errors"
	"io"

	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/seek"
)

// Walk calls visit for each part of file, in order. A fault in the data is a
// part like any other: the error is that of file or of visit.
func Walk(file *io.SectionReader, visit func(*Part) error) (Summary, error) {
	l := &listing{end: file.Size() * 8, visit: visit, summary: Summary{FileSize: file.Size()}}
	scanner := seek.NewScanner(file, 0)
	defer scanner.Release()
	scanner.Observe = l.observe
	for {
		found, err := scanner.Next()
		switch {
		case err == io.EOF && l.at < l.end:
			err = l.add(&Part{Kind: Zeros, Start: l.at, End: l.end})
			return l.summary, err
		case err == io.EOF:
			return l.summary, nil
		case err == nil:
			err = l.add(l.describe(found))
		}
		if err != nil {
			return l.summary, err
		}
	}
}

// A listing turns a seek.Scanner's findings into parts.
type listing struct {
	at, end int64 // in bits: where the next part starts, and the file's size
	visit   func(*Part) error

	summary         Summary
	headers, blocks int // the damaged ones included

	// What the block.Decoder knew of the last block.
	contents   *Contents
	crc        uint32
	fieldStart int64 // of the last field that was begun
}

func (l *listing) observe(d *block.Decoder) {
	l.contents, l.crc, l.fieldStart = describe(d), d.Header.CRC, d.Layout.Starts[d.Layout.Reached]
}

func (l *listing) add(p *Part) error {
	// Parts must tile the file, so bits that two of them share count for the first.
	if shared := l.at - p.Start; shared > 0 {
		p.Start, p.End = l.at, max(l.at, p.End)
		if p.Block != nil {
			p.Block.Bits.Header = max(p.Block.Bits.Header-shared, 0)
		}
	}
	switch p.Kind {
	case Header:
		l.headers++
		p.Number = l.headers
	case Block:
		l.blocks++
		p.Number = l.blocks
	}
	l.at = p.End
	l.summary.add(p)
	return l.visit(p)
}

func (l *listing) describe(found seek.Finding) *Part {
	p := &Part{Kind: Unknown, Start: found.Start, End: found.End}
	fault := &Fault{Field: blockFields[block.FieldMagic], FieldStart: found.Start, Bit: found.Stop}
	sound := found.Fault == nil
	switch found.Kind {
	case stream.KindHeader:
		fault.Field = fieldStreamHeader
		if sound {
			p.Kind, p.Level = Header, found.Level
		}
	case stream.KindFooter:
		p.Kind, p.Unchecked = Footer, sound && found.Unchecked
		fault.Field, fault.FieldStart = fieldStreamCRC, found.Start+block.MagicBits
		if sound || found.Fault == stream.ErrChecksum {
			p.CRC = formatCRC(found.CRC)
		}
	case stream.KindBlock:
		p.Kind, p.Block = Block, l.contents
		fault.Field, fault.FieldStart = blockFields[p.Block.reached], l.fieldStart
		if p.Block.reached > block.FieldCRC {
			p.CRC = formatCRC(l.crc)
		}
		if sound {
			p.Block.Size, p.Block.RLE1Size = found.Block.Size, found.Block.RLE1Size
		}
	}

	var cause bzip2.StructuralError
	if errors.As(found.Fault, &cause) {
		p.Fault, fault.Cause = fault, string(cause)
	} else if !sound {
		p.Fault, fault.Bit, fault.Cause = fault, l.end, "the file ends here"
	}
	return p
}
