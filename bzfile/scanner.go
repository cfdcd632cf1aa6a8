package bzfile

import (
	"errors"
	"io"
	"math"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/block"
	"github.com/bzip2/bzip2/internal/pool"
	"github.com/bzip2/bzip2/internal/stream"
)

// A Scanner yields the blocks of a file, from any offset and past any damage.
//
// Once it has a block, it follows the file from each block's end to the next
// one's start, and what does not belong there is damage. Only to find its first
// block, and the first after damage, does it search for the bits that start one.
//
// A Scanner is for one goroutine at a time. It reads its source forwards, each
// byte once, in pieces of up to 1 MiB.
type Scanner struct {
	window  window
	in      block.Input
	scratch pool.Lease[block.Decoder]
	held    pool.Lease[block.Block]

	state      scanState
	searchFrom int64 // in bits
	searchTo   int64 // bounds the search for the first block, if there is no use for a later one
	fault      error // the cause of the damage that is being passed

	level   int // of the open stream; 0 between streams
	sum     stream.Checksum
	sumFull bool // sum has all blocks of the open stream

	current *block.Block // that Read yields
	err     error        // io.EOF or the source's: there is nothing more
}

type scanState int

const (
	following scanState = iota // in is at a header, block or footer
	searching                  // for a block, from searchFrom on
	found                      // held has a block that Next is yet to return
)

// maxWaste bounds the work, counted in bytes, that one call of Next spends on
// candidates that fail. Forty crafted bytes can take as long as 46 MB of data.
const maxWaste = 256 << 20

const (
	errHeader      = bzip2.StructuralError("bad magic value") // as the Reader's
	errFalseBlocks = bzip2.StructuralError("too many false blocks")
)

var errNegativeOffset = errors.New("bzfile: negative offset")

// NewScanner returns a Scanner of the blocks that start in or after the byte at
// offset. It reads nothing yet.
//
// From offset 0, it reports all damage that a [bzip2.Reader] would. From any
// other, it reports none before its first block: a damaged block there cannot be
// told from the middle of a sound one. Nor can it check the checksum of a stream
// whose start it has not seen.
func NewScanner(r io.ReaderAt, offset int64) *Scanner {
	s := &Scanner{searchTo: math.MaxInt64}
	if offset < 0 {
		s.err = errNegativeOffset
		return s
	}
	offset = min(offset, maxOffset)
	s.window = newWindow(r, offset)
	if offset == 0 {
		s.seek(0)
	} else {
		s.state, s.searchFrom = searching, offset*8
	}
	return s
}

// Next moves to the next block, verifies it, and returns [io.EOF] if there is none.
//
// A [*DamageError] covers the bits up to the next block that verifies, or to the
// end of the file, and Next may then be called again. So that each call ends
// soon, hundreds of bad blocks in a row are reported as several ranges, even
// before the first block. Any other error is the source's, and final.
func (s *Scanner) Next() (Block, error) {
	s.current = nil
	if s.err != nil {
		return Block{}, s.err
	}
	if err := s.advance(); err != nil {
		if s.window.failed != nil {
			s.err, err = s.window.failed, s.window.failed
		}
		if s.err != nil {
			s.release()
		}
		return Block{}, err
	}
	b := s.held.Get(&block.Blocks)
	s.state, s.current, s.fault = following, b, nil
	s.sum.Add(b.CRC)
	return Block{Start: b.Start, End: b.End, Size: b.Size, CRC: b.CRC}, nil
}

// Read reads the data of the block that Next last returned, and then gives
// [io.EOF]. There is no need to read it all before the next block.
func (s *Scanner) Read(p []byte) (int, error) {
	data := s.peek()
	if len(data) == 0 {
		if s.err != nil {
			return 0, s.err
		}
		return 0, io.EOF
	}
	n := copy(p, data)
	s.current.Skip(n)
	return n, nil
}

// peek returns some of the current block's unread data.
func (s *Scanner) peek() []byte {
	if s.current == nil {
		return nil
	}
	return s.current.Peek()
}

func (s *Scanner) release() {
	s.scratch.Return(&block.Decoders)
	s.held.Return(&block.Blocks)
	s.current, s.window.data = nil, nil
}

