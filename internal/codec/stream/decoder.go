package stream

import (
	"cmp"
	"errors"
	"io"

	"github.com/bzip2/bzip2/internal/base/limiter"
	"github.com/bzip2/bzip2/internal/codec/block"
)

// A Decoder follows a file part by part. It is the one parser of headers and
// footers. It needs a Reset or Resume before use and after any error or panic.
//
// While it waits for the source, it holds only the bits and symbols that have
// arrived. The memory to invert and expand a block is borrowed only once its last
// symbol is there.
type Decoder struct {
	// Single stops at the end of a stream. Set before the first block, it also
	// leaves an io.ByteReader exactly there. Reset clears it.
	Single bool

	// Limiter, if set, bounds the work on blocks. Set it before the first.
	Limiter *limiter.Limiter

	// Stored says that the source is a file, and so never pauses. One that can seek is
	// taken for that anyway. Set it before the first block.
	Stored bool

	// Observe, if set, sees the state of each block that is decoded without
	// workers, whether or not that succeeded.
	Observe func(*block.Decoder, *block.Block)

	in      block.Input
	source  source
	workers int
	ahead   *lookahead // kept from one file to the next

	level     int  // of the open stream; 0 between streams
	finished  bool // a stream has ended, so the file may end too
	sum       Checksum
	unchecked bool // decoding began inside the open stream, so sum is incomplete
	offset    int64
	tailStart int64 // the bit offset after the byte that showed that no stream follows

	own     block.Block  // for a block that no worker has decoded
	current *block.Block // own, or a worker's
	inline  inlineJob
}

// A Part is a header, a block or a footer.
type Part struct {
	Kind       Kind
	Start, End int64  // in bits
	Level      int    // of its stream
	CRC        uint32 // that a block or footer holds
	Unchecked  bool   // its stream's start was not seen, so that CRC is not compared

	// Block is valid until the Decoder's next call. To keep it longer, swap its
	// contents with those of another Block.
	Block *block.Block
}

// A Kind tells parts apart.
type Kind int

// The kinds of part. KindUnknown is for a magic that is cut off or wrong.
const (
	KindUnknown Kind = iota
	KindHeader
	KindBlock
	KindFooter
)

// A State is a place between two parts, with what must be known to go on from
// there. The zero value is the start of a file.
type State struct {
	Offset    int64    // in bits
	Level     int      // of the open stream; 0 between streams
	Sum       Checksum // of that stream's blocks so far
	Unchecked bool     // Sum is not known
}

var errNoSource = errors.New("bzip2: Reader has no source")

// Reset starts on src, which is not read yet. With two or more workers, that
// many blocks are decoded at once.
func (d *Decoder) Reset(src io.Reader, workers int) { d.Resume(src, workers, State{}) }

// Resume is Reset in the middle of a file. The next byte of src is the one that
// holds the bit at s.Offset.
func (d *Decoder) Resume(src io.Reader, workers int, s State) {
	d.Release()
	if workers != d.workers {
		d.ahead = nil
	}
	*d = Decoder{Limiter: d.Limiter, Stored: d.Stored, Observe: d.Observe, in: d.in, workers: workers, ahead: d.ahead}
	d.source.src = src
	d.offset, d.level, d.sum, d.unchecked = s.Offset, s.Level, s.Sum, s.Unchecked
	d.finished = s.Offset > 0
	d.in.Reset(src, s.Offset)
}

// State returns the place after the last part that was valid, even after an error.
func (d *Decoder) State() State { return State{d.offset, d.level, d.sum, d.unchecked} }

// Release waits for the workers and gives back the memory that d has borrowed.
func (d *Decoder) Release() {
	d.DropBlock()
	if d.source.way == throughWorkers {
		d.ahead.release()
		d.source.way = directly
	}
}

// DropBlock gives back the memory of the last block, which is no longer needed.
func (d *Decoder) DropBlock() {
	if d.current != nil {
		d.current.Release()
	}
	d.current, d.inline = nil, inlineJob{}
}

// Offset returns the end, in bytes, of the last part that was valid.
func (d *Decoder) Offset() int64 { return (d.offset + 7) / 8 }

// BitOffset returns how far the input had been read when a fault showed.
func (d *Decoder) BitOffset() int64 { return cmp.Or(d.tailStart, d.in.Offset()) }

// InPadding reports whether d is between streams, and has met nothing there but zeros.
func (d *Decoder) InPadding() bool { return d.level == 0 && d.tailStart == 0 }

// Empty reports whether the source has ended without a byte.
func (d *Decoder) Empty() bool { return d.in.Offset() == 0 && d.in.AtEOF() }

