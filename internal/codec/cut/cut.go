// Package cut is the higher efforts: it encodes a stretch of data as one block or several.
//
// Sorting mixes all parts of a block. That pays if they are alike, and costs if
// they are not, as with the code and the data of a program. The higher efforts
// therefore look for places to end blocks early (plan.go). Plans rest on
// estimates, so each is encoded in full, and used only if it is smaller.
package cut

import (
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/rle"
	"github.com/bzip2/bzip2/internal/codec/tables"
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
	Block   block.Encoder // all that the default effort needs
	planner planner
	column  []byte

	// A candidate is an encoding that may replace the smallest so far.
	candidate       block.Buffer
	candidateBlocks []Written
}

// First returns the options for encoding as one block.
func (o Options) First() block.Options {
	return block.Options{Search: efforts[o.Effort].search, Fastest: o.Fastest, Align: o.Align}
}

// Encode writes in to w as one block, and replaces that by each candidate that is smaller.
// It appends the blocks that remain to written.
func (e *Encoder) Encode(w *block.Buffer, written []Written, in Input, options Options) ([]Written, error) {
	first, plans := options.First(), efforts[options.Effort].plans
	defer e.planner.release()
	start, earlier := w.End(), len(written)
	size := func() int64 { return w.Offset() - start.Offset() }
	candidateSize := func() int64 { return e.candidate.Offset() - start.Offset()%8 }
	keepIfSmaller := func() {
		if candidateSize() < size() {
			w.Splice(start, &e.candidate)
			written = append(written[:earlier], e.candidateBlocks...)
		}
	}

	origin, planning, err := e.encodeWhole(w, in, first, plans)
	uncut := size()
	written = append(written, Written{uncut, in.Size, in.CRC})
	if err != nil {
		return written, err
	}
	for _, strategy := range plans {
		options := block.Options{Search: strategy.search, Align: first.Align}
		var pieces []piece
		if planning {
			pieces, err = e.planner.plan(strategy)
			if err != nil {
				return written, err
			}
		}
		if len(pieces) > 1 {
			if err := e.encodePieces(start, in.RLE1, pieces, options); err != nil {
				return written, err
			}
			keepIfSmaller()
		}
		// A longer search alone seldom gains a hundredth, so it cannot beat cuts that did.
		if strategy.search != first.Search && size() > uncut-uncut/100 {
			column := e.column[:len(in.RLE1)]
			if planning {
				column = e.planner.wholeColumn()
			}
			e.candidate.Resume(start)
			if err := e.Block.EncodeSorted(&e.candidate, column, origin, in.CRC, options); err != nil {
				return written, err
			}
			e.candidateBlocks = append(e.candidateBlocks[:0], Written{candidateSize(), in.Size, in.CRC})
			keepIfSmaller()
		}
	}
	return written, nil
}

// encodeWhole writes in as one block, and leaves its transform in e.column. It reports
// whether a cut is worth looking for, in which case the planner is ready.
func (e *Encoder) encodeWhole(w *block.Buffer, in Input, options block.Options, plans []strategy) (origin int, planning bool, err error) {
	n := len(in.RLE1)
	e.column = pool.Grow(e.column[:0], n+1, block.MaxRLE1Size+1)[:n+1]
	if !e.planner.mayCut(in.RLE1, plans) {
		origin, err = e.Block.Encode(w, e.column, in.RLE1, in.CRC, options)
		return origin, false, err
	}
	sorted := sortedBlock{column: e.column, positions: e.planner.makeRoom(n)}
	origin, sorted.estimate, err = e.Block.EncodeLocated(w, e.column, sorted.positions, in.RLE1, in.CRC, options)
	if err != nil {
		return 0, false, err
	}
	return origin, e.planner.reset(&e.Block, in.RLE1, sorted), nil
}

// encodePieces makes a candidate that has a block for each piece.
func (e *Encoder) encodePieces(start block.Position, rle1 []byte, pieces []piece, options block.Options) error {
	e.candidate.Resume(start)
	e.candidateBlocks = e.candidateBlocks[:0]
	align := options.Align
	for i, p := range pieces {
		part, before := rle1[p.start:p.end], e.candidate.Offset()
		size, sum := measure(part, e.column[:cap(e.column)])
		options.Align = align && i == len(pieces)-1
		if _, err := e.Block.Encode(&e.candidate, e.column, part, sum, options); err != nil {
			return err
		}
		e.candidateBlocks = append(e.candidateBlocks, Written{e.candidate.Offset() - before, size, sum})
	}
	return nil
}

// measure returns the size and the CRC of the data that rle1 stands for.
func measure(rle1, scratch []byte) (size int64, sum uint32) {
	const chunkSize = 128 << 10 // still in the cache when the CRC reads it
	scratch = scratch[:min(len(scratch), chunkSize)]
	var runs rle.Decoder
	for runs.Reset(rle1); !runs.Done(); {
		n := runs.Decode(scratch)
		size, sum = size+int64(n), crc.Update(sum, scratch[:n])
	}
	return size, sum
}
