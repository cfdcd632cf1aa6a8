package inspect

import (
	"bytes"
	"io"

	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/stream"
)

// After a fault, parts are told by their own first bits, until a stream header
// lets a stream.Decoder take over again.

const headerBits = int64(stream.HeaderSize) * 8

// resume reads whatever lies at w.at.
func (w *walker) resume() error {
	if ok, err := w.isHeader(w.at); err != nil {
		return err
	} else if ok {
		return w.followStreams()
	}
	magic, err := w.peek(w.at, block.MagicBits)
	switch {
	case err == nil && magic == block.Magic:
		return w.readLoneBlock()
	case err == nil && magic == block.EndMagic:
		return w.readLoneFooter()
	case w.last.Kind == Footer:
		return w.readTail()
	case err == nil:
		err = stream.ErrBlockMagic
	}
	return w.failFrame(stream.Part{}, w.in.Offset(), err)
}

// peek returns the n bits at bit, and leaves w.in after them.
func (w *walker) peek(bit int64, n int) (uint64, error) {
	w.in.Reset(w.from(bit), bit)
	return w.in.ReadBits(n)
}

func (w *walker) isHeader(bit int64) (bool, error) {
	if bit%8 != 0 || bit+headerBits > w.end {
		return false, nil
	}
	header, err := w.peek(bit, int(headerBits))
	level := byte(header) - '0'
	return header>>8 == 'B'<<16|'Z'<<8|'h' && level >= 1 && level <= block.MaxLevel, err
}

// readLoneBlock allows the largest size, since the block's stream is in doubt.
func (w *walker) readLoneBlock() error {
	if w.decoder == nil {
		w.decoder = new(block.Decoder)
	}
	err := w.decoder.Decode(&w.block, &w.in, block.MaxRLE1Size)
	return w.emitBlock(sight(w.decoder, 0), &w.block, w.in.Offset(), err)
}

func (w *walker) readLoneFooter() error {
	crc, err := w.in.ReadBits(32)
	if err != nil {
		return w.failFrame(stream.Part{Kind: stream.KindFooter}, w.in.Offset(), err)
	}
	w.in.Align()
	return w.emit(&Part{Kind: Footer, End: w.in.Offset(), CRC: formatCRC(uint32(crc)), Unchecked: true})
}

// readTail reports what follows a footer and is no stream.
func (w *walker) readTail() error {
	for at := w.at / 8; at < w.file.Size(); {
		data, err := w.load(at)
		if err != nil {
			return err
		}
		at += int64(len(data))
		if rest := bytes.TrimLeft(data, "\x00"); len(rest) > 0 {
			bit := (at - int64(len(rest)) + 1) * 8
			return w.failFrame(stream.Part{Kind: stream.KindHeader}, bit, stream.ErrTrailingData)
		}
	}
	return w.emit(&Part{Kind: Zeros, End: w.end})
}

// endOfDamage returns where the part after p starts.
func (w *walker) endOfDamage(p *Part) (int64, error) {
	if p.Kind == Footer {
		return min((p.Start+stream.FooterBits+7)&^7, w.end), nil
	}
	if p.Kind == Block && p.Block.reached == block.FieldEnd {
		// The block's end is known, so magics inside it are false.
		if magic, _ := w.peek(p.Fault.Bit, block.MagicBits); magic == block.Magic || magic == block.EndMagic {
			return p.Fault.Bit, nil
		}
	}
	from := p.Start + 1
	if p.Kind == Block {
		if w.rereadBudget -= p.Fault.Bit - p.Start; w.rereadBudget < 0 {
			from = p.Fault.Bit
		}
	}
	next, err := w.findMagic(from)
	if header := next - headerBits; err == nil && next < w.end && header > p.Start {
		if ok, err := w.isHeader(header); ok || err != nil {
			return header, err
		}
	}
	return next, err
}

const (
	windowSize = 64 << 10
	magicSpan  = block.MagicBits/8 + 1 // the most bytes that a magic touches
)

// load returns some of the file from byte at on: all the rest, or more than a
// magic can span.
func (w *walker) load(at int64) ([]byte, error) {
	if skip := at - w.windowAt; skip >= 0 && skip+magicSpan < int64(len(w.window)) {
		return w.window[skip:], nil
	}
	w.window, w.windowAt = make([]byte, min(windowSize, w.file.Size()-at)), at
	_, err := io.ReadFull(w.from(at*8), w.window)
	return w.window, err
}

// findMagic returns the first block or footer magic from a bit on, or the file's end.
func (w *walker) findMagic(from int64) (int64, error) {
	for from+block.MagicBits <= w.end {
		data, err := w.load(from / 8)
		if err != nil {
			return 0, err
		}
		// Short steps keep the search for one magic from running far past the other.
		data = data[:min(len(data), 1<<10)]
		base, found := from&^7, stream.FindMagic(data, from%8)
		if footer := findEndMagic(data, from%8); footer >= 0 && (found < 0 || footer < found) {
			found = footer
		}
		if found >= 0 {
			return base + found, nil
		}
		from = base + int64(len(data))*8 - block.MagicBits + 1
	}
	return w.end, nil
}

// findEndMagic is stream.FindMagic for the magic of a footer.
func findEndMagic(data []byte, from int64) int64 {
	var recent uint64
	for i, b := range data {
		recent = recent<<8 | uint64(b)
		for shift := 7; shift >= 0; shift-- {
			if recent>>shift%(1<<block.MagicBits) != block.EndMagic {
				continue
			}
			if start := int64(i+1)*8 - int64(shift) - block.MagicBits; start >= from {
				return start
			}
		}
	}
	return -1
}
