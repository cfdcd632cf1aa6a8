package probe

import (
	"bytes"
	"encoding/gob"
	"errors"
	"io"
	"runtime"
	"slices"
	"time"

	"github.com/bzip2/bzip2/bench/internal/process"
)

// Messages are the streams to convert. A file is one message.
type Messages struct{ Plain, Compressed [][]byte }

// Speed is the CPU time of one codec's fastest pass over some messages, in each
// direction, with garbage collection. Compress is 0 if the library cannot.
type Speed struct {
	Compress, Decompress time.Duration
	Size                 int // of all that it wrote
}

var errWrongOutput = errors.New("wrong output")

// speed writes the compressed messages to dst. If src has compressed messages
// too, decompression is timed on those, so that two codecs get the same bytes.
func (r Request) speed(dst io.Writer, src io.Reader) (s Speed, err error) {
	var m Messages
	if err := gob.NewDecoder(src).Decode(&m); err != nil {
		return s, err
	}
	compress, decompress, err := r.Codec.converters()
	if err != nil {
		return s, err
	}
	buffers := buffersFor(m.Plain)
	own := m.Compressed
	if compress != nil {
		if err := compress(new(bytes.Buffer), m.Plain[0][:min(len(m.Plain[0]), r.Codec.warmUpSize())]); err != nil {
			return s, err
		}
		s.Compress, err = fastestPass(compress, buffers, m.Plain, r.Duration)
		if err != nil {
			return s, err
		}
		own = nil
		for _, buffer := range buffers {
			own = append(own, bytes.Clone(buffer.Bytes()))
			s.Size += buffer.Len()
		}
	}
	if m.Compressed == nil {
		m.Compressed = own
	}

	// Reading back its own output checks the writer, and warms the reader up.
	_, err = fastestPass(decompress, buffers, own, 0)
	if err != nil || !hold(buffers, m.Plain) {
		return s, errors.Join(errWrongOutput, err)
	}
	s.Decompress, err = fastestPass(decompress, buffers, m.Compressed, r.Duration)
	if err != nil || !hold(buffers, m.Plain) {
		return s, errors.Join(errWrongOutput, err)
	}
	return s, gob.NewEncoder(dst).Encode(own)
}

// warmUpSize is enough data to grow a Writer's buffers: a block of wzip, or two of bzip2.
func (c Codec) warmUpSize() int {
	if c.Library == Wzip {
		return 4 << 20
	}
	return 2 << 20
}

// buffersFor returns room for each message in either form. Its pages are touched,
// since the system's time to provide them would count against every codec.
func buffersFor(messages [][]byte) []*bytes.Buffer {
	buffers := make([]*bytes.Buffer, len(messages))
	for i, message := range messages {
		worstGrowth := len(message)/32 + bytes.MinRead
		room := len(message) + worstGrowth + bytes.MinRead // ReadFrom grows a buffer with less to spare
		buffers[i] = bytes.NewBuffer(bytes.Repeat([]byte{1}, room))
	}
	return buffers
}

func hold(buffers []*bytes.Buffer, messages [][]byte) bool {
	return slices.EqualFunc(buffers, messages, func(b *bytes.Buffer, message []byte) bool { return bytes.Equal(b.Bytes(), message) })
}

// fastestPass converts all of src into dst, once and then until duration is spent.
func fastestPass(convert converter, dst []*bytes.Buffer, src [][]byte, duration time.Duration) (time.Duration, error) {
	runtime.GC() // of the garbage that is not convert's
	var passes []time.Duration
	for spent := time.Duration(0); spent <= duration; {
		start := process.CPUTime()
		for i := range src {
			dst[i].Reset()
			if err := convert(dst[i], src[i]); err != nil {
				return 0, err
			}
		}
		pass := max(process.CPUTime()-start, 1) // a coarse clock may not have moved
		passes = append(passes, pass)
		spent += pass
	}
	return slices.Min(passes), nil
}
