package bzfile

import (
	"sync"

	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/limiter"
	"github.com/bzip2/bzip2/internal/ordered"
	"github.com/bzip2/bzip2/internal/seek"
	"github.com/bzip2/bzip2/internal/stream"
)

// A job decodes an indexed block. Its compressed bytes are fetched beforehand, so
// no scratch memory is held while the source is slow, and no worker calls the source.
type job struct {
	number     int
	entry      *seek.Entry
	compressed []byte
	slots      *limiter.Limiter

	result *excerpt
	err    error
}

func (f *File) newJob(x *seek.Index, i int) (*job, error) {
	compressed, err := f.source.fetch(x, i)
	return &job{number: i, entry: &x.Blocks[i], compressed: compressed, slots: f.slots}, err
}

func (j *job) Run(d *block.Decoder) {
	e := j.entry
	var in block.Input
	in.ResetBytes(j.compressed, e.Start)
	b := new(block.Block)
	defer b.Release()
	if magic, _ := in.ReadBits(block.MagicBits); magic != block.Magic {
		j.err = &DamageError{Start: e.Start, End: e.End, Err: stream.ErrBlockMagic}
	} else if err := d.Decode(b, &in, block.MaxRLE1Size, j.slots); err != nil {
		j.err = &DamageError{Start: e.Start, End: e.End, Err: err}
	} else if b.End != e.End || b.Size != e.Size || b.CRC != e.CRC {
		j.err = seek.ErrOtherPart(e.Start)
	} else {
		j.result = takeData(b, e.Offset)
	}
}

// decode returns the data of block i of x.
func (f *File) decode(x *seek.Index, i int) (*excerpt, error) {
	j, err := f.decodeInSequence(x, i)
	if j == nil && err == nil {
		j, err = f.decodeAlone(x, i)
	}
	if err == nil && j.err != nil {
		// The bytes may have been fetched for an earlier read, from a source that is well again.
		f.source.forget()
		j, err = f.decodeAlone(x, i)
	}
	if err != nil {
		return nil, err
	}
	return j.result, j.err
}

func (f *File) decodeAlone(x *seek.Index, i int) (*job, error) {
	j, err := f.newJob(x, i)
	if err != nil {
		return nil, err
	}
	if f.slots == nil { // or else a short block would wait here behind long ones
		f.decoding <- struct{}{}
		defer func() { <-f.decoding }()
	}
	d := block.Decoders.Get()
	defer block.Decoders.Put(d)
	j.Run(d)
	return j, nil
}

// A readAhead has workers decode the indexed blocks that follow a run of reads in
// sequence. It serves one such run at a time.
type readAhead struct {
	mu    sync.Mutex
	queue *ordered.Queue[block.Decoder, *job] // consecutive blocks; nil without Concurrency
	next  int                                 // the block after the last one asked for
	depth int                                 // how many blocks to queue; grows with the run
}

// decodeInSequence returns the finished job for block i, or nil if the block
// continues no run.
func (f *File) decodeInSequence(x *seek.Index, i int) (*job, error) {
	a, queue := &f.ahead, f.ahead.queue
	if queue == nil {
		return nil, nil
	}
	if locked := a.mu.TryLock(); !locked {
		return nil, nil
	}
	defer a.mu.Unlock()
	queued := queue.Len() > 0 && i >= queue.Front().number && i < queue.Front().number+queue.Len()
	follows := i == a.next
	a.next = i + 1
	if !queued && !follows {
		a.depth = 0
		return nil, nil
	}
	for queue.Len() > 0 && queue.Front().number != i {
		queue.Pop()
	}
	// Doubling the depth wastes little on a short run, and soon fills any queue.
	a.depth = min(2*a.depth+2, 2*ordered.MaxWorkers)
	for queue.Len() < a.depth && !queue.Full() && i+queue.Len() < len(x.Blocks) {
		j, err := f.newJob(x, i+queue.Len())
		if err != nil && queue.Len() == 0 {
			return nil, err
		} else if err != nil {
			break // the read that needs that block will try again
		}
		queue.Push(j)
	}
	return queue.Pop(), nil
}
