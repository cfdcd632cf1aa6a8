package stream

import (
	"errors"
	"io"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/bitbuf"
	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/cut"
	"github.com/bzip2/bzip2/internal/ordered"
	"github.com/bzip2/bzip2/internal/pool"
	"github.com/bzip2/bzip2/internal/rle"
)

// Settings are an Encoder's, already checked.
type Settings struct {
	Level   int
	Effort  cut.Effort
	Workers int
}

// FillLimit returns the RLE1 size at which a block is closed. The margin is
// bzip2's: with it, our blocks have the same borders.
func FillLimit(level int) int { return level*block.LevelSize - 19 }

// An Encoder writes one stream. It needs a Reset before use, after Close and
// after any error.
type Encoder struct {
	settings Settings
	dst      io.Writer
	observer Observer // dst, if it is one
	observed int64    // the bit offset after the last part reported

	// The open block is encoded only once more data arrives, so that a Flush
	// always has a block in which to put its padding.
	open *job
	runs rle.Encoder

	queue   *ordered.Queue[cut.Encoder, *job] // kept from one stream to the next
	scratch pool.Lease[cut.Encoder]
	spare   pool.Lease[job] // lends its buffer for joining blocks

	started bool
	tail    bitbuf.Position // with the bits that dst has not got yet
	sum     Checksum
}

// A job is a block on its way from RLE1 bytes to bits.
type job struct {
	rle1    []byte
	size    int64
	crc     uint32
	options cut.Options

	out     bitbuf.Buffer
	written []cut.Written
	err     error
}

func (j *job) Run(e *cut.Encoder) {
	j.written, j.err = e.Encode(&j.out, j.written[:0], cut.Input{RLE1: j.rle1, Size: j.size, CRC: j.crc}, j.options)
}

// Large and small buffers are pooled apart, so that a stream of short messages
// does not sit on megabytes.
var smallJobs, largeJobs pool.Of[job]

func (j *job) recycle() {
	if cap(j.rle1) < largeBlock {
		smallJobs.Put(j)
	} else {
		largeJobs.Put(j)
	}
}

var errNoDestination = errors.New("bzip2: Writer has no destination")

// Reset drops all that is unwritten and starts a stream to dst.
func (e *Encoder) Reset(dst io.Writer, settings Settings) {
	e.Release()
	if settings.Workers != e.settings.Workers {
		e.queue = nil
	}
	*e = Encoder{settings: settings, dst: dst, queue: e.queue, observed: 8 * int64(HeaderSize)}
	e.observer, _ = dst.(Observer)
}

// Release waits for the workers and gives back the memory that e has borrowed.
func (e *Encoder) Release() {
	if e.queue != nil {
		for e.queue.Len() > 0 {
			e.queue.Pop().recycle()
		}
		e.queue.Release()
	}
	if e.open != nil {
		e.open.recycle()
		e.open = nil
	}
	e.scratch.Return(&cut.Encoders)
	e.spare.Return(&largeJobs)
}

// Write adds p to the stream.
func (e *Encoder) Write(p []byte) (n int, err error) {
	const step = 128 << 10 // still in the cache when the CRC reads it
	limit := FillLimit(e.settings.Level)
	for n < len(p) {
		part := p[n:min(n+step, len(p))]
		j := e.makeRoom(rle.Growth(len(part)), limit+rle.Overshoot)
		var taken int
		j.rle1, taken = e.runs.Encode(j.rle1, part, limit)
		j.size, j.crc = j.size+int64(taken), crc.Update(j.crc, part[:taken])
		n += taken
		if taken < len(part) {
			if err := e.endFullBlock(); err != nil {
				return n, err
			}
		}
	}
	return n, nil
}

// makeRoom returns the open block, able to grow by more bytes or up to most.
func (e *Encoder) makeRoom(more, most int) *job {
	if e.open == nil {
		e.begin(smallJobs.Get())
	}
	j := e.open
	need := min(len(j.rle1)+more, most)
	if need >= largeBlock && cap(j.rle1) < largeBlock {
		e.open = largeJobs.Get()
		e.open.rle1 = append(pool.Grow(e.open.rle1[:0], most, most), j.rle1...)
		e.open.size, e.open.crc = j.size, j.crc
		j.recycle()
	} else if need > cap(j.rle1) && need < largeBlock {
		j.rle1 = append(make([]byte, 0, min(2*need, largeBlock-1)), j.rle1...)
	} else {
		j.rle1 = pool.Grow(j.rle1, need, most)
	}
	return e.open
}

