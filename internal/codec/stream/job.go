package stream

import (
	"github.com/bzip2/bzip2/internal/base/limiter"
	"github.com/bzip2/bzip2/internal/base/ordered"
	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/cut"
)

// A job is a block on its way from RLE1 bytes to bits.
type job struct {
	in      cut.Input
	memory  pool.Buffer[byte] // behind in.RLE1, if the job is queued
	options cut.Options
	uncut   int // the size of the RLE1 before a content-defined cut shortened it
	slots   *limiter.Limiter

	out     block.Buffer
	written []cut.Written
	err     error
	home    *pool.Of[job]
}

// Run waits for a slot of the Limiter, unless the block is short. Only then does it
// borrow an Encoder, so that a waiting job holds no scratch memory.
func (j *job) Run(*ordered.NoScratch) {
	claim := j.slots.Claim()
	defer claim.Release()
	if j.uncut > limiter.ShortBlock {
		claim.Acquire()
	}
	home := &encoders
	if claim.LacksSlot() {
		home = &shortEncoders
	}
	e := home.Get()
	j.encode(e)
	home.Put(e)
	j.in = cut.Input{}
	j.memory.Release(&rle1Buffers)
}

func (j *job) encode(e *cut.Encoder) {
	if j.uncut > len(j.in.RLE1) { // so that the sorter need not grow for later blocks
		e.Block.Reserve(j.uncut)
	}
	if j.options.Effort != cut.EffortDefault {
		j.written, j.err = e.Encode(&j.out, j.written, j.in, j.options)
		return
	}
	start := j.out.Offset()
	_, j.err = e.Block.Encode(&j.out, j.in.RLE1, j.in.RLE1, j.in.CRC, j.options.First())
	j.written = append(j.written, cut.Written{Bits: j.out.Offset() - start, Size: j.in.Size, CRC: j.in.CRC})
}

func (j *job) recycle() { j.home.Put(j) }

var (
	rle1Buffers pool.Buffers[byte]

	// Short blocks bypass the Limiter, and so must not hold the memory of a full block.
	encoders, shortEncoders pool.Of[cut.Encoder]

	// A job keeps its output buffer, so jobs are pooled by the size of their blocks.
	smallJobs, mediumJobs, largeJobs pool.Of[job]
)

func jobsFor(size int) *pool.Of[job] {
	const message, page = 8 << 10, 64 << 10 // so that neither pins a buffer many times its size
	switch {
	case size < message:
		return &smallJobs
	case size < page:
		return &mediumJobs
	}
	return &largeJobs
}

func borrowJob(home *pool.Of[job]) *job {
	j := home.Get()
	j.home, j.written, j.err = home, j.written[:0], nil
	return j
}
