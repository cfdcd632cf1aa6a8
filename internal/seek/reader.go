// Package seek has all access to a file's blocks that a plain bzip2.Reader does not need.
//
//   - An Index lists the blocks. It is built, saved (marshal.go) and compared with a file (match.go).
//   - A Reader decodes them at any offset, for a bzfile.File. It asks its cache (cache.go),
//     whose rules of eviction are in policy.go. On a miss, it fetches the block's bytes
//     (source.go) and decodes them (decode.go). Both of those work ahead only of a
//     reader that goes forwards.
//   - A Follower goes on from a known place, in a file that may grow.
//   - A Scanner finds them from any offset, and past damage. SoundEnd uses it to judge a log's end.
//   - A Share reads the records that belong to a range of the file.
package seek

import (
	"cmp"
	"io"
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/base/limiter"
	"github.com/bzip2/bzip2/internal/base/ordered"
	"github.com/bzip2/bzip2/internal/codec/block"
)

// A Reader reads a file's data at any offset, from several goroutines at once. Within its
// index it decodes only the blocks that it needs. Past that, it extends the index.
type Reader struct {
	limit  int64 // MaxOutput
	damage DamageFunc

	index    atomic.Pointer[Index] // replaced as it grows
	source   source
	cache    *cache
	ahead    readAhead
	limiter  *limiter.Limiter
	decoding chan struct{} // a semaphore: to decode more blocks at once would only take memory

	// These extend the index. Reads within it do not wait for them.
	extendMu sync.Mutex
	follower *Follower
}

// A DamageFunc makes the error for an indexed block that fails to verify, given its bits.
type DamageFunc func(start, end int64, cause error) error

// NewReader returns a Reader that trusts x to be file's. The settings, which are those of
// a bzfile.Config, are not negative.
func NewReader(file io.ReaderAt, x Index, c bzip2.ReaderConfig, cacheSize int64, damage DamageFunc) *Reader {
	r := &Reader{
		limit:    cmp.Or(c.MaxOutput, math.MaxInt64),
		damage:   damage,
		source:   source{r: file},
		cache:    newCache(cacheSize),
		limiter:  (*limiter.Limiter)(c.Limiter),
		decoding: make(chan struct{}, runtime.GOMAXPROCS(0)),
		follower: NewFollower(file, x.EndState()),
	}
	r.follower.workers, r.follower.decoder.Limiter = c.Concurrency, r.limiter
	r.index.Store(&x)
	if c.Concurrency > 1 {
		r.ahead.queue = ordered.New[block.Decoder, *job](c.Concurrency, &block.Decoders)
	}
	return r
}

// Index returns what is known of the file so far, which the caller must not change.
func (r *Reader) Index() *Index { return r.index.Load() }

// ReadAt fills p, or returns the reason why it cannot.
func (r *Reader) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) && err == nil {
		var read int
		read, err = r.ReadBlock(p[n:], offset+int64(n))
		n += read
	}
	return n, err
}

// ReadBlock fills p, which is not empty, as far as the block at offset goes. It
// returns some bytes or an error, never both.
func (r *Reader) ReadBlock(p []byte, offset int64) (int, error) {
	x, err := r.indexThrough(min(offset, r.limit))
	switch {
	case err != nil:
		return 0, err
	case offset >= r.limit:
		return 0, bzip2.ErrTooLarge
	}
	p = p[:min(int64(len(p)), r.limit-offset)]
	i := x.Find(offset)
	e, err := r.cache.get(i, offset, len(p), func() (*Excerpt, error) { return r.decode(x, i) })
	if err != nil {
		return 0, err
	}
	defer e.Release()
	return e.CopyTo(p, offset), nil
}

// Size indexes the rest of the file. It returns the size of the verified data, and the
// error that ends it.
func (r *Reader) Size() (int64, error) {
	x, ending := r.indexThrough(r.limit)
	return x.Size(), cmp.Or(ending, bzip2.ErrTooLarge)
}

// indexThrough extends the index until it covers the byte at offset, or else
// returns all that there is, with the error that ends it.
func (r *Reader) indexThrough(offset int64) (x *Index, err error) {
	x = r.index.Load()
	for offset >= x.Size() && err == nil {
		x, err = r.extend(offset)
	}
	return x, err
}

// extend adds one block to the index, unless that has come to cover offset. The
// lock is held for one block only, so that a read far ahead does not stall nearer ones.
func (r *Reader) extend(offset int64) (*Index, error) {
	r.extendMu.Lock()
	defer r.extendMu.Unlock()
	x := *r.index.Load()
	if offset < x.Size() {
		return &x, nil
	}
	i, start := len(x.Blocks), x.Size()
	b, err := x.extend(r.follower)
	if err == nil {
		// The block is cached before the index is published, or a reader might decode it again.
		r.cache.add(i, TakeData(b, start), offset)
	}
	r.index.Store(&x)
	return &x, err
}
