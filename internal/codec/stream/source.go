package stream

import (
	"bufio"
	"io"
)

// A way is how a Decoder reads its source. It is chosen before the first magic.
type way int

const (
	undecided way = iota // no further than a header: the caller may yet ask for a single stream
	directly
	throughWorkers

	// These leave an io.ByteReader at the end of a single stream, the fastest first.
	byPeeking // a bufio.Reader: bytes are discarded once they are known to be the stream's
	bySeeking // read ahead, and moved back at the end
	byNeed    // asked only for bytes that must be the stream's
)

// A source is what a Decoder reads from.
type source struct {
	src    io.Reader
	way    way
	peeked int
}

func (s *source) choose(single bool, workers int) {
	_, isByteReader := s.src.(io.ByteReader)
	_, isBuffered := s.src.(*bufio.Reader)
	switch {
	case !single && workers > 1:
		s.way = throughWorkers
	case !single || !isByteReader:
		s.way = directly
	case isBuffered:
		s.way = byPeeking
	case CanSeek(s.src):
		s.way = bySeeking
	default:
		s.way = byNeed
	}
}

// CanSeek reports whether src is a file, or like one. An *os.File of a pipe is not.
func CanSeek(src io.Reader) bool {
	seeker, ok := src.(io.Seeker)
	if !ok {
		return false
	}
	_, err := seeker.Seek(0, io.SeekCurrent)
	return err == nil
}

// Read peeks. It is called only when all that it returned before belongs to the stream.
func (s *source) Read(p []byte) (int, error) {
	buffered := s.src.(*bufio.Reader)
	if _, err := buffered.Discard(s.peeked); err != nil {
		return 0, err
	}
	data, err := buffered.Peek(1)
	if err == nil {
		data, err = buffered.Peek(min(len(p), buffered.Buffered()))
	}
	s.peeked = copy(p, data)
	return s.peeked, err
}

// giveBack unreads the last n bytes. It returns io.EOF, or the source's error.
func (s *source) giveBack(n int) (err error) {
	switch s.way {
	case byPeeking:
		_, err = s.src.(*bufio.Reader).Discard(s.peeked - n)
	case bySeeking:
		_, err = s.src.(io.Seeker).Seek(int64(-n), io.SeekCurrent)
	}
	if err != nil {
		return err
	}
	return io.EOF
}
