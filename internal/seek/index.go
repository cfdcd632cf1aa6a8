package seek

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
	"sort"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/base/limiter"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
)

// An Index lists the blocks from the start of a file. A whole index ends at the
// file's last footer, and a partial one at the end of a block.
type Index struct {
	// Blocks is only ever appended to, so copies of an Index can share it.
	Blocks []Entry

	LastFooter int64 // its offset in bits; 0 in a partial and in the zero Index
	OpenLevel  int   // of the last block's stream, if the index is partial; else 0

	// Final makes a bzfile.File refuse a file with more streams than the index knows.
	// It is not saved.
	Final bool

	passedFooter int64 // the last that extend has seen, which may turn out to end the file
}

// Opaque is the type behind bzfile.Index. Its field is hidden from users, while the
// packages of this module reach it through a conversion.
type Opaque struct{ index Index }

// Hide returns x in a form that converts to *bzfile.Index.
func Hide(x Index) *Opaque { return &Opaque{x} }

// Index returns what o hides.
func (o *Opaque) Index() *Index { return &o.index }

// An Entry describes one block.
type Entry struct {
	Start, End   int64 // in the file, in bits
	Offset, Size int64 // in the data, in bytes
	CRC          uint32
}

// Partial reports whether more than a footer may follow the last block.
func (x *Index) Partial() bool { return x.OpenLevel != 0 }

// Size returns the length of the data that x covers.
func (x *Index) Size() int64 {
	if len(x.Blocks) == 0 {
		return 0
	}
	last := &x.Blocks[len(x.Blocks)-1]
	return last.Offset + last.Size
}

// Find returns the number of the block that holds an offset below Size.
func (x *Index) Find(offset int64) int {
	return sort.Search(len(x.Blocks), func(i int) bool { return x.Blocks[i].Offset > offset }) - 1
}

// Snapshot returns a copy of x. Either may then grow without changing the other.
func (x Index) Snapshot() Index {
	x.Blocks = slices.Clip(x.Blocks)
	return x
}

// Add appends a block of a stream of that level, which makes x partial. It fills
// in e.Offset.
func (x *Index) Add(e Entry, level int) {
	e.Offset = x.Size()
	x.Blocks, x.LastFooter, x.OpenLevel = append(x.Blocks, e), 0, level
}

// A partSource is a stream.Decoder or a Follower.
type partSource interface {
	Step() (stream.Part, error)
	State() stream.State
}

// extend adds the next block of parts, and returns it. At the file's end it makes x whole.
func (x *Index) extend(parts partSource) (*block.Block, error) {
	for {
		part, err := parts.Step()
		ended := err == io.EOF || err == stream.ErrTrailingData
		switch {
		case ended && parts.State().Level == 0: // or else the error is the source's own
			x.Finish(max(x.passedFooter, x.LastFooter))
			return nil, err
		case err != nil:
			return nil, err
		case part.Kind == stream.KindFooter:
			x.passedFooter = part.Start
		case part.Kind == stream.KindBlock:
			x.Add(Entry{Start: part.Start, End: part.End, Size: part.Block.Size, CRC: part.CRC}, part.Level)
			return part.Block, nil
		}
	}
}

// Finish makes x whole, given the bit offset of the file's last footer.
func (x *Index) Finish(lastFooter int64) { x.LastFooter, x.OpenLevel = lastFooter, 0 }

// LastStream returns the blocks of the last stream that has any. Blocks of one
// stream have no gap between them.
func (x *Index) LastStream() []Entry {
	first := max(len(x.Blocks)-1, 0)
	for first > 0 && x.Blocks[first-1].End == x.Blocks[first].Start {
		first--
	}
	return x.Blocks[first:]
}

// EndState returns the place where x ends, from which a decoder can go on.
func (x *Index) EndState() (s stream.State) {
	if x.Partial() {
		for _, e := range x.LastStream() {
			s.Sum.Add(e.CRC)
			s.Offset, s.Level = e.End, x.OpenLevel
		}
	} else if x.LastFooter > 0 {
		s.Offset = stream.FooterEnd(x.LastFooter)
	}
	return s
}

// ErrNegativeLimit is the error for a MaxOutput below zero.
var ErrNegativeLimit = errors.New("bzfile: MaxOutput is negative")

// A Builder indexes a file while it yields the file's data. It fails as a bzip2.Reader
// does, and its errors are final.
type Builder struct {
	Index Index // whole after io.EOF or ErrTrailingData

	decoder stream.Decoder
	block   *block.Block
	limit   int64
	err     error
}

// NewBuilder returns a Builder of r, which the caller must Release.
func NewBuilder(r io.Reader, c bzip2.ReaderConfig) *Builder {
	b := &Builder{limit: cmp.Or(c.MaxOutput, math.MaxInt64), block: new(block.Block)}
	b.decoder.Reset(r, c.Concurrency)
	b.decoder.Limiter = (*limiter.Limiter)(c.Limiter)
	if c.MaxOutput < 0 {
		b.err = ErrNegativeLimit
	}
	return b
}

// Release gives back the memory that b has borrowed.
func (b *Builder) Release() { b.decoder.Release() }

func (b *Builder) nextBlock() {
	b.block, b.err = b.Index.extend(&b.decoder)
	if b.Index.Size() > b.limit {
		b.err = bzip2.ErrTooLarge
	}
}

// take moves past up to n bytes, and returns them.
func (b *Builder) take(n int) []byte {
	if b.err == nil && b.block.Done() {
		b.nextBlock()
	}
	if b.err != nil {
		return nil
	}
	data := b.block.Peek()
	data = data[:min(n, len(data))]
	b.block.Skip(len(data))
	return data
}

func (b *Builder) Read(p []byte) (int, error) {
	n := copy(p, b.take(len(p)))
	return n, b.err
}

// Discard skips n bytes without copying them.
func (b *Builder) Discard(n int) (discarded int, err error) {
	for discarded < n && b.err == nil {
		discarded += len(b.take(n - discarded))
	}
	return discarded, b.err
}

// Drain indexes the rest of the file. It returns nil in place of io.EOF.
func (b *Builder) Drain() error {
	for b.err == nil {
		b.nextBlock()
	}
	if b.err == io.EOF {
		return nil
	}
	return b.err
}
