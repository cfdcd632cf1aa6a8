package cut

import (
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/bitstate"
	"github.com/bzip2/bzip2/internal/pool"
	"github.com/bzip2/bzip2/internal/rle"
)

// Sorting shuffles all parts of a block together. That pays if they are alike,
// and costs if they are not, as with the code and the data of a program. The
// higher efforts therefore look for places to end blocks early (plan.go). Plans
// rest on estimates, so each is encoded in full, and used only if it is smaller.

// A splitter is the scratch memory for that.
type splitter struct {
	encoder *Encoder
	planner planner
	column  []byte
	trial   bitio.Writer
}

// A contest has the smallest encoding so far of some packed bytes at the end of w.
type contest struct {
	w      *bitio.Writer
	packed []byte
	align  bool
	sums   Checksum

	// What w held before.
	bytes int
	tail  bitstate.Tail
}

// encode is Encoder.Encode for the higher efforts. EffortBest first does all that
// EffortBetter does, and so cannot be larger.
func (s *splitter) encode(w *bitio.Writer, packed []byte, sum uint32, options Options) (Checksum, error) {
	before, tail := (*bitstate.Writer)(w).Get()
	c := contest{w: w, packed: packed, align: options.Align, sums: Checksum{sum, 1}, bytes: len(before), tail: tail}
	s.column = pool.Grow(s.column[:0], len(packed)+1, MaxPacked+1)[:len(packed)+1]
	if err := s.encoder.encodeBlock(w, s.column, packed, sum, Options{EffortBetter, options.Align}); err != nil {
		return Checksum{}, err
	}
	uncut := c.size()

	s.planner.reset(s.encoder, packed, s.column)
	defer s.planner.release()
	for effort := EffortBetter; effort <= options.Effort; effort++ {
		pieces, err := s.planner.plan(effort)
		if err == nil && len(pieces) > 1 {
			err = s.tryPieces(&c, pieces, effort)
		}
		if err != nil {
			return Checksum{}, err
		}
	}
	// Better tables alone seldom gain a hundredth.
	if options.Effort == EffortBest && c.size() > uncut-uncut/100 {
		err := s.encoder.encodeSorted(c.begin(&s.trial), s.planner.wholeColumn(), s.planner.origin, sum, options)
		if err != nil {
			return Checksum{}, err
		}
		c.enter(&s.trial, Checksum{sum, 1})
	}
	return c.sums, nil
}

// size returns the bits of the leading encoding. Those before it must not count,
// since a worker's block has none.
func (c *contest) size() int64 { return c.w.Offset() - int64(c.bytes)*8 - int64(c.tail.Count) }

// begin empties trial, and puts it at the bit offset where the contest starts.
func (c *contest) begin(trial *bitio.Writer) *bitio.Writer {
	(*bitstate.Writer)(trial).Set(trial.Bytes()[:0], c.tail)
	return trial
}

// enter lets trial take the lead if it is smaller.
func (c *contest) enter(trial *bitio.Writer, sums Checksum) {
	if trial.Offset()-int64(c.tail.Count) < c.size() {
		bytes, tail := (*bitstate.Writer)(trial).Get()
		(*bitstate.Writer)(c.w).Set(append(c.w.Bytes()[:c.bytes], bytes...), tail)
		c.sums = sums
	}
}

// tryPieces encodes a block for each piece, and enters them in the contest.
func (s *splitter) tryPieces(c *contest, pieces []piece, effort Effort) error {
	trial := c.begin(&s.trial)
	var sums Checksum
	for i, p := range pieces {
		part := c.packed[p.start:p.end]
		sum := unpackedCRC(part, s.column[:cap(s.column)])
		sums.Add(sum)
		options := Options{Effort: effort, Align: c.align && i == len(pieces)-1}
		if err := s.encoder.encodeBlock(trial, s.column, part, sum, options); err != nil {
			return err
		}
	}
	c.enter(trial, sums)
	return nil
}

// unpackedCRC returns the CRC of the data that packed stands for.
func unpackedCRC(packed, scratch []byte) (sum uint32) {
	const pieceSize = 128 << 10 // still in the cache when the CRC reads it
	scratch = scratch[:min(len(scratch), pieceSize)]
	var expander rle.Expander
	for expander.Reset(packed); !expander.Done(); {
		sum = crc.Update(sum, scratch[:expander.Expand(scratch)])
	}
	return sum
}