// Next returns the next block, verified, or io.EOF after the last. The block is
// valid until d's next call.
func (d *Decoder) Next() (*block.Block, error) {
	for {
		if part, err := d.Step(); err != nil || part.Kind == KindBlock {
			return part.Block, err
		}
	}
}

// Step reads the next part. With an error, it returns what it knows of the part
// at fault.
func (d *Decoder) Step() (part Part, err error) {
	d.DropBlock()
	part = Part{Start: d.in.Offset(), Level: d.level, Unchecked: d.unchecked}
	if d.level == 0 {
		part.Kind = KindHeader
		err = d.readHeader()
		part.Level = d.level
	} else {
		err = d.readBlockOrFooter(&part)
	}
	if err != nil {
		d.Release()
		return part, err
	}
	d.offset = d.in.Offset()
	part.End = d.offset
	return part, nil
}

// headerErrors has the fault for a wrong byte at each place of a file's first header.
var headerErrors = [HeaderSize]error{ErrHeader, ErrHeader, errVersion, errLevel}

func (d *Decoder) readHeader() error {
	switch {
	case d.source.src == nil:
		return errNoSource
	case d.finished && d.Single:
		return d.source.giveBack(d.in.Buffered())
	}
	var header [HeaderSize]byte
	for i := range header {
		if d.source.way == undecided {
			d.in.ReadAhead = HeaderSize - 1 - i
		}
		b, err := d.in.ReadBits(8)
		header[i] = byte(b)
		switch {
		case err != nil && i == 0 && d.finished && d.in.AtEOF():
			return io.EOF
		case err != nil:
			return err
		case fitsHeader(i, header[i]):
		case d.finished:
			return d.readTail(header[:i+1])
		default:
			return headerErrors[i]
		}
	}
	d.level, d.sum = int(header[HeaderSize-1]-'0'), 0
	return nil
}

// chooseWay is called before the first magic, when nothing is buffered.
func (d *Decoder) chooseWay() {
	d.source.way, d.in.ReadAhead = directly, block.Unlimited
	if d.in.Ended() {
		return
	}
	d.source.choose(d.Single, d.workers)
	switch d.source.way {
	case byPeeking:
		d.in.Reset(&d.source, d.offset)
	case throughWorkers:
		if d.ahead == nil {
			d.ahead = newLookahead(d.workers)
		}
		d.ahead.reset(d.source.src, d.offset/8, d.Limiter)
		_, live := d.source.src.(*Live)
		d.ahead.prompt = d.Stored || live || CanSeek(d.source.src)
		d.in.Reset(d.ahead, d.offset)
	}
}

func (d *Decoder) readBlockOrFooter(part *Part) error {
	if d.source.way == undecided {
		d.chooseWay()
	}
	if d.source.way == byNeed {
		d.in.ReadAhead = 0
	}
	magic, err := d.in.ReadBits(block.MagicBits)
	if err != nil {
		return err
	}
	part.Kind = KindOf(magic)
	switch part.Kind {
	case KindBlock:
		if err := d.readBlock(part.Start); err != nil {
			return err
		}
		part.Block, part.CRC = d.current, d.current.CRC
		d.sum.Add(d.current.CRC)
		return nil
	case KindUnknown:
		return ErrBlockMagic
	}

	sum, err := d.in.ReadBits(checksumBits)
	if err != nil {
		return err
	}
	part.CRC = uint32(sum)
	if part.CRC != uint32(d.sum) && !d.unchecked {
		return ErrChecksum
	}
	d.in.Align()
	d.level, d.finished, d.unchecked = 0, true, false
	return nil
}

// readBlock sets d.current to the block whose magic lies at start.
func (d *Decoder) readBlock(start int64) error {
	limit := d.level * block.LevelSize
	if d.source.way == throughWorkers {
		if b := d.ahead.take(start, limit); b != nil {
			d.current = b
			d.in.Reset(d.ahead, b.End)
			return nil
		}
	}
	if d.source.way == byNeed {
		d.in.ReadAhead = FooterBits / 8 // at least a footer follows every block
	}
	d.current = &d.own
	d.inline = inlineJob{block: d.current, in: &d.in, limit: limit, slots: d.Limiter}
	if d.source.way == throughWorkers {
		d.ahead.do(&d.inline)
		return d.inline.err
	}
	scratch := block.Decoders.Get()
	d.inline.Run(scratch)
	if d.Observe != nil {
		d.Observe(scratch, d.current)
	}
	block.Decoders.Put(scratch)
	return d.inline.err
}

// An inlineJob decodes a block straight from the source.
type inlineJob struct {
	block *block.Block
	in    *block.Input
	limit int
	slots *limiter.Limiter
	err   error
}

func (j *inlineJob) Run(d *block.Decoder) { j.err = d.Decode(j.block, j.in, j.limit, j.slots) }
