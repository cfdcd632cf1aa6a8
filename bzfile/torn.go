package bzfile

import (
	"bytes"
	"io"

	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/stream"
)

// A crash leaves a prefix of what was being written. Zeros may follow it, where the
// file's new size reached the disk and its data did not. So a tail is torn if, without
// its final zeros, it is valid as far as it goes. Anything else is damage.

const (
	chunkSize  = 64 << 10 // for reading backwards
	sectorSize = 512      // the least that a disk writes or loses
)

// An ending is a file whose end is being examined.
type ending struct {
	r       io.ReaderAt
	size    int64
	nonzero int64 // the size without the final zeros
}

// soundEnd returns the place after the last block or footer of a file, if all that
// follows is a torn tail.
func soundEnd(r io.ReaderAt, size int64) (stream.State, error) {
	e := ending{r: r, size: size}
	if err := e.skipZeros(); err != nil {
		return stream.State{}, err
	}
	head, err := e.read(0, min(e.nonzero, int64(stream.HeaderSize)))
	if err != nil {
		return stream.State{}, err
	}
	if !stream.StartsStream(head) {
		return stream.State{}, &DamageError{Err: stream.ErrHeader}
	}
	footerEnd, err := e.finalFooter()
	switch {
	case err != nil:
		return stream.State{}, err
	case footerEnd < 0:
		return e.verifyLastStream()
	case e.nonzero == size:
		return stream.State{Offset: footerEnd * 8}, nil
	}
	return e.afterDoubtfulFooter(footerEnd)
}

func (e *ending) read(start, end int64) ([]byte, error) {
	data := make([]byte, end-start)
	_, err := stream.ReadFullAt(e.r, data, start)
	return data, err
}

func (e *ending) skipZeros() error {
	e.nonzero = e.size
	for step := int64(sectorSize); e.nonzero > 0; step = chunkSize {
		start := max(e.nonzero-step, 0)
		data, err := e.read(start, e.nonzero)
		if err != nil {
			return err
		}
		e.nonzero = start + int64(len(bytes.TrimRight(data, "\x00")))
		if e.nonzero > start {
			break
		}
	}
	return nil
}

// finalFooter returns the end of the footer after which there are only zeros, or -1.
func (e *ending) finalFooter() (end int64, err error) {
	const span = stream.FooterBits/8 + 1
	start := max(e.nonzero-span, 0)
	data, err := e.read(start, min(e.nonzero+span, e.size))
	for from := int64(0); err == nil; {
		found, kind := stream.FindMagic(data, from)
		if found < 0 {
			break
		}
		if end := start + stream.FooterEnd(found)/8; kind == stream.KindFooter && end >= e.nonzero && end <= e.size {
			return end, nil
		}
		from = found + 1
	}
	return -1, err
}

// afterDoubtfulFooter is for a footer that ends in zeros or is followed by them. They
// may be its own, as in one file of eight, or stand for bytes that a crash has lost.
// Only the checksums of all the stream's blocks can tell. Those of a long stream are
// read only if there is a sign of a crash: padding; a second zero, which one sound file
// in 2,048 has; or a zero that starts a sector, since disks lose whole sectors.
func (e *ending) afterDoubtfulFooter(footerEnd int64) (stream.State, error) {
	clean := stream.State{Offset: footerEnd * 8}
	var earliest int64
	if footerEnd == e.size && e.size-e.nonzero == 1 && e.nonzero%sectorSize != 0 {
		earliest = max(e.size-chunkSize, 0)
	}
	header, err := e.lastHeader(earliest)
	if err != nil || header < 0 && earliest > 0 {
		return clean, err
	}
	last, err := e.scan(max(header, 0))
	if err != nil || last.fault == nil {
		return clean, err
	}
	return e.verifyLastStream()
}

