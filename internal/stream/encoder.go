package stream

import (
	"errors"
	"io"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/bitbuf"
	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/cut"
	"github.com/bzip2/bzip2/internal/limiter"
	"github.com/bzip2/bzip2/internal/ordered"
	"github.com/bzip2/bzip2/internal/pool"
	"github.com/bzip2/bzip2/internal/rle"
)

// Settings are an Encoder's, already checked.
type Settings struct {
	Level     int
	Effort    cut.Effort
	Workers   int
	Rsyncable bool
	Limiter   *limiter.Limiter
}

// FillLimit returns the RLE1 size at which a block is closed. The margin is
// bzip2's: with it, our blocks have the same borders.
func FillLimit(level int) int { return level*block.LevelSize - 19 }

// An Encoder writes one stream. It needs a Reset before use, after Close and
// after any error or panic.
//
// The caller and the destination may both stall for long. Between calls it holds
// only the open block's bytes, and during a call to the destination only encoded
// ones. The sorter's scratch memory is borrowed for one block at a time.
type Encoder struct {
	settings Settings
	dst      io.Writer
	observer Observer // dst, if it is one
	observed int64    // the bit offset after the last part reported

	// The open block is encoded only once more data arrives, so that a Flush
	// always has a block in which to put its padding.
	open *pool.Buffer[byte] // as RLE1; a pointer, since a bzip2.Writer must stay comparable
	runs rle.Encoder
	size int64  // of the open block's data
	crc  uint32 // likewise

	queue *ordered.Queue[ordered.NoScratch, *job] // kept from one stream to the next

	started bool            // the header is written
	tail    bitbuf.Position // with the last bits, of less than a byte, that dst lacks
	sum     Checksum
}

// A job is a block on its way from RLE1 bytes to bits.
type job struct {
	in      cut.Input
	memory  pool.Buffer[byte] // behind in.RLE1, if the job is queued
	options cut.Options
	slots   *limiter.Limiter

	out     bitbuf.Buffer
	written []cut.Written
	err     error
	home    *pool.Of[job]
}

// Run borrows its own scratch memory, since it must have a slot first.
func (j *job) Run(*ordered.NoScratch) {
	claim := j.slots.Claim()
	defer claim.Release()
	if j.options.Longest > limiter.ShortBlock {
		claim.Acquire()
	}
	encoders := &cut.Encoders
	if claim.LacksSlot() {
		encoders = &shortEncoders
	}
	e := encoders.Get()
	j.written, j.err = e.Encode(&j.out, j.written, j.in, j.options)
	encoders.Put(e)
	j.in = cut.Input{}
	j.memory.Release(&rle1Buffers)
}

func (j *job) recycle() { j.home.Put(j) }

var (
	rle1Buffers pool.Buffers[byte]

	// These are for blocks without a slot, which must not take a large one.
	shortEncoders pool.Of[cut.Encoder]

	// A job keeps its output buffer, so jobs are pooled by the size of their blocks.
	smallJobs, mediumJobs, largeJobs pool.Of[job]
)

func jobsFor(size int) *pool.Of[job] {
	switch {
	case size < 8<<10:
		return &smallJobs
	case size < 64<<10:
		return &mediumJobs
	}
	return &largeJobs
}

func borrowJob(home *pool.Of[job]) *job {
	j := home.Get()
	j.home, j.written, j.err = home, j.written[:0], nil
	return j
}

var errNoDestination = errors.New("bzip2: Writer has no destination")

// Reset drops all that is unwritten and starts a stream to dst.
func (e *Encoder) Reset(dst io.Writer, settings Settings) {
	if e.open == nil {
		e.open = new(pool.Buffer[byte])
	}
	e.Release()
	if settings.Workers != e.settings.Workers {
		e.queue = nil
	}
	*e = Encoder{settings: settings, dst: dst, open: e.open, queue: e.queue, observed: 8 * int64(HeaderSize)}
	e.observer, _ = dst.(Observer)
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
		part := p[n:min(n+step, len(p))]
		e.makeRoom(rle.Growth(len(part)))
		var taken int
		e.open.Data, taken = e.runs.Encode(e.open.Data, part, FillLimit(e.settings.Level))
		e.size, e.crc = e.size+int64(taken), crc.Update(e.crc, part[:taken])
		if n += taken; taken < len(part) {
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
	j.options.Longest = len(e.open.Data) // more than end if the content chose that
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
	j.out.Resume(bitbuf.Position{})
	j.memory, *e.open = *e.open, pool.Buffer[byte]{}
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
	e.count(shifted)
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
	if e.open.Data = append(e.open.Data[:0], e.open.Data[end:]...); len(e.open.Data) == 0 {
		e.open.Release(&rle1Buffers)
	}
	if j.err != nil {
		return j.err
	}
	if e.count(j); when == atClose {
		WriteFooter(&j.out.Writer, e.sum)
	}
	return e.deliver(j)
}

// count adds j's blocks to the stream's checksum.
func (e *Encoder) count(j *job) {
	for _, b := range j.written {
		e.sum.Add(b.CRC)
	}
}

// resume sets w to what must come before the stream's next block.
func (e *Encoder) resume(w *bitbuf.Buffer) {
	w.Resume(e.tail)
	if !e.started {
		e.started = true
		WriteHeader(&w.Writer, e.settings.Level)
	}
}

// deliver sends j's output, and reports its blocks.
func (e *Encoder) deliver(j *job) error {
	if err := e.send(&j.out); err != nil || e.observer == nil {
		return err
	}
	for _, b := range j.written {
		start := e.observed
		e.observed += b.Bits
		e.observer.WroteBlock(WrittenBlock{Start: start, End: e.observed, Size: b.Size, CRC: b.CRC})
	}
	return nil
}

// send writes w's whole bytes, and keeps the bits after them.
func (e *Encoder) send(w *bitbuf.Buffer) error {
	buf, tail := w.Drain()
	e.tail = tail
	if len(buf) == 0 {
		return nil
	}
	if e.dst == nil {
		return errNoDestination
	}
	n, err := e.dst.Write(buf)
	if err == nil && n != len(buf) {
		return io.ErrShortWrite
	}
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
	if e.observer != nil {
		e.observer.WroteFooter(e.observed)
	}
	return nil
}