// advance puts the next block in s.held.
func (s *Scanner) advance() error {
	switch s.state {
	case found:
		return nil
	case searching:
		return s.search(s.searchFrom)
	}
	start, err := s.follow()
	switch {
	case err == nil || s.window.failed != nil:
		return err
	case err == io.EOF:
		s.err = err
		return err
	case err == stream.ErrChecksum:
		return &DamageError{Start: start, End: s.in.Offset(), Err: err}
	}
	// Where bytes were deleted, the last block may have ended on the first bits
	// of the next magic. The block at start gets a second try too: its fault may
	// be the level in a damaged header.
	s.searchFrom = max(start-block.MagicBits+1, s.window.needed*8)
	s.state, s.fault, s.searchTo = searching, err, math.MaxInt64
	return s.search(start)
}

// follow reads on to the end of the next block. With an error, it returns the
// start of the part at fault.
func (s *Scanner) follow() (start int64, err error) {
	for isBlock := false; !isBlock && err == nil; {
		start = s.in.Offset()
		s.window.dropBefore((start - block.MagicBits) / 8)
		if s.level == 0 {
			err = s.readHeader()
		} else {
			isBlock, err = s.readBlockOrFooter()
		}
	}
	return start, err
}

func (s *Scanner) readHeader() error {
	start := s.in.Offset()
	var header [stream.HeaderSize]byte
	for i := range header {
		b, err := s.in.ReadBits(8)
		header[i] = byte(b)
		switch {
		case err != nil && i == 0 && start > 0 && s.in.AtEOF():
			return io.EOF
		case err != nil:
			return err
		case startsStream(header[:i+1]):
		case start == 0:
			return errHeader
		case s.window.onlyZerosFrom(start / 8): // as tools made for tapes pad a file
			return io.EOF
		default:
			return bzip2.ErrTrailingData
		}
	}
	s.level, s.sum, s.sumFull = int(header[len(header)-1]-'0'), 0, true
	return nil
}

// startsStream reports whether b agrees with a stream's header, as far as both go.
func startsStream(b []byte) bool {
	const lowest, highest = "BZh1", "BZh9"
	for i := range min(len(b), stream.HeaderSize) {
		if b[i] < lowest[i] || b[i] > highest[i] {
			return false
		}
	}
	return true
}

func (s *Scanner) readBlockOrFooter() (isBlock bool, err error) {
	magic, err := s.in.ReadBits(block.MagicBits)
	switch {
	case err != nil:
		return false, err
	case magic == block.Magic:
		return true, s.decode()
	case magic != block.EndMagic:
		return false, stream.ErrBlockMagic
	}
	sum, err := s.in.ReadBits(32)
	if err != nil {
		return false, err
	}
	s.in.Align()
	if s.level = 0; s.sumFull && stream.Checksum(sum) != s.sum {
		return false, stream.ErrChecksum
	}
	return false, nil
}

// decode reads the block whose magic was last read.
func (s *Scanner) decode() error {
	return s.scratch.Get(&block.Decoders).Decode(s.held.Get(&block.Blocks), &s.in, s.level*block.LevelSize)
}

func (s *Scanner) seek(bit int64) {
	s.window.position = bit / 8
	s.in.Reset(&s.window, bit)
}

// search tries each magic until a block verifies. If it is passing damage, it
// reports that, as starting at the bit offset start.
func (s *Scanner) search(start int64) error {
	s.level, s.sumFull = block.MaxLevel, false
	for waste := int64(0); waste < maxWaste; {
		magic := s.window.findMagic(s.searchFrom, s.searchTo)
		if magic < 0 {
			if s.err = io.EOF; s.fault == nil {
				return io.EOF
			}
			return s.damage(start, s.window.end()*8)
		}
		s.seek(magic + block.MagicBits)
		err := s.decode()
		switch {
		case err == nil && s.fault == nil:
			return nil
		case err == nil:
			s.state = found
			return s.damage(start, magic)
		case s.window.failed != nil:
			return err
		}
		s.searchFrom = magic + 1
		waste += s.workSince(magic)
	}
	if s.fault == nil {
		s.fault = errFalseBlocks
	}
	return s.damage(start, s.searchFrom)
}

// workSince estimates, in bytes handled, what the candidate at magic has cost.
func (s *Scanner) workSince(magic int64) int64 {
	work := (s.in.Offset()-magic)/8 + s.held.Get(&block.Blocks).Size
	if s.scratch.Get(&block.Decoders).Layout.Reached >= block.FieldSymbols {
		work += block.MaxRLE1Size
	}
	return work
}

func (s *Scanner) damage(start, end int64) error {
	return &DamageError{Start: start, End: max(start, end), Err: s.fault}
}
