package stream

import (
	"io"
	"math"

	"github.com/bzip2/bzip2/internal/block"
)

// A Walker yields the parts of a file from any offset, and goes on after damage.
//
// It is a Decoder, so it follows the file from each part's end to the next one's
// start and names a fault as the Reader does. After a fault it searches for the
// next magic and resumes there, or at the header in front of it.
type Walker struct {
	// Observe, if set, sees the state of each block, whether or not it verified.
	Observe func(*block.Decoder)

	// Limit is the bit offset at which a search gives up, as at the file's end.
	Limit int64

	// Decoded lists blocks of the file that are verified already. Where the walk
	// arrives at the start of one, it yields that and moves to its end.
	Decoded []*block.Block

	decoder Decoder
	window  window
	origin  int64 // the bit offset at which the walk began
	lost    bool  // the first magic is yet to be found
	ended   bool

	reread   int64 // bits read by parts that then failed
	cost     int64 // of the last block
	retrying bool
}

// A Finding is a part that is sound, or else the stretch from the start of a part
// at fault to where the walk goes on. The next part may start up to 47 bits before
// that stretch: see recover.
type Finding struct {
	Part

	// Fault is nil, a StructuralError, or io.ErrUnexpectedEOF. With a fault, Block
	// is set only if the block verifies but is too large for its stream's level.
	Fault error

	Stop int64 // the first bit that was not read before the fault
	Cost int64 // an estimate, in bytes handled, of what a block at fault took
}

// A damaged block may run on over sound ones, so the search for the next part
// starts inside it. That reads bits again, and a file full of false magics could
// make it take quadratic time. So once failed parts have read rereadFactor times
// the bits walked, plus an allowance, the search starts where they stopped.
const rereadFactor, rereadAllowance = 4, 8 * 32 << 20

// NewWalker returns a Walker of r from a byte offset, 0 to MaxOffset. From any
// offset but 0 it starts with a search. It reads r forwards, each byte once.
func NewWalker(r io.ReaderAt, offset int64) *Walker {
	w := &Walker{Limit: math.MaxInt64, window: newWindow(r, offset), origin: offset * 8, lost: offset > 0}
	w.decoder.Observe = w.observe
	w.resume(State{Offset: w.origin})
	return w
}

// Release gives back the memory that w has borrowed, and ends the walk.
func (w *Walker) Release() {
	w.decoder.Release()
	w.window.release()
	w.ended = true
}

// End returns the bit offset up to which the file has been read. After io.EOF,
// that is the file's end, unless Limit stopped the walk.
func (w *Walker) End() int64 { return w.window.end() * 8 }

// State returns the place after the last finding, if that was sound.
func (w *Walker) State() State { return w.decoder.State() }

// Next returns the next finding, whose Block is valid until the next call. The
// error is io.EOF or the source's.
func (w *Walker) Next() (Finding, error) {
	if w.lost {
		w.lost = false
		w.search(w.origin, w.origin)
	}
	f := Finding{Fault: io.EOF}
	if !w.ended {
		w.window.dropBefore((w.decoder.offset - block.MagicBits) / 8)
		f.Part, f.Fault = w.step()
		if f.Fault != nil && f.Fault != io.EOF && w.window.failed == nil {
			w.recover(&f)
		}
	}
	switch {
	case w.window.failed != nil:
		w.Release()
		return Finding{}, w.window.failed
	case f.Fault == io.EOF:
		w.Release()
		return Finding{}, io.EOF
	}
	return f, nil
}

// step is Decoder.Step, except for the blocks in w.Decoded.
func (w *Walker) step() (Part, error) {
	s := w.decoder.State()
	for _, b := range w.Decoded {
		if b.Start == s.Offset && b.RLE1Size <= s.Level*block.LevelSize {
			s.Offset = b.End
			s.Sum.Add(b.CRC)
			w.window.skipTo(b.End / 8)
			w.resume(s)
			return Part{Kind: KindBlock, Start: b.Start, End: b.End, Level: s.Level, Unchecked: s.Unchecked, Block: b}, nil
		}
	}
	return w.decoder.Step()
}

// recover moves to the part after the fault in f, and completes f.
func (w *Walker) recover(f *Finding) {
	f.Stop = w.decoder.BitOffset()
	switch {
	case f.Fault == ErrChecksum:
		f.End = (f.Stop + 7) &^ 7
		w.resume(State{Offset: f.End})
		return
	case f.Kind == KindBlock:
		if f.Cost = w.cost; f.Level < block.MaxLevel && w.retryAtMaxLevel(f) {
			return
		}
	}

	// Where bytes were deleted, the last part may have ended on the first bits of
	// the next magic, so the search starts a little before the fault.
	from := max(f.Start-block.MagicBits+1, w.window.needed*8)
	if f.Kind == KindBlock || f.Kind == KindFooter {
		from = f.Start + 1
		if w.reread += f.Stop - f.Start; w.reread > rereadFactor*(f.Start-w.origin)+rereadAllowance {
			from = f.Stop
		}
	}
	f.End = max(f.Start, w.search(from, f.Start+1))
}

// retryAtMaxLevel reports whether the block at fault verifies once its size is not
// limited by the level, which may be what is damaged.
func (w *Walker) retryAtMaxLevel(f *Finding) bool {
	w.resume(InsideStream(f.Start))
	w.retrying = true
	part, err := w.decoder.Step()
	w.retrying = false
	f.Block, f.End, f.Cost = part.Block, part.End, f.Cost+w.cost
	return err == nil
}

// search resumes at the first magic from a bit offset on, or at a header right
// before it that starts at firstHeader or later. It returns that bit offset, or
// the file's end if there is no magic.
func (w *Walker) search(from, firstHeader int64) int64 {
	const headerBits = int64(HeaderSize) * 8
	magic, _ := w.window.findMagic(from, w.Limit)
	switch {
	case magic < 0:
		w.ended = true
		return w.End()
	case magic-headerBits >= firstHeader && w.window.hasHeaderBefore(magic):
		w.resume(State{Offset: magic - headerBits})
	default:
		w.resume(InsideStream(magic))
	}
	return w.decoder.offset
}

func (w *Walker) resume(s State) {
	w.window.position = s.Offset / 8
	w.decoder.Resume((*walkerSource)(w), 0, s)
}

func (w *Walker) observe(d *block.Decoder) {
	w.cost = (w.decoder.BitOffset()-d.Layout.Starts[block.FieldMagic])/8 + w.decoder.current.Size
	if d.Layout.Reached >= block.FieldSymbols {
		w.cost += block.MaxRLE1Size // a few symbols can stand for a full block
	}
	if w.Observe != nil && !w.retrying {
		w.Observe(d)
	}
}

// A walkerSource is the window, as the Decoder reads it.
type walkerSource Walker

func (s *walkerSource) Read(p []byte) (int, error) {
	if s.decoder.level == 0 {
		// Any number of zeros may follow a stream. Keep only enough for the Decoder's
		// unread bits, a header and the start of a magic.
		s.window.dropBefore(s.window.position - 32)
	}
	return s.window.Read(p)
}
