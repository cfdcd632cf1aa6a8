// Package seek has the access to a file's blocks that a plain Reader does not need.
package seek

// This file tells what a crash has left at the end of a file from other damage.
//
// A crash leaves a prefix of what was being written. Zeros may follow it, where the
// file's new size reached the disk and its data did not. So a tail is torn if, without
// its final zeros, it is valid as far as it goes. Anything else is damage.

import (
	"bytes"
	"cmp"
	"compress/bzip2"
	"io"

	"github.com/bzip2/bzip2/internal/bitbuf"
	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/stream"
)

// MaxWaste bounds the work, counted in bytes handled, that a scan spends on blocks that
// fail to verify. Forty crafted bytes can take as long as 46 MB of data.
const MaxWaste = 256 << 20

// ErrFalseBlocks is the fault of a scan that has reached MaxWaste.
const ErrFalseBlocks = bzip2.StructuralError("too many false blocks")

const chunkSize = 64 << 10 // for reading backwards

// An Ending is a file whose end is being examined.
type Ending struct {
	r       io.ReaderAt
	size    int64
	Nonzero int64 // the size without the final zeros
}

// ReadEnding finds where the final zeros of a file start.
func ReadEnding(r io.ReaderAt, size int64) (*Ending, error) {
	e := &Ending{r: r, size: size, Nonzero: size}
	for step := int64(512); e.Nonzero > 0; step = chunkSize { // most files end in a few at most
		start := max(e.Nonzero-step, 0)
		data, err := e.read(start, e.Nonzero)
		if err != nil {
			return nil, err
		}
		e.Nonzero = start + int64(len(bytes.TrimRight(data, "\x00")))
		if e.Nonzero > start {
			break
		}
	}
	return e, nil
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
func (e *Ending) SoundEnd() (sound stream.State, damage *Finding, err error) {
	head, err := e.read(0, min(e.Nonzero, int64(stream.HeaderSize)))
	if err != nil {
		return sound, nil, err
	}
	footerEnd, err := e.finalFooter()
	switch {
	case err != nil:
		return sound, nil, err
	case !stream.StartsStream(head):
		return sound, &Finding{Fault: stream.ErrHeader}, nil
	case footerEnd >= 0 && e.Nonzero == e.size:
		return stream.State{Offset: footerEnd * 8}, nil, nil
	}

	last, err := e.scanLastStream(footerEnd >= 0)
	switch {
	case err != nil || last.fault == nil:
		return last.sound, nil, err
	case last.beyondRepair:
		return last.sound, last.fault, nil
	}
	if torn, err := e.IsTornAt(last.sound); err != nil || torn {
		return last.sound, nil, err
	}
	return last.sound, last.fault, nil
}

func (e *Ending) read(start, end int64) ([]byte, error) {
	data := make([]byte, end-start)
	_, err := ReadFullAt(e.r, data, start)
	return data, err
}

// finalFooter returns the end of the footer after which there are only zeros, or -1.
func (e *Ending) finalFooter() (end int64, err error) {
	const span = stream.FooterBits/8 + 1
	start := max(e.Nonzero-span, 0)
	data, err := e.read(start, min(e.Nonzero+span, e.size))
	for from := int64(0); err == nil; {
		found, kind := stream.FindMagic(data, from)
		if found < 0 {
			break
		}
		if end := start + stream.FooterEnd(found)/8; kind == stream.KindFooter && end >= e.Nonzero && end <= e.size {
			return end, nil
		}
		from = found + 1
	}
	return -1, err
}

// lastHeader returns the offset of the last stream header that a magic follows, or 0.
func (e *Ending) lastHeader() (int64, error) {
	const span = int64(stream.PrefixSize)
	for end := e.Nonzero; end > 0; end -= chunkSize {
		start := max(end-chunkSize, 0)
		data, err := e.read(start, min(end+span-1, e.size))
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
func (e *Ending) scanLastStream(endsInFooter bool) (lastStream, error) {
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

func (e *Ending) scan(from int64) (last lastStream, err error) {
	scanner := NewScanner(io.NewSectionReader(e.r, 0, e.size), from)
	defer scanner.Release()
	last.sound.Unchecked = from > 0
	for waste := int64(0); ; {
		f, err := scanner.Next()
		waste += f.Cost
		// After a fault, only a block whose stream's header was seen is checked.
		startsLaterStream := f.Block != nil && !f.Unchecked
		switch {
		case err == io.EOF:
			return last, nil
		case err != nil:
			return last, err
		case waste >= MaxWaste:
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

// IsTornAt reports whether the part at s, without the final zeros, is valid as far as it goes.
func (e *Ending) IsTornAt(s stream.State) (bool, error) {
	part, err := NewFollower(io.NewSectionReader(e.r, 0, e.Nonzero), s).Step()
	switch {
	case err == io.ErrUnexpectedEOF && part.Kind == stream.KindFooter:
		if s.Level == 0 {
			s.Sum = 0 // the footer is that of a new stream, which is empty
		}
		return e.endsInPartOfFooter(part.Start, s.Sum)
	case err == nil || err == io.ErrUnexpectedEOF || err == io.EOF:
		return true, nil
	case stream.IsFault(err):
		return false, nil
	}
	return false, err
}

// endsInPartOfFooter reports whether what is left of the footer at a bit offset agrees
// with sum. If not, a block is missing, and a new footer would hide that.
func (e *Ending) endsInPartOfFooter(start int64, sum stream.Checksum) (bool, error) {
	want, err := FooterAt(e.r, start, sum)
	if err != nil {
		return false, err
	}
	left, err := e.read(start/8, e.Nonzero)
	return err == nil && bytes.HasPrefix(want, left), err
}

// FooterAt returns the bytes of a footer that starts at a bit offset of r. The first
// has the bits of r that come before it.
func FooterAt(r io.ReaderAt, start int64, sum stream.Checksum) ([]byte, error) {
	var footer bitbuf.Buffer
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
