// Package cut encodes a stretch of data as one block or, at the higher efforts,
// as several.
//
// Sorting mixes all parts of a block. That pays if they are alike, and costs if
// they are not, as with the code and the data of a program. The higher efforts
// therefore look for places to end blocks early (plan.go). Plans rest on
// estimates, so each is encoded in full, and used only if it is smaller.
package cut

import (
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/bitbuf"
	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/pool"
	"github.com/bzip2/bzip2/internal/rle"
	"github.com/bzip2/bzip2/internal/tables"
)

// Effort has the values of the root package's type of that name.
type Effort int

// The efforts.
const (
	EffortDefault Effort = iota
	EffortBetter
	EffortBest
)

// efforts holds all that an effort decides. Each tries all that the one before
// does and keeps the smallest result, so it cannot be larger.
var efforts = [...]struct {
	search tables.Strategy // for the first encoding, as one block
	plans  []strategy      // the ways to look for cuts, in turn
}{
	EffortDefault: {tables.Sample, nil},
	EffortBetter:  {tables.Repeat, []strategy{quickPlan}},
	EffortBest:    {tables.Repeat, []strategy{quickPlan, thoroughPlan}},
}

var (
	quickPlan    = strategy{search: tables.Repeat, depth: 4, step: 256, minChange: 5, minGain: 1, tolerance: 8}
	thoroughPlan = strategy{search: tables.Explore, depth: 8, step: 128, middle: true, tolerance: 40, spareBits: 1000}
)

// Options say how to encode.
type Options struct {
	Effort  Effort
	Fastest bool // for the fastest level
	Align   bool // end on a byte border of the output

	// Longest, unless it is 0, is the most RLE1 that later inputs may have.
	Longest int
}

// An Input is data that has been through RLE1.
type Input struct {
	RLE1 []byte // 1 to block.MaxRLE1Size bytes
	Size int64  // of the data
	CRC  uint32 // of the data
}

// A Written describes a block that Encode wrote.
type Written struct {
	Bits int64
	Size int64  // of the data
	CRC  uint32 // of the data
}

// An Encoder is the scratch memory for encoding. The zero value is ready.
type Encoder struct {
	block   block.Encoder
	planner planner
	column  []byte

	// A candidate is an encoding that may replace the smallest so far.
	candidate       bitbuf.Buffer
	candidateBlocks []Written
}

// Encoders holds the Encoders that no stream is using.
var Encoders pool.Of[Encoder]

// Encode writes in to w, and appends the blocks that it became to written. It
// may overwrite in.RLE1.
func (e *Encoder) Encode(w *bitbuf.Buffer, written []Written, in Input, options Options) ([]Written, error) {
	effort, start, first := efforts[options.Effort], w.End(), len(written)
	if options.Longest > len(in.RLE1) {
		e.block.Reserve(options.Longest)
	}
	column := in.RLE1
	if len(effort.plans) > 0 {
		e.column = pool.Grow(e.column[:0], len(in.RLE1)+1, block.MaxRLE1Size+1)[:len(in.RLE1)+1]
		column = e.column
	}
	origin, err := e.block.Encode(w, column, in.RLE1, in.CRC, block.Options{Search: effort.search, Fastest: options.Fastest, Align: options.Align})
	size := func() int64 { return w.Offset() - start.Offset() }
	uncut := size()
	written = append(written, Written{uncut, in.Size, in.CRC})
	if err != nil || len(effort.plans) == 0 {
		return written, err
	}

	keepIfSmaller := func() {
		if e.candidate.Offset()-start.Offset()%8 < size() {
			w.Splice(start, &e.candidate)
			written = append(written[:first], e.candidateBlocks...)
		}
	}
	e.planner.reset(&e.block, in.RLE1, column)
	defer e.planner.release()
	for _, strategy := range effort.plans {
		pieces, err := e.planner.plan(strategy)
		if err != nil {
			return written, err
		}
		options := block.Options{Search: strategy.search, Align: options.Align}
		if len(pieces) > 1 {
			if err := e.encodePieces(start, in.RLE1, pieces, options); err != nil {
				return written, err
			}
			keepIfSmaller()
		}
		// A longer search alone seldom gains a hundredth, so it cannot beat cuts that did.
		if strategy.search != effort.search && size() > uncut-uncut/100 {
			e.candidate.Resume(start)
			if err := e.block.EncodeSorted(&e.candidate, e.planner.wholeColumn(), origin, in.CRC, options); err != nil {
				return written, err
			}
			e.candidateBlocks = append(e.candidateBlocks[:0], Written{e.candidate.Offset() - start.Offset()%8, in.Size, in.CRC})
			keepIfSmaller()
		}
	}
	return written, nil
}

// encodePieces makes a candidate that has a block for each piece.
func (e *Encoder) encodePieces(start bitbuf.Position, rle1 []byte, pieces []piece, options block.Options) error {
	e.candidate.Resume(start)
	e.candidateBlocks = e.candidateBlocks[:0]
	align := options.Align
	for i, p := range pieces {
		part, before := rle1[p.start:p.end], e.candidate.Offset()
		size, sum := measure(part, e.column[:cap(e.column)])
		options.Align = align && i == len(pieces)-1
		if _, err := e.block.Encode(&e.candidate, e.column, part, sum, options); err != nil {
			return err
		}
		e.candidateBlocks = append(e.candidateBlocks, Written{e.candidate.Offset() - before, size, sum})
	}
	return nil
}

// measure returns the size and the CRC of the data that rle1 stands for.
func measure(rle1, scratch []byte) (size int64, sum uint32) {
	const pieceSize = 128 << 10 // still in the cache when the CRC reads it
	scratch = scratch[:min(len(scratch), pieceSize)]
	var runs rle.Decoder
	for runs.Reset(rle1); !runs.Done(); {
		n := runs.Decode(scratch)
		size, sum = size+int64(n), crc.Update(sum, scratch[:n])
	}
	return size, sum
}
