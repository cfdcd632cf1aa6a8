package wzip

import (
	"errors"
	"fmt"
	"io"
	"math"
	"sort"
	"sync"

	"github.com/bzip2/bzip2/internal/base/ordered"
	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/wzip/internal/wavelet"
)

// A Text is the data of an indexed file. Its methods are safe for concurrent use,
// and start no goroutine.
//
// The first query compares every block's header and checksum with the index, and
// each query verifies the parts of the file that it uses. So damage, or another
// file's index, gives an error that wraps [ErrCorrupt], or [io.ErrUnexpectedEOF] if
// the file is cut off. The source's own errors are passed on. No error sticks.
//
// A query decodes a whole block where that is cheaper than using the index. A Text
// caches up to four such blocks.
type Text struct {
	entries []entry
	size    int64
	src     io.ReaderAt
	cache   cache

	mu     sync.Mutex
	bodies []body // for each entry, once the file has been compared
}

// A body is where a block's tree or stored data lies in the file.
type body struct {
	offset int64
	sum    uint32 // of the stream up to there
}

var (
	errOtherFile      = corrupt("the index does not match the file: one of them is damaged, or the index is another file's")
	errNegativeOffset = errors.New("wzip: negative offset")
	errReadAtCount    = errors.New("wzip: source returned an impossible count from ReadAt")
	errNoTextSource   = errors.New("wzip: Text has no source")
)

// Open returns the data of r, the file that x was built from. It reads nothing yet.
// Queries make many small reads, so r is best in memory or mapped into it.
func (x *Index) Open(r io.ReaderAt) *Text { return &Text{entries: x.entries, size: x.size, src: r} }

// Size returns the length of the data.
func (t *Text) Size() int64 { return t.size }

// locateBodies walks the file's headers, once, and compares them with the index.
func (t *Text) locateBodies() ([]body, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.bodies != nil {
		return t.bodies, nil
	}
	if t.src == nil {
		return nil, errNoTextSource
	}
	src := checkedReaderAt{t.src}
	bodies := make([]body, 0, len(t.entries))
	var p parser
	var h blockHeader
	p.reset(io.NewSectionReader(src, 0, math.MaxInt64))
	for {
		if err := p.nextBlock(&h); err != nil {
			break
		}
		i := len(bodies)
		if i == len(t.entries) || p.coder != Gamma || !h.equal(&t.entries[i].header) {
			return nil, errOtherFile
		}
		bodies = append(bodies, body{p.offset, p.sum})
		p.skip(src, h.size)
		if sum := p.checksum(); sum != t.entries[i].checksum {
			p.fail(errOtherFile)
		}
	}
	switch {
	case p.err != io.EOF:
		return nil, p.err
	case len(bodies) < len(t.entries):
		return nil, errOtherFile
	}
	t.bodies = bodies
	return bodies, nil
}

// A checkedReaderAt turns a count that breaks the contract of io.ReaderAt into an error.
type checkedReaderAt struct{ r io.ReaderAt }

func (c checkedReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	n, err := c.r.ReadAt(p, offset)
	if n < 0 || n > len(p) || (n < len(p) && err == nil) {
		return 0, errReadAtCount
	}
	return n, err
}

// ReadAt reads the data at an offset, as [io.ReaderAt] specifies.
func (t *Text) ReadAt(p []byte, off int64) (int, error) {
	if off < 0 {
		return 0, errNegativeOffset
	}
	q, err := t.newQuery()
	if err != nil {
		return 0, err
	}
	defer q.release()
	n, err := q.read(p[:min(int64(len(p)), max(t.size-off, 0))], off)
	if err == nil && n < len(p) {
		err = io.EOF
	}
	return n, err
}

// A query holds the state and the scratch memory of one call of a Text's method.
type query struct {
	text   *Text
	bodies []body

	ranker wavelet.Ranker
	ranked int // the block that ranker is on

	decoded      []byte // kept here, so that other queries cannot evict it
	decodedBlock int

	window  []byte
	samples sampleSet
}

var queries pool.Of[query]

func (t *Text) newQuery() (*query, error) {
	bodies, err := t.locateBodies()
	if err != nil {
		return nil, err
	}
	q := queries.Get()
	q.text, q.bodies = t, bodies
	return q, nil
}

