package seek

// This file tells what a crash has left at the end of a file from other damage.
//
// A crash leaves a prefix of what was being written. Zeros may follow it, where the
// file's new size reached the disk and its data did not. So a tail is torn if, without
// its final zeros, it is valid as far as it goes. Anything else is damage.

import (
	"bytes"
	"cmp"
	"io"

	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
)

const chunkSize = 64 << 10 // for reading backwards

// An ending is a file whose end is being examined.
type ending struct {
	r       io.ReaderAt
	size    int64
	nonzero int64 // the size without the final zeros
}

// SizeWithoutZeros returns the offset at which the final zeros of a file start.
func SizeWithoutZeros(r io.ReaderAt, size int64) (int64, error) {
	for step := int64(512); size > 0; step = chunkSize { // most files end in a few at most
		start := max(size-step, 0)
		data, err := readRange(r, start, size)
		size = start + int64(len(bytes.TrimRight(data, "\x00")))
		if err != nil || size > start {
			return size, err
		}
	}
	return 0, nil
}

// SoundEnd returns the place after the last block or footer, if all that follows is a
// torn tail. Otherwise it returns the damage.
//
//	How the file ends                      Verdict
//	any way, but it starts with no header  damage
//	a footer whose last byte is not zero   sound, and nothing is decoded
//
// Final zeros may be a footer's own, as in one file of eight, or stand for a checksum that
// a crash has lost. Only the blocks can tell, so in all other cases the last stream decides:
//
//	it has no fault                        sound
//	a block verifies after its fault       damage
//	its fault is a torn tail               sound up to the fault
//	any other fault                        damage
func SoundEnd(r io.ReaderAt, size int64, damage DamageFunc) (sound stream.State, err error) {
	nonzero, err := SizeWithoutZeros(r, size)
	if err != nil {
		return sound, err
	}
	e := ending{r, size, nonzero}
	head, headErr := readRange(r, 0, min(nonzero, int64(stream.HeaderSize)))
	endsInFooter, err := e.endsInFooter()
	switch {
	case headErr != nil || err != nil:
		return sound, cmp.Or(headErr, err)
	case !stream.StartsStream(head):
		return sound, damage(0, 0, stream.ErrHeader)
	case endsInFooter && nonzero == size:
		return stream.State{Offset: size * 8}, nil
	}

	last, err := e.scanLastStream(endsInFooter)
	if err != nil || last.fault == nil {
		return last.sound, err
	}
	torn, err := IsTornAt(r, nonzero, last.sound)
	if err == nil && (last.beyondRepair || !torn) {
		err = damage(last.fault.Start, last.fault.End, last.fault.Fault)
	}
	return last.sound, err
}

// endsInFooter reports whether only zeros follow some footer.
func (e *ending) endsInFooter() (bool, error) {
	const span = stream.FooterBits/8 + 1
	start := max(e.nonzero-span, 0)
	data, err := readRange(e.r, start, min(e.nonzero+span, e.size))
	for found, kind := stream.FindMagic(data, 0); found >= 0; found, kind = stream.FindMagic(data, found+1) {
		if end := start + stream.FooterEnd(found)/8; kind == stream.KindFooter && end >= e.nonzero && end <= e.size {
			return true, err
		}
	}
	return false, err
}

// lastHeader returns the offset of the last stream header that a magic follows, or 0.
func (e *ending) lastHeader() (int64, error) {
	const span = int64(stream.PrefixSize)
	for end := e.nonzero; end > 0; end -= chunkSize {
		start := max(end-chunkSize, 0)
		data, err := readRange(e.r, start, min(end+span-1, e.size))
		if err != nil {
			return 0, err
		}
		for at := int64(len(data)) - span; at >= 0; at-- {
			if data[at] == 'B' && stream.HasHeader(data[at:]) {
				return start + at, nil
			}
		}
	}
	return 0, nil
}

// A lastStream is what a scan found from the last stream's start to the file's end.
type lastStream struct {
	sound        stream.State // after the last block or footer before any fault
	fault        *Finding     // the first
	beyondRepair bool         // a block may lie at or after that
}

// scanLastStream starts ever earlier, until the result can be trusted.
func (e *ending) scanLastStream(endsInFooter bool) (lastStream, error) {
	header, err := e.lastHeader()
	if err != nil {
		return lastStream{}, err
	}
	if endsInFooter { // then it is enough that the footer is right
		if last, err := e.scan(header); err != nil || last.fault == nil {
			return last, err
		}
	}
	// What looks like a header may lie inside a block, which must not be cut there.
	// A scan that starts a block's length earlier passes over it.
	from := max(header-block.UsualMaxSize, 0)
	if last, err := e.scan(from); err != nil || from == 0 || !last.sound.Unchecked {
		return last, err
	}
	return e.scan(0)
}

func (e *ending) scan(from int64) (last lastStream, err error) {
	scanner := NewScanner(io.NewSectionReader(e.r, 0, e.size), from)
	defer scanner.Release()
	last.sound.Unchecked = from > 0
	for {
		f, err := scanner.Next()
		// After a fault, only a block whose stream's header was seen is checked.
		startsLaterStream := f.Block != nil && !f.Unchecked
		switch {
		case err == io.EOF:
			return last, nil
		case err != nil:
			return last, err
		case scanner.Budget <= 0:
			f.Fault = ErrFalseBlocks
			return lastStream{fault: &f, beyondRepair: true}, nil
		case f.Fault == nil && f.Kind == stream.KindHeader:
		case f.Fault == nil && (last.fault == nil || startsLaterStream):
			last = lastStream{sound: scanner.State()}
		default:
			last.fault = cmp.Or(last.fault, &f)
			last.beyondRepair = last.beyondRepair || f.Block != nil
		}
	}
}

// IsTornAt reports whether the part at s, without the file's final zeros, is valid as far
// as it goes.
func IsTornAt(r io.ReaderAt, size int64, s stream.State) (bool, error) {
	nonzero, err := SizeWithoutZeros(r, size)
	if err != nil {
		return false, err
	}
	part, err := NewFollower(io.NewSectionReader(r, 0, nonzero), s).Step()
	switch {
	case err == io.ErrUnexpectedEOF && part.Kind == stream.KindFooter:
		// What is left must agree with the blocks. If not, one is missing, and a new footer would hide that.
		if s.Level == 0 {
			s.Sum = 0 // the footer is that of a new stream, which is empty
		}
		want, wantErr := FooterAt(r, part.Start, s.Sum)
		left, err := readRange(r, part.Start/8, nonzero)
		return bytes.HasPrefix(want, left), cmp.Or(wantErr, err)
	case err == nil || err == io.ErrUnexpectedEOF || err == io.EOF:
		return true, nil
	case stream.IsFault(err):
		return false, nil
	}
	return false, err
}

// FooterAt returns the bytes of a footer that starts at a bit offset of r. The first
// has the bits of r that come before it.
func FooterAt(r io.ReaderAt, start int64, sum stream.Checksum) ([]byte, error) {
	var footer block.Buffer
	if shared := uint8(start % 8); shared > 0 {
		var last [1]byte
		if _, err := r.ReadAt(last[:], start/8); err != nil {
			return nil, err
		}
		footer.WriteBits(uint64(last[0]>>(8-shared)), shared)
	}
	stream.WriteFooter(&footer.Writer, sum)
	return footer.Bytes(), nil
}
