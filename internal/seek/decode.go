package seek

import (
	"sync"

	"github.com/bzip2/bzip2/internal/base/ordered"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
)

// A job decodes an indexed block. Its compressed bytes are fetched beforehand, so
// no scratch memory is held while the source is slow, and no worker calls the source.
type job struct {
	reader     *Reader
	number     int
	entry      *Entry
	compressed []byte

	result *Excerpt
	err    error
}

func (r *Reader) newJob(x *Index, i int) (*job, error) {
	compressed, err := r.source.fetch(x, i)
	return &job{reader: r, number: i, entry: &x.Blocks[i], compressed: compressed}, err
}

func (j *job) Run(d *block.Decoder) {
	e, b := j.entry, new(block.Block)
	defer b.Release()
	switch err := stream.DecodeAt(d, b, j.compressed, e.Start, j.reader.limiter); {
	case err != nil:
		j.err = j.reader.damage(e.Start, e.End, err)
	case b.End != e.End || b.Size != e.Size || b.CRC != e.CRC:
		j.err = errOtherPart(e.Start)
	default:
		j.result = TakeData(b, e.Offset)
	}
}

// decode returns the data of block i of x.
func (r *Reader) decode(x *Index, i int) (*Excerpt, error) {
	j, err := r.decodeInSequence(x, i)
	if j == nil && err == nil {
		j, err = r.decodeAlone(x, i)
	}
	if err == nil && j.err != nil {
		// The bytes may have been fetched for an earlier read, from a source that is well again.
		r.source.forget()
		j, err = r.decodeAlone(x, i)
	}
	if err != nil {
		return nil, err
	}
	return j.result, j.err
}

func (r *Reader) decodeAlone(x *Index, i int) (*job, error) {
	j, err := r.newJob(x, i)
	if err != nil {
		return nil, err
	}
	if r.limiter == nil { // or else a short block would wait here behind long ones
		r.decoding <- struct{}{}
		defer func() { <-r.decoding }()
	}
	ordered.Run(&block.Decoders, j)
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
func (r *Reader) decodeInSequence(x *Index, i int) (*job, error) {
	a, queue := &r.ahead, r.ahead.queue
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
		j, err := r.newJob(x, i+queue.Len())
		if err != nil && queue.Len() == 0 {
			return nil, err
		} else if err != nil {
			break // the read that needs that block will try again
		}
		queue.Push(j)
	}
	return queue.Pop(), nil
}
