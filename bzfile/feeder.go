package bzfile

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"sync/atomic"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/base/limiter"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/seek"
)

// A feeder decodes a file for Map, and deals its records out to parts.
//
// A part ends with the last record that ends in some block, so it needs nothing of the
// next. The start of a record is held back until its end is seen: after a fault, the open
// part can then still end with a whole record. A record that is too long for that starts
// a part, to which it streams.
type feeder struct {
	parts chan *partRecords // closed once err is set
	err   error             // that follows the last part

	ctx     context.Context
	config  *MapConfig
	source  mapSource
	decoder stream.Decoder
	backlog *backlog

	at        place // after the data seen
	lastEnd   place // after the last whole record
	partStart place // after the last part
	open      *partRecords
	chain     chan *span // the end of the open part's

	held      []*span
	heldSize  int64
	streaming bool // the open part has the start of a record
}

// maxHeld is the most of a record that is held back, counting seek.SlotCost for each block.
const maxHeld = 2 << 20

func startFeeder(ctx context.Context, r io.Reader, c *MapConfig, start place) *feeder {
	f := &feeder{
		parts: make(chan *partRecords, c.Workers),
		ctx:   ctx, config: c, source: mapSource{ctx: ctx, r: r}, backlog: newBacklog(ctx, c.Workers),
		at: start, partStart: start,
	}
	go func() {
		defer close(f.parts)
		defer f.decoder.Release()
		f.err = f.run()
	}()
	return f
}

// wait returns once f has stopped, with what the source has panicked with, if anything.
func (f *feeder) wait() any {
	for range f.parts {
	}
	return f.source.panicked.Load()
}

func (f *feeder) run() error {
	readSize := int64(seek.MaxRead)
	if section, ok := f.source.r.(*io.SectionReader); ok {
		readSize = min(readSize, section.Size())
	}
	live := stream.NewLive(bufio.NewReaderSize(&f.source, int(readSize)))
	live.Done = f.ctx.Done()
	if stream.CanSeek(f.source.r) { // a file does not stall for good, and its owner may read it again
		defer live.Wait()
	}
	f.decoder.Limiter = (*limiter.Limiter)(f.config.Reader.Limiter)
	f.decoder.Resume(live, f.config.Workers, f.at.before)

	var err error
	if f.at.before.Level > 0 {
		err = f.resume()
	}
	for err == nil {
		var part stream.Part
		before := f.decoder.State()
		part, err = f.step()
		if err == nil && part.Kind == stream.KindBlock {
			err = f.feed(part.Block, before, 0)
		}
	}
	return f.finish(err)
}

// step is the Decoder's, and says where a fault lies.
func (f *feeder) step() (stream.Part, error) {
	part, err := f.decoder.Step()
	switch {
	case f.ctx.Err() != nil:
		return part, context.Cause(f.ctx)
	case err == io.ErrUnexpectedEOF && f.source.brokeOff.Load():
	case stream.IsFault(err):
		return part, &DamageError{Start: part.Start, End: max(f.decoder.BitOffset(), part.Start), Err: err}
	}
	return part, err
}

// resume feeds the rest of the checkpoint's block.
func (f *feeder) resume() error {
	part, err := f.step()
	switch b := part.Block; {
	case err != nil && errors.As(err, new(*DamageError)):
		return fmt.Errorf("%w: its block is not in the file: %w", ErrCheckpoint, err)
	case err != nil:
		return err
	case b == nil || b.CRC != f.at.crc || b.Size < f.at.done:
		return fmt.Errorf("%w: the file has another block at byte %d", ErrCheckpoint, part.Start/8)
	}
	return f.feed(part.Block, f.at.before, f.at.done)
}

// feed deals out a block's data, but for the first done bytes.
func (f *feeder) feed(b *block.Block, before stream.State, done int64) error {
	c := &f.at.cutter
	start, blockStart := c.offset, c.offset-done
	limit := cmp.Or(f.config.Reader.MaxOutput, math.MaxInt64)
	recordEnd, err := f.cut(*b, done, limit)
	if err != nil {
		return err
	}
	f.at.before, f.at.crc, f.at.done, f.at.end = before, b.CRC, c.offset-blockStart, max(f.at.end, seek.BytesFor(b.End))
	data := seek.TakeData(b, blockStart)
	defer data.Release()

	if recordEnd >= 0 {
		f.hold(data, start, recordEnd)
		f.deliver()
		start, f.streaming, f.lastEnd = recordEnd, false, f.at.rewound(recordEnd)
		if f.partIsFull() {
			f.endPart(io.EOF)
		}
	}
	if data.End > limit {
		return bzip2.ErrTooLarge
	}
	f.holdRest(data, start)
	if f.heldSize > maxHeld && !f.streaming {
		f.endPart(io.EOF)
		f.streaming = true
	}
	if f.streaming {
		f.deliver()
	}
	return nil
}