// verifyLastStream is soundEnd for a file whose last stream is open or at fault.
func (e *ending) verifyLastStream() (stream.State, error) {
	header, err := e.lastHeader(0)
	if err != nil {
		return stream.State{}, err
	}
	// What looks like a header may lie inside a block, which must not be cut there.
	// A scan that starts a block's length earlier passes over it.
	from := max(header-block.UsualMaxSize, 0)
	last, err := e.scan(from)
	if err == nil && from > 0 && last.sound.Unchecked {
		last, err = e.scan(0)
	}
	if err != nil || last.fault == nil {
		return last.sound, err
	}
	torn, err := e.isTornAt(last.sound)
	if err == nil && (!torn || last.blockAfterFault) {
		err = &DamageError{Start: last.fault.Start, End: last.fault.End, Err: last.fault.Fault}
	}
	return last.sound, err
}

// lastHeader returns the offset of the last stream header that a magic follows,
// from earliest on, or -1.
func (e *ending) lastHeader(earliest int64) (int64, error) {
	const span = int64(stream.PrefixSize)
	for end := e.nonzero; end > earliest; end -= chunkSize {
		start := max(end-chunkSize, earliest)
		data, err := e.read(start, min(end+span-1, e.size))
		if err != nil {
			return -1, err
		}
		for at := int64(len(data)) - span; at >= 0; at-- {
			if data[at] == 'B' && stream.HasHeader(data[at:]) {
				return start + at, nil
			}
		}
	}
	return -1, nil
}

// A lastStream is what a scan found from the last stream's start to the file's end.
type lastStream struct {
	sound           stream.State    // after the last block or footer before any fault
	fault           *stream.Finding // the first
	blockAfterFault bool            // a block that verifies lies at or after it
}

func (e *ending) scan(from int64) (last lastStream, err error) {
	scanner := stream.NewScanner(io.NewSectionReader(e.r, 0, e.size), from)
	defer scanner.Release()
	last.sound.Unchecked = from > 0
	for waste := int64(0); ; {
		f, err := scanner.Next()
		if err == io.EOF {
			return last, nil
		} else if err != nil {
			return last, err
		}
		waste += f.Cost
		if waste >= maxWaste {
			return last, &DamageError{Start: f.Start, End: f.End, Err: errFalseBlocks}
		}
		// After a fault, only a block whose stream's header was seen is checked.
		startsLaterStream := f.Block != nil && !f.Unchecked
		switch {
		case f.Fault == nil && f.Kind == stream.KindHeader:
		case f.Fault == nil && (last.fault == nil || startsLaterStream):
			last = lastStream{sound: scanner.State()}
		default:
			if last.fault == nil {
				last.fault = &f
			}
			last.blockAfterFault = last.blockAfterFault || f.Block != nil
		}
	}
}

// isTornAt reports whether what follows s, without the final zeros, is the start of
// a valid part.
func (e *ending) isTornAt(s stream.State) (bool, error) {
	follower := stream.NewFollower(io.NewSectionReader(e.r, 0, e.nonzero), 0, s)
	part, err := follower.Next()
	switch {
	case err == io.ErrUnexpectedEOF && part.Kind == stream.KindFooter:
		if s.Level == 0 {
			s.Sum = 0 // the footer is that of a new stream, which is empty
		}
		return e.endsInPartOfFooter(part.Start, s.Sum)
	case err == io.ErrUnexpectedEOF || err == io.EOF:
		return true, nil
	case stream.IsFault(err):
		return false, nil
	}
	return false, err
}

// endsInPartOfFooter reports whether what is left of the footer at a bit offset agrees
// with sum. If not, a block is missing, and a new footer would hide that.
func (e *ending) endsInPartOfFooter(start int64, sum stream.Checksum) (bool, error) {
	want, err := footerAt(e.r, start, sum)
	if err != nil {
		return false, err
	}
	left, err := e.read(start/8, e.nonzero)
	return err == nil && bytes.HasPrefix(want, left), err
}
