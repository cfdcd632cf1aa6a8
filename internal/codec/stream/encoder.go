package stream

import (
	"errors"
	"io"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/base/limiter"
	"github.com/bzip2/bzip2/internal/base/ordered"
	"github.com/bzip2/bzip2/internal/base/pool"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/cut"
	"github.com/bzip2/bzip2/internal/codec/rle"
)

// Settings are an Encoder's, already checked.
type Settings struct {
	Level     int
	Effort    cut.Effort
	Workers   int
	Rsyncable bool
	Limiter   *limiter.Limiter
}

// FillLimit returns the RLE1 size at which a block is closed.
func FillLimit(level int) int {
	const margin = 19 // bzip2's: with it, our blocks have the same borders
	return level*block.LevelSize - margin
}

// An Encoder writes one stream. It needs a Reset before use, after Close and
// after any error or panic.
//
// The caller and the destination may both stall for long. Between calls it holds
// only the open block's bytes, and during a call to the destination only encoded
// ones. The sorter's scratch memory is borrowed for one block at a time.
type Encoder struct {
	settings Settings
	dst      io.Writer
	hooks    Hooks
	reported int64 // the bit offset after the last part reported

	// The open block is encoded only once more data arrives, so that a Flush
	// always has a block in which to put its padding.
	open pool.Buffer[byte] // as RLE1
	runs rle.Encoder
	size int64  // of the open block's data
	crc  uint32 // likewise

	queue *ordered.Queue[ordered.NoScratch, *job] // kept from one stream to the next

	started bool           // the header is written
	tail    block.Position // with the 0 to 7 bits of the unfinished byte, which dst lacks
	sum     Checksum
}

var errNoDestination = errors.New("bzip2: Writer has no destination")

// Reset drops all that is unwritten and starts a stream to dst.
func (e *Encoder) Reset(dst io.Writer, settings Settings, hooks Hooks) {
	e.Release()
	if e.hooks.Reset != nil {
		e.hooks.Reset()
	}
	if settings.Workers != e.settings.Workers {
		e.queue = nil
	}
	*e = Encoder{settings: settings, dst: dst, hooks: hooks, queue: e.queue, reported: 8 * int64(HeaderSize)}
}

// Release waits for the workers and gives back the memory that e has borrowed.
func (e *Encoder) Release() {
	for e.queued() {
		e.queue.Pop().recycle()
	}
	e.open.Release(&rle1Buffers)
}

func (e *Encoder) queued() bool { return e.queue != nil && e.queue.Len() > 0 }

// Write adds p to the stream.
func (e *Encoder) Write(p []byte) (n int, err error) {
	const step = 64 << 10 // still in the cache when the CRC reads it
	for n < len(p) {
		next := p[n:min(n+step, len(p))]
		e.makeRoom(rle.Growth(len(next)))
		var taken int
		e.open.Data, taken = e.runs.Encode(e.open.Data, next, FillLimit(e.settings.Level))
		e.size += int64(taken)
		e.crc = crc.Update(e.crc, next[:taken])
		n += taken
		if taken < len(next) {
			if err := e.endFullBlock(); err != nil {
				return n, err
			}
		}
	}
	return n, nil
}

// makeRoom lets the open block grow by more bytes, or until it is full.
func (e *Encoder) makeRoom(more int) {
	full := FillLimit(e.settings.Level) + rle.Overshoot
	e.open.Grow(&rle1Buffers, min(len(e.open.Data)+more, full), full)
}

// endFullBlock encodes or queues the open block. If the stream is rsyncable, the
// bytes after the cut stay open.
func (e *Encoder) endFullBlock() error {
	end := len(e.open.Data)
	if e.settings.Rsyncable {
		end = cut.ContentDefined(e.open.Data)
	}
	if e.settings.Workers > 1 {
		return e.enqueue(end)
	}
	return e.encodeHere(end, whenFull)
}

// newJob returns the job for the open block's first end bytes, and leaves the
// size and CRC of the rest in e.
func (e *Encoder) newJob(end int, align bool) *job {
	j := borrowJob(jobsFor(end))
	head, rest := cut.Input{RLE1: e.open.Data, Size: e.size, CRC: e.crc}.Split(end)
	j.in, j.slots = head, e.settings.Limiter
	// Without byte borders, a block that changed would shift the bits of all later ones.
	j.options = cut.Options{Effort: e.settings.Effort, Fastest: e.settings.Level == 1, Align: align || e.settings.Rsyncable}
	j.uncut = len(e.open.Data)
	e.runs, e.size, e.crc = rle.Encoder{}, rest.Size, rest.CRC
	return j
}

