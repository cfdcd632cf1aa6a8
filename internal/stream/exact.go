package stream

import (
	"bufio"
	"io"
)

// An exactSource leaves an io.ByteReader at the end of a stream, in the fastest
// way that its type allows.
type exactSource struct {
	src io.Reader

	buffered    *bufio.Reader // is read by Peek; bytes are discarded once they are known to be the stream's
	peeked      int
	seeker      io.Seeker // is read ahead, and moved back at the end
	noReadAhead bool      // is asked only for bytes that must be the stream's
}

// open picks the way, and returns what to read from.
func (s *exactSource) open() io.Reader {
	if _, ok := s.src.(io.ByteReader); !ok {
		return s.src
	}
	if buffered, ok := s.src.(*bufio.Reader); ok {
		s.buffered = buffered
		return s
	}
	s.seeker = seekerOf(s.src)
	s.noReadAhead = s.seeker == nil
	return s.src
}

// CanSeek reports whether src is a file, or like one.
func CanSeek(src io.Reader) bool { return seekerOf(src) != nil }

// seekerOf returns src if it can seek, which an *os.File of a pipe cannot, or else nil.
func seekerOf(src io.Reader) io.Seeker {
	seeker, ok := src.(io.Seeker)
	if !ok {
		return nil
	}
	if _, err := seeker.Seek(0, io.SeekCurrent); err != nil {
		return nil
	}
	return seeker
}

// Read is called only when all that it returned before belongs to the stream.
func (s *exactSource) Read(p []byte) (int, error) {
	if _, err := s.buffered.Discard(s.peeked); err != nil {
		return 0, err
	}
	data, err := s.buffered.Peek(1)
	if err == nil {
		data, err = s.buffered.Peek(min(len(p), s.buffered.Buffered()))
	}
	s.peeked = copy(p, data)
	return s.peeked, err
}

// giveBack unreads the last n bytes. It returns io.EOF, or the source's error.
func (s *exactSource) giveBack(n int) (err error) {
	switch {
	case s.buffered != nil:
		_, err = s.buffered.Discard(s.peeked - n)
	case s.seeker != nil:
		_, err = s.seeker.Seek(int64(-n), io.SeekCurrent)
	}
	if err != nil {
		return err
	}
	return io.EOF
}
