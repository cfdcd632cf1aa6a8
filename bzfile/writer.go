package bzfile

import (
	"cmp"
	"errors"
	"io"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/seek"
)

// A Writer writes the same bytes as a [bzip2.Writer], and knows their index without
// decoding them. Its methods are for one goroutine at a time.
type Writer struct {
	z   *bzip2.Writer
	dst indexingDestination
}

var errNoDestination = errors.New("bzfile: Writer has no destination")

// NewWriter returns a Writer to w, or an error if a setting is invalid. Offsets in
// the index count from the first byte written, so w should be at the start of its file.
func NewWriter(w io.Writer, c bzip2.WriterConfig) (*Writer, error) {
	if w == nil {
		return nil, errNoDestination
	}
	writer := &Writer{dst: indexingDestination{w: w, level: cmp.Or(max(c.Level, 0), bzip2.BestCompression)}}
	hooks := stream.Hooks{Block: writer.dst.addBlock, Footer: writer.dst.index.Finish}
	var err error
	writer.z, err = c.NewWriter(stream.Hooked{Writer: &writer.dst, Hooks: hooks})
	if err != nil {
		return nil, err
	}
	return writer, nil
}

// Write is [bzip2.Writer.Write].
func (w *Writer) Write(p []byte) (int, error) { return w.z.Write(p) }

// Flush is [bzip2.Writer.Flush]. After it, the index covers all data so far.
func (w *Writer) Flush() error { return w.z.Flush() }

// Close is [bzip2.Writer.Close]. After it, the index is whole: the one that
// [BuildIndex] would give.
func (w *Writer) Close() error { return w.z.Close() }

// Index returns a snapshot of the blocks that have reached the destination.
func (w *Writer) Index() *Index {
	x := w.dst.index.Snapshot()
	// The last bits of a block share a byte with the next part, and wait for that.
	if n := len(x.Blocks); n > 0 && x.Blocks[n-1].End > 8*w.dst.written {
		x.Blocks = x.Blocks[: n-1 : n-1]
		if n == 1 {
			return new(Index)
		}
	}
	return newIndex(x)
}

// An indexingDestination passes a stream on, and is told where its parts lie.
type indexingDestination struct {
	w       io.Writer
	level   int
	written int64
	index   seek.Index
}

func (d *indexingDestination) Write(p []byte) (int, error) {
	n, err := d.w.Write(p)
	if err == nil && n == len(p) {
		d.written += int64(n)
	}
	return n, err
}

func (d *indexingDestination) addBlock(b stream.WrittenBlock) {
	d.index.Add(seek.Entry{Start: b.Start, End: b.End, Size: b.Size, CRC: b.CRC}, d.level)
}
