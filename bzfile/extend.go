package bzfile

// This file extends a File's index, as reads go past its end.

import (
	"io"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/seek"
	"github.com/bzip2/bzip2/internal/stream"
)

// indexThrough extends the index until it covers the byte at offset, or else
// returns all that there is, with the error that ends it.
func (f *File) indexThrough(offset int64) (x *seek.Index, err error) {
	x = f.index.Load()
	for offset >= x.Size() && err == nil {
		x, err = f.extend(offset)
	}
	return x, err
}

// extend adds one block to the index, unless that has come to cover offset. The
// lock is held for one block only, so that a read far ahead does not stall nearer ones.
func (f *File) extend(offset int64) (*seek.Index, error) {
	f.extendMu.Lock()
	defer f.extendMu.Unlock()
	x := *f.index.Load()
	if offset < x.Size() {
		return &x, nil
	}
	if f.follower == nil {
		f.follower = seek.NewFollower(f.source.r, f.workers, x.EndState())
		f.follower.SetLimiter(f.slots)
	}
	part, err := f.follower.Next()
	for err == nil && part.Kind == stream.KindFooter {
		f.lastFooter = part.Start
		part, err = f.follower.Next()
	}
	switch err {
	case nil:
		// The block is cached before the index is published, or a reader might decode it again.
		i, start := len(x.Blocks), x.Size()
		x.AddDecoded(part)
		f.cache.add(i, takeData(part.Block, start), offset)
	case io.EOF, bzip2.ErrTrailingData:
		if f.follower.State().Level == 0 { // or else the error is the source's own
			x.Finish(f.lastFooter)
		}
	}
	f.index.Store(&x)
	return &x, err
}
