package stream

import (
	"encoding/binary"
	"io"
	"math/bits"

	"github.com/bzip2/bzip2/internal/codec/block"
)

// Bytes that follow a stream and start no other may be harmless, as a signature is. Or
// they may be more of the file, behind a damaged header. Callers ignore the first kind,
// so the second must not be taken for it. The first magic among them tells which:
//
//	no magic                        trailing data
//	no header before it             damage
//	a header, near the last stream  damage
//	a header, deep in other data    trailing data: Gentoo's packages embed streams so

const (
	// tailSearch is how far past any zeros a magic is looked for. It spans two blocks.
	tailSearch = 2 << 20

	// maxStray is the most bytes, other than zeros, before a header that counts as near.
	maxStray = 16
)

// readTail judges the rest of the input. Its first bytes, which made no header, are in seen.
func (d *Decoder) readTail(seen []byte) error {
	var t tail
	if seen[0] == 0 {
		if err := d.in.SkipZeros(); err != nil {
			return err // with io.EOF, this was the padding that tools made for tapes add
		}
		d.tailStart = d.in.Offset() + 8
	} else {
		d.tailStart = d.in.Offset()
		for _, b := range seen {
			t.add(b)
		}
	}
	if d.source.way == undecided {
		d.in.ReadAhead = block.Unlimited
	}
	for t.length < tailSearch {
		b, err := d.in.ReadBits(8)
		if err == io.ErrUnexpectedEOF && d.in.AtEOF() {
			break
		} else if err != nil {
			return err
		}
		t.add(byte(b))
		if t.endsWithMagic() {
			return t.verdict()
		}
	}
	return ErrTrailingData
}

// A tail is what has been read after the last stream.
type tail struct {
	earlier, last uint64 // the last 16 bytes
	length        int
	nonZero       int
}

func (t *tail) add(b byte) {
	t.earlier = t.earlier<<8 | t.last>>56
	t.last = t.last<<8 | uint64(b)
	t.length++
	if b != 0 {
		t.nonZero++
	}
}

// endsWithMagic reports whether a magic ends at any bit of the last byte.
func (t *tail) endsWithMagic() bool {
	if !magicPairs[bits.ReverseBytes16(uint16(t.last>>8))] {
		return false
	}
	for shift := range 8 {
		if KindOf(t.last>>shift&magicMask) != KindUnknown {
			return true
		}
	}
	return false
}

// verdict judges a tail that ends with its first magic.
func (t *tail) verdict() error {
	prefix := binary.BigEndian.AppendUint16(make([]byte, 0, PrefixSize), uint16(t.earlier))
	prefix = binary.BigEndian.AppendUint64(prefix, t.last)
	if HasHeader(prefix) && t.nonZero-PrefixSize > maxStray { // neither a header nor a magic has a zero
		return ErrTrailingData
	}
	return ErrStranded
}