func (e *Encoder) begin(j *job) {
	j.rle1, j.size, j.crc = j.rle1[:0], 0, 0
	e.open, e.runs = j, rle.Encoder{}
}

// endFullBlock encodes or queues the open block, and opens the next.
func (e *Encoder) endFullBlock() error {
	if e.settings.Workers < 2 {
		err := e.encodeHere(false)
		e.begin(e.open)
		return err
	}
	next, err := e.enqueue()
	if next == nil {
		next = largeJobs.Get()
	}
	e.begin(next)
	return err
}

// enqueue hands the open block to a worker. If it must first write the oldest
// job to make room, it returns that for reuse.
func (e *Encoder) enqueue() (free *job, err error) {
	if e.queue == nil {
		e.queue = ordered.New[cut.Encoder, *job](e.settings.Workers, &cut.Encoders)
	}
	if e.queue.Full() {
		free = e.queue.Pop()
	}
	j := e.open
	e.open = nil
	j.options = cut.Options{Effort: e.settings.Effort}
	j.out.Resume(bitbuf.Position{})
	e.queue.Push(j)
	if free != nil {
		err = e.join(free)
	}
	return free, err
}

// drain writes all queued blocks.
func (e *Encoder) drain() error {
	for e.queue != nil && e.queue.Len() > 0 {
		j := e.queue.Pop()
		err := e.join(j)
		j.recycle()
		if err != nil {
			return err
		}
	}
	return nil
}

// join shifts a worker's bits to the stream's bit offset, and writes them.
func (e *Encoder) join(j *job) error {
	if j.err != nil {
		return j.err
	}
	var bits bitio.Reader
	if err := bits.Reset(j.out.Bytes(), 0); err != nil {
		return err
	}
	w := e.resume(e.spare.Get(&largeJobs))
	w.Reserve(int(j.out.Offset()), block.UsualMaxSize)
	if err := w.CopyBits(&bits, j.out.Offset()); err != nil {
		return err
	}
	e.count(j)
	return e.deliver(w, j.written)
}

// encodeHere encodes the open block in this goroutine, right at the stream's bit
// offset, and writes it. No job is queued.
func (e *Encoder) encodeHere(align bool) error {
	if err := e.encodeOpen(align); err != nil {
		return err
	}
	return e.deliver(&e.open.out, e.open.written)
}

func (e *Encoder) encodeOpen(align bool) error {
	j := e.open
	j.options = cut.Options{Effort: e.settings.Effort, Align: align}
	e.resume(j)
	j.written = j.written[:0]
	if len(j.rle1) == 0 {
		return nil
	}
	j.Run(e.scratch.Get(&cut.Encoders))
	e.count(j)
	return j.err
}

// count adds j's blocks to the stream's checksum.
func (e *Encoder) count(j *job) {
	for _, b := range j.written {
		e.sum.Add(b.CRC)
	}
}

// resume sets j's output to what must come before the stream's next block.
func (e *Encoder) resume(j *job) *bitbuf.Buffer {
	j.out.Resume(e.tail)
	if !e.started {
		e.started = true
		WriteHeader(&j.out.Writer, e.settings.Level)
	}
	return &j.out
}

// deliver sends w, which holds the given blocks, and reports them.
func (e *Encoder) deliver(w *bitbuf.Buffer, blocks []cut.Written) error {
	if err := e.send(w); err != nil || e.observer == nil {
		return err
	}
	for _, b := range blocks {
		start := e.observed
		e.observed += b.Bits
		e.observer.WroteBlock(WrittenBlock{Start: start, End: e.observed, Size: b.Size, CRC: b.CRC})
	}
	return nil
}

// send writes w's whole bytes, and keeps the bits after them.
func (e *Encoder) send(w *bitbuf.Buffer) error {
	buf := w.Drain()
	e.tail = w.End()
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
	if e.queue != nil {
		e.queue.Release() // so that the last block reuses a worker's memory
	}
	e.makeRoom(0, 0)
	return e.encodeHere(true)
}

// Close writes all data so far and ends the stream.
func (e *Encoder) Close() error {
	defer e.Release()
	if e.queue != nil && e.queue.Len() > 0 {
		free, err := e.enqueue()
		if free != nil {
			e.begin(free)
		}
		if err == nil {
			err = e.drain()
		}
		if err != nil {
			return err
		}
	}
	j := e.makeRoom(0, 0)
	if err := e.encodeOpen(false); err != nil {
		return err
	}
	WriteFooter(&j.out.Writer, e.sum)
	if err := e.deliver(&j.out, j.written); err != nil {
		return err
	}
	if e.observer != nil {
		e.observer.WroteFooter(e.observed)
	}
	return nil
}