func (q *query) release() {
	q.text, q.bodies, q.decoded = nil, nil, nil
	q.ranker.Reset(nil, nil)
	queries.Put(q)
}

// readBody fills p from an offset in the body of block i.
func (q *query) readBody(i int, p []byte, offset int) error {
	n, err := checkedReaderAt{q.text.src}.ReadAt(wiped(p), q.bodies[i].offset+int64(offset))
	switch {
	case n == len(p):
		return nil
	case err == io.EOF:
		return io.ErrUnexpectedEOF
	}
	return err
}

// ReadTree makes q the source of its ranker.
func (q *query) ReadTree(p []byte, offset int) error { return q.readBody(q.ranked, p, offset) }

func (q *query) startRanker(i int) *wavelet.Ranker {
	q.ranked = i
	q.ranker.Reset(q.text.entries[i].directory, q)
	return &q.ranker
}

func (q *query) rankerErr() error {
	if err := q.ranker.Err(); err != wavelet.ErrDamaged {
		return err
	}
	return q.inBlock(q.ranked, errOtherFile)
}

// inBlock adds the place of block i to a report of damage.
func (q *query) inBlock(i int, err error) error {
	return fmt.Errorf("%w (in the block at byte %d)", err, q.bodies[i].offset)
}

// read fills p from an offset in the data. The range lies within the data.
func (q *query) read(p []byte, offset int64) (n int, err error) {
	entries := q.text.entries
	for i := sort.Search(len(entries), func(i int) bool { return entries[i].end() > offset }); n < len(p); i++ {
		at := int(offset + int64(n) - entries[i].start)
		part := p[n:][:min(len(p)-n, entries[i].header.length-at)]
		if err := q.readBlock(i, part, at); err != nil {
			return n, err
		}
		n += len(part)
	}
	return n, nil
}

// stepCost is how many bytes can be decoded in the time of one step of the LF
// mapping on the compressed tree. BenchmarkQueries shows 100 to 600 for a file in
// memory; a file that is read by system calls costs more.
const stepCost = 512

// readBlock fills p from an offset in block i, in the cheapest way.
func (q *query) readBlock(i int, p []byte, at int) (err error) {
	e := &q.text.entries[i]
	tailStart := e.header.length - len(e.tail)
	switch {
	case e.header.uniform():
		wavelet.Fill(p, e.header.alphabet[0])
		return nil
	case at+len(p) <= len(e.head):
		copy(p, e.head[at:])
		return nil
	case at >= tailStart:
		copy(p, e.tail[at-tailStart:])
		return nil
	}

	if q.decoded == nil || q.decodedBlock != i {
		steps := sampleCount(at+len(p))*sampleSpacing - at
		budget := 0
		if e.directory != nil {
			budget = e.header.length / stepCost
		}
		q.decodedBlock = i
		q.decoded, err = q.text.cache.get(i, steps, budget, q.decode)
		if err != nil {
			return err
		}
	}
	if q.decoded == nil {
		return q.extract(i, p, at)
	}
	copy(p, q.decoded[at:])
	return nil
}

// extract fills p from an offset in block i, by stepping back from the next sample.
func (q *query) extract(i int, p []byte, at int) error {
	e, ranker := &q.text.entries[i], q.startRanker(i)
	// The block is a cycle, so its end has the row of its start.
	position, row := e.header.length, e.header.origin
	if k := sampleCount(at + len(p)); k*sampleSpacing < position {
		position, row = k*sampleSpacing, e.sample(k)
	}
	for position > at {
		var b byte
		b, row = ranker.LF(row)
		position--
		if position-at < len(p) {
			p[position-at] = b
		}
	}
	return q.rankerErr()
}

// decode returns the verified data of block i, which is not uniform.
func (q *query) decode(i int) ([]byte, error) {
	e := &q.text.entries[i]
	j := decodeJob{header: e.header, coder: Gamma, sum: q.bodies[i].sum, checksum: e.checksum}
	j.body.Grow(&buffers, e.header.size, 0)
	j.body.Data = j.body.Data[:e.header.size]
	if err := q.readBody(i, j.body.Data, 0); err != nil {
		return nil, err
	}
	ordered.Run(&decoders, &j)
	if j.err != nil {
		return nil, q.inBlock(i, j.err)
	}
	return j.data.Data, nil // not released: other queries may hold it for any time
}
