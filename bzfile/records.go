package bzfile

// This file carries decoded data from Map's feeder to the calls of f.

import (
	"context"
	"io"
	"sync/atomic"

	"github.com/bzip2/bzip2/internal/seek"
)

// A span is a range of a block's data, and one user of that. The spans of a part form a
// chain, which the feeder extends while f reads.
type span struct {
	data       *seek.Excerpt
	start, end int64
	cost       int64      // a block's memory is charged to its first span
	next       chan *span // closed at the part's end
}

func newSpan(data *seek.Excerpt, start, end int64) *span {
	s := &span{data: data.Retain(), start: start, end: end, next: make(chan *span, 1)}
	if start == data.Start {
		s.cost = data.Cost
	}
	return s
}

// A backlog bounds the data that waits in all parts together. The feeder fills one part
// after another, so the next part can start only once this one fits.
type backlog struct {
	ctx   context.Context
	room  atomic.Int64
	freed chan struct{}
}

func newBacklog(ctx context.Context, workers int) *backlog {
	const toStream, perPart = 2 << 20, 20 << 20 // the last worker's part need not fit
	b := &backlog{ctx: ctx, freed: make(chan struct{}, 1)}
	b.room.Store(toStream + int64(workers-1)*perPart)
	return b
}

// charge returns once there is room again, or the run has ended. Only the feeder calls it.
func (b *backlog) charge(cost int64) {
	for b.room.Add(-cost); b.room.Load() <= 0; {
		select {
		case <-b.freed:
		case <-b.ctx.Done():
			return
		}
	}
}

func (b *backlog) refund(cost int64) {
	b.room.Add(cost)
	select {
	case b.freed <- struct{}{}:
	default:
	}
}

// A partRecords is the reader that f is given.
type partRecords struct {
	backlog *backlog
	start   int64 // Part.Start
	header  []byte
	current *span
	failed  error // what Read has returned, other than io.EOF

	// The feeder sets these before it ends the chain.
	ending error // io.EOF after a whole record
	end    place
}

func (r *partRecords) Read(p []byte) (n int, err error) {
	switch {
	case r.backlog.ctx.Err() != nil:
		err = context.Cause(r.backlog.ctx)
	case len(r.header) > 0 || len(p) == 0:
		n = copy(p, r.header)
		r.header = r.header[n:]
		return n, nil
	case r.current.start == r.current.end:
		err = r.nextSpan()
	}
	if err != nil {
		if err != io.EOF {
			r.failed = err
		}
		return 0, err
	}
	s := r.current
	n = s.data.CopyTo(p[:min(int64(len(p)), s.end-s.start)], s.start)
	s.start += int64(n)
	return n, nil
}

// nextSpan drops the current span, and waits for the next or for the part's end.
func (r *partRecords) nextSpan() error {
	if s := r.current; s.data != nil {
		s.data.Release()
		r.backlog.refund(s.cost)
		*s = span{next: s.next}
	}
	select {
	case next, more := <-r.current.next:
		if !more {
			return r.ending
		}
		r.current = next
		return nil
	case <-r.backlog.ctx.Done():
		return context.Cause(r.backlog.ctx)
	}
}
