package seek

import (
	"compress/bzip2"
	"io"
	"math"

	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
)

// A Scanner yields the parts of a file from any offset, and goes on after damage.
//
// It is a Decoder, so it follows the file from each part's end to the next one's
// start and names a fault as the Reader does. After a fault it searches for the
// next magic and resumes there, or at the header in front of it.
type Scanner struct {
	// Observe, if set, sees the state of each block, whether or not it verified.
	Observe func(*block.Decoder)

	// Limit is the bit offset at which a search gives up, as at the file's end.
	Limit int64

	// Budget is the work, in bytes handled, that blocks which fail to verify may still
	// take. A Scanner only counts it down: its user stops once it is spent.
	Budget int64

	decoder stream.Decoder
	window  window
	origin  int64 // the bit offset at which the scan began
	lost    bool  // the first magic is yet to be found
	ended   bool

	reread   int64 // bits read by parts that then failed
	cost     int64 // of the last block
	retrying bool
}

// A Finding is a part that is sound, or else the stretch from the start of a part
// at fault to where the scan goes on. The next part may start up to 47 bits before
// that stretch: see recover.
type Finding struct {
	stream.Part

	// Fault is nil, a StructuralError, or io.ErrUnexpectedEOF. With a fault, Block
	// is set only if the block verifies but is too large for its stream's level.
	Fault error

	Stop int64 // the first bit that was not read before the fault
}

// MaxWaste is a Scanner's first Budget. Forty crafted bytes can take as long as 46 MB of data.
const MaxWaste = 256 << 20

// ErrFalseBlocks is the fault of a scan whose Budget is spent.
const ErrFalseBlocks = bzip2.StructuralError("too many false blocks")

// A damaged block may run on over sound ones, so the search for the next part
// starts inside it. That reads bits again, and a file full of false magics could
// make it take quadratic time. So once failed parts have read rereadFactor times
// the bits scanned, plus an allowance, the search starts where they stopped. The
// allowance, 32 MiB, is twice the most that one block's decoding can read.
const rereadFactor, rereadAllowance = 4, 8 * (32 << 20)

// NewScanner returns a Scanner of r from a byte offset, 0 to MaxOffset. From any
// offset but 0 it starts with a search. It reads r forwards, each byte once.
func NewScanner(r io.ReaderAt, offset int64) *Scanner {
	s := &Scanner{Limit: math.MaxInt64, Budget: MaxWaste, window: newWindow(r, offset), origin: offset * 8, lost: offset > 0}
	s.decoder.Observe = s.observe
	s.resume(stream.State{Offset: s.origin})
	return s
}

// Release gives back the memory that s has borrowed, and ends the scan.
func (s *Scanner) Release() {
	s.decoder.Release()
	s.window.release()
	s.ended = true
}

// End returns the bit offset up to which the file has been read. After io.EOF,
// that is the file's end, unless Limit stopped the scan.
func (s *Scanner) End() int64 { return s.window.end() * 8 }

// State returns the place after the last finding, if that was sound.
func (s *Scanner) State() stream.State { return s.decoder.State() }

// Next returns the next finding, whose Block is valid until the next call. The
// error is io.EOF or the source's.
func (s *Scanner) Next() (Finding, error) {
	if s.lost {
		s.lost = false
		s.search(s.origin, s.origin)
	}
	f := Finding{Fault: io.EOF}
	if !s.ended {
		s.window.dropBefore((s.State().Offset - block.MagicBits) / 8)
		f.Part, f.Fault = s.decoder.Step()
		if f.Fault != nil && f.Fault != io.EOF && s.window.failed == nil {
			s.recover(&f)
		}
	}
	switch {
	case s.window.failed != nil:
		s.Release()
		return Finding{}, s.window.failed
	case f.Fault == io.EOF:
		s.Release()
		return Finding{}, io.EOF
	}
	return f, nil
}

// recover moves to the part after the fault in f, and completes f.
func (s *Scanner) recover(f *Finding) {
	f.Stop = s.decoder.BitOffset()
	switch {
	case f.Fault == stream.ErrChecksum:
		f.End = (f.Stop + 7) &^ 7
		s.resume(stream.State{Offset: f.End})
		return
	case f.Kind == stream.KindBlock:
		s.Budget -= s.cost
		if f.Level < block.MaxLevel {
			s.retryAtMaxLevel(f)
		}
		if f.Block != nil {
			return
		}
	}

	// Where bytes were deleted, the last part may have ended on the first bits of
	// the next magic, so the search starts a little before the fault.
	from := max(f.Start-block.MagicBits+1, s.window.needed*8)
	if f.Kind == stream.KindBlock || f.Kind == stream.KindFooter {
		from = f.Start + 1
		s.reread += f.Stop - f.Start
		if s.reread > rereadFactor*(f.Start-s.origin)+rereadAllowance {
			from = f.Stop
		}
	}
	f.End = max(f.Start, s.search(from, f.Start+1))
}

// retryAtMaxLevel sets f.Block if the block at fault verifies once its size is not
// limited by the level, which may be what is damaged.
func (s *Scanner) retryAtMaxLevel(f *Finding) {
	s.resume(InsideStream(f.Start))
	s.retrying = true
	part, _ := s.decoder.Step() // f keeps the first fault
	s.retrying = false
	f.Block, f.End = part.Block, part.End
	s.Budget -= s.cost
}

// search resumes at the first magic from a bit offset on, or at a header right
// before it that starts at firstHeader or later. It returns that bit offset, or
// the file's end if there is no magic.
func (s *Scanner) search(from, firstHeader int64) int64 {
	const headerBits = int64(stream.HeaderSize) * 8
	magic, _ := s.window.findMagic(from, s.Limit)
	switch {
	case magic < 0:
		s.ended = true
		return s.End()
	case magic-headerBits >= firstHeader && s.window.hasHeaderBefore(magic):
		s.resume(stream.State{Offset: magic - headerBits})
	default:
		s.resume(InsideStream(magic))
	}
	return s.State().Offset
}

func (s *Scanner) resume(at stream.State) {
	s.window.position = at.Offset / 8
	s.decoder.Resume((*scannerSource)(s), 0, at)
}

func (s *Scanner) observe(d *block.Decoder, b *block.Block) {
	s.cost = (s.decoder.BitOffset()-d.Layout.Starts[block.FieldMagic])/8 + b.Size
	if d.Layout.Reached >= block.FieldSymbols {
		s.cost += block.MaxRLE1Size // a few symbols can stand for a full block
	}
	if s.Observe != nil && !s.retrying {
		s.Observe(d)
	}
}

// A scannerSource is the window, as the Decoder reads it.
type scannerSource Scanner

func (s *scannerSource) Read(p []byte) (int, error) {
	if s.decoder.InPadding() {
		// Any number of zeros may follow a stream. Keep only enough for the Decoder's
		// unread bits, a header and the start of a magic.
		const keptBytes = 32
		s.window.dropBefore(s.window.position - keptBytes)
	}
	return s.window.Read(p)
}