// cut shows b to the cutter, without its first skip bytes and up to an offset in the
// data. It returns the last end of a record, or -1.
func (f *feeder) cut(b block.Block, skip, limit int64) (last int64, err error) {
	c := &f.at.cutter
	last = -1
	for data := b.Peek(); len(data) > 0 && c.offset < limit; data = b.Peek() {
		b.Skip(len(data))
		skipped := min(skip, int64(len(data)))
		data, skip = data[skipped:], skip-skipped
		end, err := c.lastEnd(data[:min(int64(len(data)), limit-c.offset)])
		if f.config.Delimiter == nil {
			err = cmp.Or(c.refuseUTF16(), err)
		}
		if err != nil {
			return -1, err
		}
		last = max(last, end)
	}
	return last, nil
}

// rewound returns p as it was at the end of a record in the same block.
func (p place) rewound(offset int64) place {
	c := &p.cutter
	p.done -= c.offset - offset
	c.offset, c.quoted, c.search.Recent = offset, false, nil
	c.mark = c.mark[:min(int64(len(c.mark)), offset)]
	return p
}

// partIsFull depends only on where the part starts, so a run that is resumed makes the
// same parts as one that is not.
func (f *feeder) partIsFull() bool {
	if f.config.PartSize > 0 {
		return f.lastEnd.end-f.partStart.end >= f.config.PartSize
	}
	// Short parts give every core work on a small file, and the first result comes soon.
	// Long ones cost less for each checkpoint that is saved.
	const share, shortest, longest = 8, 512 << 10, 4 << 20
	start := f.partStart.cutter.offset
	return f.lastEnd.cutter.offset-start >= min(max(start/share, shortest), longest)
}

func (f *feeder) hold(data *seek.Excerpt, start, end int64) {
	if start < end {
		f.held = append(f.held, newSpan(data, start, end))
		f.heldSize += end - start + seek.SlotCost
	}
}

// holdRest holds data from start on. A short rest is copied, so that the block's memory
// is free for the next while it is still in this core's cache.
func (f *feeder) holdRest(data *seek.Excerpt, start int64) {
	const longestCopy = 16 << 10
	if size := data.End - start; start > data.Start && size > 0 && size <= longestCopy {
		data = data.Part(start, size)
		defer data.Release()
	}
	f.hold(data, start, data.End)
}

// deliver adds what is held to the open part, or to a new one.
func (f *feeder) deliver() {
	if f.open == nil {
		f.chain = make(chan *span, 1)
		f.open = &partRecords{backlog: f.backlog, start: f.partStart.end, header: f.partStart.cutter.header, current: &span{next: f.chain}}
		f.parts <- f.open
	}
	for _, s := range f.held {
		next, cost := s.next, s.cost // once it is sent, s is the reader's
		f.chain <- s
		f.chain = next
		f.backlog.charge(cost)
	}
	clear(f.held)
	f.held, f.heldSize = f.held[:0], 0
}

// endPart ends the open part, if there is one, at the last whole record or with an error.
func (f *feeder) endPart(ending error) {
	if f.open != nil {
		f.open.ending, f.open.end = ending, f.lastEnd
		close(f.chain)
		f.open, f.partStart = nil, f.lastEnd
	}
}

// finish ends the last part, given the error that ended the blocks.
func (f *feeder) finish(err error) error {
	var damage *DamageError
	switch {
	case err == io.EOF:
		f.endData(f.decoder.BitOffset() / 8) // after any padding
		return nil
	case errors.As(err, &damage) && damage.Err == bzip2.ErrTrailingData:
		f.endData(f.decoder.Offset())
	case f.streaming:
		f.endPart(err)
	default:
		f.endPart(io.EOF)
	}
	return err
}

// endData delivers the last record, which needs no delimiter. It makes a part even if
// that has only a footer, so that the parts reach the end of the file.
func (f *feeder) endData(end int64) {
	f.lastEnd = f.at
	f.lastEnd.end = max(f.at.end, end)
	if len(f.held) > 0 || f.lastEnd.end > f.partStart.end {
		f.deliver()
	}
	f.endPart(io.EOF)
}

// A mapSource is the caller's reader, which a stream.Live calls from goroutines of its own.
type mapSource struct {
	ctx      context.Context
	r        io.Reader
	panicked atomic.Value
	brokeOff atomic.Bool // r itself has said io.ErrUnexpectedEOF, as a download does
}

func (s *mapSource) Read(p []byte) (n int, err error) {
	if s.ctx.Err() != nil {
		return 0, context.Cause(s.ctx)
	}
	defer func() {
		if value := recover(); value != nil {
			s.panicked.Store(value)
			err = errPanicked
		}
	}()
	n, err = block.ReadOnce(s.r, p)
	s.brokeOff.Store(err == io.ErrUnexpectedEOF)
	return n, err
}