// enqueue hands the open block's first end bytes to a worker. If the queue is
// full, it writes the oldest block.
func (e *Encoder) enqueue(end int) error {
	if e.queue == nil {
		e.queue = ordered.New[ordered.NoScratch, *job](e.settings.Workers, nil)
	}
	j, rest := e.newJob(end, false), e.open.Data[end:]
	j.out.Resume(block.Position{})
	j.memory, e.open = e.open, pool.Buffer[byte]{}
	e.makeRoom(len(rest))
	e.open.Data = append(e.open.Data, rest...)
	if !e.queue.Full() {
		e.queue.Push(j)
		return nil
	}
	oldest := e.queue.Pop()
	e.queue.Push(j) // first, so that no worker waits for the destination
	return e.join(oldest)
}

// drain writes all queued blocks.
func (e *Encoder) drain() error {
	for e.queued() {
		if err := e.join(e.queue.Pop()); err != nil {
			return err
		}
	}
	return nil
}

// join shifts a worker's bits to the stream's bit offset, writes them, and
// recycles the job.
func (e *Encoder) join(j *job) error {
	shifted := borrowJob(j.home)
	defer shifted.recycle()
	err := e.shift(shifted, j)
	j.recycle()
	if err != nil {
		return err
	}
	e.addToChecksum(shifted)
	return e.deliver(shifted)
}

func (e *Encoder) shift(to, from *job) error {
	if from.err != nil {
		return from.err
	}
	var bits bitio.Reader
	if err := bits.Reset(from.out.Bytes(), 0); err != nil {
		return err
	}
	to.written = append(to.written, from.written...)
	e.resume(&to.out)
	to.out.Reserve(int(from.out.Offset()), block.UsualMaxSize)
	return to.out.CopyBits(&bits, from.out.Offset())
}

// An occasion is the reason for which a block ends.
type occasion int

const (
	whenFull occasion = iota
	atFlush           // the block ends on a byte border
	atClose           // the footer follows
)

// encodeHere encodes the open block's first end bytes in this goroutine, right at
// the stream's bit offset, and writes them. No job may be queued.
func (e *Encoder) encodeHere(end int, when occasion) error {
	j := e.newJob(end, when == atFlush)
	defer j.recycle()
	e.resume(&j.out)
	if end > 0 {
		j.Run(nil)
	}
	e.open.Data = append(e.open.Data[:0], e.open.Data[end:]...)
	if len(e.open.Data) == 0 {
		e.open.Release(&rle1Buffers)
	}
	if j.err != nil {
		return j.err
	}
	e.addToChecksum(j)
	if when == atClose {
		WriteFooter(&j.out.Writer, e.sum)
	}
	return e.deliver(j)
}

// addToChecksum adds j's blocks to the stream's checksum.
func (e *Encoder) addToChecksum(j *job) {
	for _, b := range j.written {
		e.sum.Add(b.CRC)
	}
}

// resume sets w to what must come before the stream's next block.
func (e *Encoder) resume(w *block.Buffer) {
	w.Resume(e.tail)
	if !e.started {
		e.started = true
		WriteHeader(&w.Writer, e.settings.Level)
	}
}

// deliver sends j's output, and reports its blocks.
func (e *Encoder) deliver(j *job) error {
	if err := e.send(&j.out); err != nil {
		return err
	}
	for _, b := range j.written {
		start := e.reported
		e.reported += b.Bits
		if e.hooks.Block != nil {
			e.hooks.Block(WrittenBlock{Start: start, End: e.reported, Size: b.Size, CRC: b.CRC})
		}
	}
	return nil
}

// send writes w's whole bytes, and keeps the bits after them.
func (e *Encoder) send(w *block.Buffer) error {
	buf, tail := w.Drain()
	e.tail = tail
	if len(buf) == 0 {
		return nil
	}
	if e.dst == nil {
		return errNoDestination
	}
	_, err := block.WriteOnce(e.dst, buf)
	return err
}

// Flush writes all data so far, ending on a byte border.
func (e *Encoder) Flush() error {
	defer e.Release()
	if err := e.drain(); err != nil {
		return err
	}
	return e.encodeHere(len(e.open.Data), atFlush)
}

// Close writes all data so far and ends the stream.
func (e *Encoder) Close() error {
	defer e.Release()
	if e.queued() { // the last block runs beside the others
		if err := e.enqueue(len(e.open.Data)); err != nil {
			return err
		}
		if err := e.drain(); err != nil {
			return err
		}
	}
	if err := e.encodeHere(len(e.open.Data), atClose); err != nil {
		return err
	}
	if e.hooks.Footer != nil {
		e.hooks.Footer(e.reported)
	}
	return nil
}
