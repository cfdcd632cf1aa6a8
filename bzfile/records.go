package bzfile

// This file carries decoded data from Map's feeder to the calls of f.

import (
	"context"
	"io"
	"sync"

	"github.com/bzip2/bzip2/internal/seek"
)

// A span is a range of a block's data. It is one user of its excerpt.
type span struct {
	data       *seek.Excerpt
	start, end int64
	cost       int64 // a block's memory is charged to its first span
}

func newSpan(data *seek.Excerpt, start, end int64) span {
	s := span{data: data.Retain(), start: start, end: end}
	if start == data.Start {
		s.cost = data.Cost
	}
	return s
}

// A backlog bounds the data that waits in all parts together. The feeder fills one part
// after another, so the next part can start only once this one fits.
type backlog struct {
	ctx   context.Context
	limit int64

	mu      sync.Mutex
	changed sync.Cond
	cost    int64
}

func newBacklog(ctx context.Context, workers int) *backlog {
	const toStream, perPart = 2 << 20, 20 << 20 // the last worker's part need not fit
	b := &backlog{ctx: ctx, limit: toStream + int64(workers-1)*perPart}
	b.changed.L = &b.mu
	context.AfterFunc(ctx, func() { b.change(func() {}) })
	return b
}

// change runs update under the lock, and wakes all who wait.
func (b *backlog) change(update func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	update()
	b.changed.Broadcast()
}

// await returns once ready, which it calls under the lock, is true, or the run has ended.
func (b *backlog) await(ready func() bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for !ready() && b.ctx.Err() == nil {
		b.changed.Wait()
	}
}

// A partRecords is the reader that f is given.
type partRecords struct {
	backlog *backlog
	start   int64 // Part.Start

	// The backlog's lock guards these.
	spans  []span
	ending error // io.EOF after the last record; nil while more may come
	end    place // with io.EOF

	// These are the reading goroutine's.
	header  []byte
	current span
	failed  error // what Read has returned, other than io.EOF
}

// add takes over s. It waits while the backlog is full.
func (r *partRecords) add(s span) {
	b := r.backlog
	b.change(func() { r.spans, b.cost = append(r.spans, s), b.cost+s.cost })
	b.await(func() bool { return b.cost < b.limit })
}

func (r *partRecords) finish(ending error, end place) {
	r.backlog.change(func() { r.ending, r.end = ending, end })
}

func (r *partRecords) Read(p []byte) (n int, err error) {
	s := &r.current
	switch {
	case r.backlog.ctx.Err() != nil:
		err = context.Cause(r.backlog.ctx)
	case len(r.header) > 0 || len(p) == 0:
		n = copy(p, r.header)
		r.header = r.header[n:]
		return n, nil
	case s.start == s.end:
		err = r.nextSpan()
	}
	if err != nil {
		if err != io.EOF {
			r.failed = err
		}
		return 0, err
	}
	n = s.data.CopyTo(p[:min(int64(len(p)), s.end-s.start)], s.start)
	s.start += int64(n)
	return n, nil
}

// nextSpan drops the current span, and waits for the next or for the part's end.
func (r *partRecords) nextSpan() (err error) {
	b := r.backlog
	if r.current.data != nil {
		r.current.data.Release()
		b.change(func() { b.cost -= r.current.cost })
		r.current = span{}
	}
	b.await(func() bool { return len(r.spans) > 0 || r.ending != nil })

	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case b.ctx.Err() != nil:
		return context.Cause(b.ctx)
	case len(r.spans) == 0:
		return r.ending
	}
	r.current, r.spans[0] = r.spans[0], span{}
	r.spans = r.spans[1:]
	return nil
}

// skipRest drops what f has left unread, and returns where the part ends.
func (r *partRecords) skipRest() (*place, error) {
	for {
		if err := r.nextSpan(); err == io.EOF {
			return &r.end, nil
		} else if err != nil {
			return nil, err
		}
	}
}
