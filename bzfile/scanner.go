package bzfile

import (
	"cmp"
	"errors"
	"io"
	"math"

	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/seek"
)

// A Scanner yields the blocks of a file, from any offset and past any damage.
//
// Once it has a block, it follows the file from each block's end to the next
// one's start, and what does not belong there is damage. Only to find its first
// block, and the first after damage, does it search for the bits that start one.
//
// A Scanner is for one goroutine at a time. It reads its source forwards, each
// byte once, in reads of up to 1 MiB.
type Scanner struct {
	parts   *seek.Scanner
	started bool  // a block was found, or the scan began at the file's start
	fault   error // the cause of the damage that is being passed
	since   int64 // the bit offset from which that damage is yet to be reported

	found   *block.Block // ended the damage last reported, and is yet to be returned
	current *block.Block // that Read yields
	err     error        // io.EOF or the source's: there is nothing more
}

var (
	errNegativeOffset = errors.New("bzfile: negative offset")
	errPanicked       = errors.New("bzfile: an earlier read was interrupted by a panic of the source")
)

// NewScanner returns a Scanner of the blocks that start in or after the byte at
// offset. It reads nothing yet.
//
// From offset 0, it reports all damage that a [bzip2.Reader] would. From any
// other, it reports none before its first block: a damaged block there cannot be
// told from the middle of a sound one. Nor can it check the checksum of a stream
// whose start it has not seen.
func NewScanner(r io.ReaderAt, offset int64) *Scanner {
	offset = min(offset, seek.MaxOffset)
	if offset < 0 {
		return &Scanner{parts: seek.NewScanner(r, 0), err: errNegativeOffset}
	}
	return &Scanner{parts: seek.NewScanner(r, offset), started: offset == 0, since: offset * 8}
}

// Next moves to the next block, verifies it, and returns [io.EOF] if there is none.
//
// A [*DamageError] covers the bits up to the next block that verifies, or to the
// end of the file, and Next may then be called again. So that each call ends
// soon, hundreds of bad blocks in a row are reported as several ranges, even
// before the first block. Any other error is the source's, and final, as is
// a panic of the source.
func (s *Scanner) Next() (Block, error) {
	s.current = nil
	if s.err != nil {
		return Block{}, s.err
	}
	if s.found == nil {
		if err := s.advance(); err != nil {
			return Block{}, err
		}
	}
	b := s.found
	s.current, s.found = b, nil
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

// advance moves to the next block that verifies, and puts it in s.found. All that
// lies between a fault and that block is reported as one range.
func (s *Scanner) advance() error {
	for s.parts.Budget = seek.MaxWaste; ; {
		s.err = errPanicked // which stays only if the source does not return
		f, err := s.parts.Next()
		s.err = err
		if err != nil {
			if err == io.EOF && s.fault != nil {
				return s.damageUpTo(s.parts.End())
			}
			return err
		}
		if f.Fault != nil && s.fault == nil && s.started {
			if f.Fault == stream.ErrChecksum { // no block is lost
				return &DamageError{Start: f.Start, End: f.End, Err: f.Fault}
			}
			s.fault, s.since = f.Fault, f.Start
		}
		switch {
		case f.Block != nil:
			s.found, s.started, s.parts.Limit = f.Block, true, math.MaxInt64
			err = s.damageUpTo(f.Start)
			s.fault = nil
			return err
		case f.End >= s.parts.Limit && s.fault == nil:
			s.err = io.EOF
			return s.err
		case s.parts.Budget <= 0:
			s.fault = cmp.Or[error](s.fault, seek.ErrFalseBlocks)
			return s.damageUpTo(f.Start + 1)
		}
	}
}

// damageUpTo reports the damage that is being passed, if there is any.
func (s *Scanner) damageUpTo(end int64) error {
	if s.fault == nil {
		return nil
	}
	start := s.since
	s.since = max(start, end)
	return &DamageError{Start: start, End: s.since, Err: s.fault}
}
