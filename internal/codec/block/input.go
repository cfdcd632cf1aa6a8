package block

import (
	"cmp"
	"errors"
	"io"
	"math"
	"math/bits"
	"slices"

	"github.com/bzip2/bzip2/bitio"
)

// An Input yields the bits of a source. It reads only when the next field is
// not all there, so that a block can be decoded as soon as it has arrived.
type Input struct {
	// ReadAhead is the most bytes to ask for beyond those that are needed.
	ReadAhead int

	bits     bitio.Reader
	base     int64  // the offset in the source of the bytes in bits
	skip     int64  // the bits to pass over in the first byte, until that has been read
	buf      []byte // what bits reads, unless the source is in memory
	readSize int
	src      io.Reader
	err      error // of src, kept until its bytes are used up
}

const (
	// Unlimited is the ReadAhead that Reset sets.
	Unlimited = math.MaxInt32 / 2

	// windowBits is how many bits [bitio.Reader.Window] is sure to fill in.
	windowBits = 57

	// Reads start small, for short messages, and grow.
	minRead, maxRead = 1 << 10, 32 << 10
)

var errBadCount = errors.New("bzip2: source returned an impossible count from Read")

// Reset starts at a bit offset of a file. The next byte of src is the one that
// holds that bit.
func (in *Input) Reset(src io.Reader, offset int64) {
	*in = Input{ReadAhead: Unlimited, base: offset / 8, skip: offset % 8, buf: in.buf[:0], readSize: minRead, src: src}
}

// ResetBytes is Reset for a source that is in memory.
func (in *Input) ResetBytes(src []byte, offset int64) {
	in.Reset(nil, offset)
	in.setBits(src, in.skip)
	in.err = io.EOF
}

// setBits makes in read data from a bit offset. If data is empty, the offset is kept in
// in.skip until a byte arrives.
func (in *Input) setBits(data []byte, offset int64) {
	in.skip = 0
	if err := in.bits.Reset(data, offset); err != nil {
		in.skip = offset
	}
}

// Offset returns the bit offset of the next field.
func (in *Input) Offset() int64 { return in.base*8 + in.skip + in.bits.Offset() }

// Buffered returns the number of whole bytes that were read but not used.
func (in *Input) Buffered() int { return int(in.bits.Len() / 8) }

// Ended reports whether the source has returned an error, io.EOF included.
func (in *Input) Ended() bool { return in.err != nil }

// AtEOF reports whether the source has ended and all its bits are used.
func (in *Input) AtEOF() bool { return in.err == io.EOF && in.bits.Len() == 0 }

// Align skips to the next byte border.
func (in *Input) Align() { in.bits.Skip(int(-in.bits.Offset() & 7)) }

// ReadBits returns the next n bits, at most 57. The error is the source's, or
// io.ErrUnexpectedEOF if that has ended.
func (in *Input) ReadBits(n int) (uint64, error) {
	s := &in.bits
	for s.Len() < int64(n) {
		if err := in.more(n); err != nil {
			return 0, err
		}
	}
	v := s.Window() >> (64 - n)
	s.Skip(n)
	return v, nil
}

// SkipZeros passes over bytes of zero, from a byte border. If the source has no
// others, it returns the source's error.
func (in *Input) SkipZeros() error {
	for {
		if in.bits.Len() == 0 {
			if err := in.more(8); err != nil {
				return in.err
			}
		}
		available := min(in.Buffered(), windowBits/8)
		zeros := bits.LeadingZeros64(in.bits.Window()) / 8
		in.bits.Skip(8 * min(zeros, available))
		if zeros < available {
			return nil
		}
	}
}

// more reads at least one byte, towards having want unread bits.
func (in *Input) more(want int) error {
	if in.err == nil {
		pos := in.skip + in.bits.Offset()
		kept := in.buf[pos/8:]
		needed := max((want+int(pos%8)+7)/8-len(kept), 1)
		size := min(needed+in.ReadAhead, in.readSize)
		in.buf = append(slices.Grow(in.buf[:0], size+16), kept...)
		in.base += pos / 8

		var n int
		n, in.err = ReadSome(in.src, in.buf[len(kept):][:size])
		in.buf = in.buf[:len(kept)+n]
		in.setBits(in.buf, pos%8)
		if n == in.readSize {
			in.readSize = min(4*n, maxRead)
		}
		if n > 0 {
			return nil
		}
	}
	if in.err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return in.err
}

// Patience is the number of reads in a row that may return nothing, as in bufio.
const Patience = 100

// ReadSome is src.Read, except that it returns at least a byte or an error.
func ReadSome(src io.Reader, p []byte) (int, error) {
	for range Patience {
		if n, err := ReadOnce(src, p); n > 0 || err != nil {
			return n, err
		}
	}
	return 0, io.ErrNoProgress
}

// ReadOnce is src.Read, except that it returns no impossible count.
func ReadOnce(src io.Reader, p []byte) (int, error) {
	n, err := src.Read(p)
	if n < 0 || n > len(p) {
		return 0, errBadCount
	}
	return n, err
}

// WriteOnce is dst.Write, except that a short or impossible count is an error.
func WriteOnce(dst io.Writer, p []byte) (int, error) {
	n, err := dst.Write(p)
	if n < 0 || n > len(p) {
		n = 0
	}
	if n < len(p) {
		return n, cmp.Or(err, io.ErrShortWrite)
	}
	return n, err
}
