package stream

import (
	"errors"
	"io"
	"slices"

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
	Level     int
	Effort    cut.Effort
	Workers   int
	Rsyncable bool
}

// FillLimit returns the RLE1 size at which a block is closed. The margin is
// bzip2's: with it, our blocks have the same borders.
func FillLimit(level int) int { return level*block.LevelSize - 19 }

// An Encoder writes one stream. It needs a Reset before use, after Close and
// after any error or panic.
//
// It borrows the large scratch memory only while it encodes a block, and never
// holds it during a call to the destination, which may block for long.
type Encoder struct {
	settings Settings
	dst      io.Writer
	observer Observer // dst, if it is one
	observed int64    // the bit offset after the last part reported

	// The open block is encoded only once more data arrives, so that a Flush
	// always has a block in which to put its padding.
	open *job
	runs rle.Encoder

	queue *ordered.Queue[cut.Encoder, *job] // kept from one stream to the next

	started bool
	tail    bitbuf.Position // with the bits that dst has not got yet
	sum     Checksum
}

// A job is a block on its way from RLE1 bytes to bits.
type job struct {
	rle1    []byte
	size    int64  // of the data, unless measure is set
	crc     uint32 // likewise
	measure bool   // the block's end was not known while its data came in
	options cut.Options

	out     bitbuf.Buffer
	written []cut.Written
	err     error
}

func (j *job) Run(e *cut.Encoder) {
	// The bytes after rle1 may be the start of the next block.
	in := cut.Input{RLE1: slices.Clip(j.rle1), Size: j.size, CRC: j.crc}
	if j.measure {
		in = e.Measure(in.RLE1)
	}
	j.written, j.err = e.Encode(&j.out, j.written[:0], in, j.options)
}

// Large and small buffers are pooled apart, so that a stream of short messages
// does not sit on megabytes.
var smallJobs, largeJobs pool.Of[job]

var joinBuffers pool.Of[bitbuf.Buffer]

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
	for e.queue != nil && e.queue.Len() > 0 {
		e.queue.Pop().recycle()
	}
	if e.open != nil {
		e.open.recycle()
		e.open = nil
	}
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
		if !e.settings.Rsyncable {
			j.size, j.crc = j.size+int64(taken), crc.Update(j.crc, part[:taken])
		}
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
		e.begin(smallJobs.Get(), nil)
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

// begin makes j the open block, starting with rle1, which may lie in j's own buffer.
func (e *Encoder) begin(j *job, rle1 []byte) {
	if len(rle1) > cap(j.rle1) {
		j.rle1 = make([]byte, 0, FillLimit(e.settings.Level)+rle.Overshoot)
	}
	j.rle1, j.size, j.crc = append(j.rle1[:0], rle1...), 0, 0
	e.open, e.runs = j, rle.Encoder{}
}

// endFullBlock encodes or queues the open block, and opens the next.
func (e *Encoder) endFullBlock() error {
	j, end := e.open, len(e.open.rle1)
	if e.settings.Rsyncable {
		end = cut.ContentDefined(j.rle1)
	}
	rest := j.rle1[end:]
	j.rle1 = j.rle1[:end]
	if e.settings.Workers > 1 {
		return e.enqueue(rest)
	}
	err := e.encodeHere(false)
	e.begin(j, rest)
	return err
}

// enqueue hands the open block to a worker, and opens one that starts with rest.
// If the queue is full, it writes the oldest block.
func (e *Encoder) enqueue(rest []byte) (err error) {
	if e.queue == nil {
		e.queue = ordered.New[cut.Encoder, *job](e.settings.Workers, &cut.Encoders)
	}
	var oldest *job
	if e.queue.Full() {
		oldest = e.queue.Pop()
	}
	j := e.open
	e.open = nil
	e.prepare(j, false)
	j.out.Resume(bitbuf.Position{})
	e.queue.Push(j)
	switch {
	case oldest != nil:
		err = e.join(oldest)
		e.begin(oldest, rest)
	case len(rest) > 0:
		e.begin(largeJobs.Get(), rest)
	}
	return err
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
	shifted := joinBuffers.Get()
	defer joinBuffers.Put(shifted)
	w := e.resume(shifted)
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
	e.prepare(j, align)
	e.resume(&j.out)
	j.written = j.written[:0]
	if len(j.rle1) == 0 {
		return nil
	}
	scratch := cut.Encoders.Get()
	j.Run(scratch)
	cut.Encoders.Put(scratch)
	e.count(j)
	return j.err
}

// prepare says how to encode j. Rsyncable blocks all end on a byte border, or one
// that changed would shift the bits of all later ones.
func (e *Encoder) prepare(j *job, align bool) {
	j.measure = e.settings.Rsyncable
	j.options = cut.Options{Effort: e.settings.Effort, Align: align || e.settings.Rsyncable}
}

// count adds j's blocks to the stream's checksum.
func (e *Encoder) count(j *job) {
	for _, b := range j.written {
		e.sum.Add(b.CRC)
	}
}

// resume sets w to what must come before the stream's next block, and returns it.
func (e *Encoder) resume(w *bitbuf.Buffer) *bitbuf.Buffer {
	w.Resume(e.tail)
	if !e.started {
		e.started = true
		WriteHeader(&w.Writer, e.settings.Level)
	}
	return w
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
	e.makeRoom(0, 0)
	return e.encodeHere(true)
}

// Close writes all data so far and ends the stream.
func (e *Encoder) Close() error {
	defer e.Release()
	if e.queue != nil && e.queue.Len() > 0 {
		if err := e.enqueue(nil); err != nil {
			return err
		}
		if err := e.drain(); err != nil {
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
