package probe

import (
	"bytes"
	stdbzip2 "compress/bzip2"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"runtime"
	"time"

	"github.com/cosnicolaou/pbzip2"
	dsnet "github.com/dsnet/compress/bzip2"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bench/internal/process"
)

// The names of the libraries.
const (
	Ours        = "this library"
	Std         = "compress/bzip2"
	Dsnet       = "dsnet/compress"
	Cosnicolaou = "cosnicolaou/pbzip2"
)

// OpenWriters is the number of Writers in [Small.Flushed].
const OpenWriters = 1000

// Messages are payloads of one size. There are many, since a processor learns
// the branches of one that is repeated.
type Messages struct{ Plain, Compressed [][]byte }

// Small is the cost of small payloads.
type Small struct {
	Costs   []Cost
	Flushed int64 // the heap of OpenWriters Writers that have each flushed a message
}

// A Cost is that of one message, in one library and one way of using it.
type Cost struct {
	Library            string
	Decompress, Reused bool
	Time               time.Duration // CPU, collections included
	Allocated          int64
	First              int64 // allocated while the library's pools are empty
}

// A smallCase is a Cost to fill in, and the work that it measures.
type smallCase struct {
	Cost
	run        converter
	from, want [][]byte
	out        bytes.Buffer
}

func (r Request) small(src io.Reader) (s Small, err error) {
	var messages Messages
	if err := gob.NewDecoder(src).Decode(&messages); err != nil {
		return s, err
	}
	cases, err := smallCases()
	if err != nil {
		return s, err
	}
	for _, c := range cases {
		if err := c.prepare(messages); err != nil {
			return s, fmt.Errorf("%s: %w", c.Library, err)
		}
	}
	for range r.Rounds {
		for _, c := range cases {
			if err := c.measure(r.Duration); err != nil {
				return s, fmt.Errorf("%s: %w", c.Library, err)
			}
		}
	}
	for _, c := range cases {
		s.Costs = append(s.Costs, c.Cost)
	}
	s.Flushed, err = flushedWriters(messages.Plain)
	return s, err
}

func smallCases() ([]*smallCase, error) {
	ourWriter, ourReader := new(bzip2.Writer), new(bzip2.Reader)
	level := &dsnet.WriterConfig{Level: dsnet.BestCompression}
	theirWriter, writerErr := dsnet.NewWriter(nil, level)
	theirReader, readerErr := dsnet.NewReader(nil, nil)
	return []*smallCase{
		writing(Ours, false, func(w io.Writer) (io.WriteCloser, error) { return bzip2.NewWriter(w, bzip2.BestCompression) }),
		writing(Dsnet, false, func(w io.Writer) (io.WriteCloser, error) { return dsnet.NewWriter(w, level) }),
		writing(Ours, true, func(w io.Writer) (io.WriteCloser, error) { ourWriter.Reset(w); return ourWriter, nil }),
		writing(Dsnet, true, func(w io.Writer) (io.WriteCloser, error) { return theirWriter, theirWriter.Reset(w) }),
		reading(Ours, false, func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }),
		reading(Std, false, func(r io.Reader) (io.Reader, error) { return stdbzip2.NewReader(r), nil }),
		reading(Dsnet, false, func(r io.Reader) (io.Reader, error) { return dsnet.NewReader(r, nil) }),
		reading(Cosnicolaou, false, func(r io.Reader) (io.Reader, error) { return pbzip2.NewReader(context.Background(), r), nil }),
		reading(Ours, true, func(r io.Reader) (io.Reader, error) { return ourReader, ourReader.Reset(r) }),
		reading(Dsnet, true, func(r io.Reader) (io.Reader, error) { return theirReader, theirReader.Reset(r) }),
	}, errors.Join(writerErr, readerErr)
}

func writing(library string, reused bool, open func(io.Writer) (io.WriteCloser, error)) *smallCase {
	return &smallCase{Cost: Cost{Library: library, Reused: reused}, run: writeWith(open)}
}

func reading(library string, reused bool, open func(io.Reader) (io.Reader, error)) *smallCase {
	return &smallCase{Cost: Cost{Library: library, Decompress: true, Reused: reused}, run: readWith(open)}
}

// A converter compresses or decompresses one message.
type converter func(dst *bytes.Buffer, src []byte) error

func writeWith(open func(io.Writer) (io.WriteCloser, error)) converter {
	return func(dst *bytes.Buffer, src []byte) error {
		z, err := open(dst)
		if err != nil {
			return err
		}
		if _, err := z.Write(src); err != nil {
			return err
		}
		return z.Close()
	}
}

func readWith(open func(io.Reader) (io.Reader, error)) converter {
	var source bytes.Reader
	return func(dst *bytes.Buffer, src []byte) error {
		source.Reset(src)
		z, err := open(&source)
		if err == nil {
			_, err = dst.ReadFrom(z)
		}
		return err
	}
}

var errWrongOutput = errors.New("wrong output")

// prepare finds the outputs that every later run must repeat, and sets c.First.
func (c *smallCase) prepare(m Messages) error {
	c.out.Grow(2*len(m.Plain[0]) + 2*bytes.MinRead)
	c.from, c.want = m.Compressed, m.Plain
	if !c.Decompress {
		c.from, c.want = m.Plain, nil
		for _, plain := range m.Plain {
			var out bytes.Buffer
			if err := c.run(&out, plain); err != nil {
				return err
			}
			if err := verify(out.Bytes(), plain); err != nil {
				return err
			}
			c.want = append(c.want, out.Bytes())
		}
	}
	emptyPools()
	before := readMemory()
	err := c.pass(1)
	c.First = readMemory().bytes - before.bytes
	return err
}

// pass runs the first n messages.
func (c *smallCase) pass(n int) error {
	for i, src := range c.from[:n] {
		c.out.Reset()
		if err := c.run(&c.out, src); err != nil {
			return err
		}
		if !bytes.Equal(c.out.Bytes(), c.want[i]) {
			return errWrongOutput
		}
	}
	return nil
}

// measure runs one round, and keeps its cost if it was the fastest.
func (c *smallCase) measure(duration time.Duration) error {
	runtime.GC() // of the case before
	if err := c.pass(len(c.from)); err != nil {
		return err
	}
	var count int64
	var spent time.Duration
	before, start := readMemory(), process.CPUTime()
	for ; spent <= duration; spent = process.CPUTime() - start {
		if err := c.pass(len(c.from)); err != nil {
			return err
		}
		count += int64(len(c.from))
	}
	if each := spent / time.Duration(count); c.Time == 0 || each < c.Time {
		c.Time, c.Allocated = each, (readMemory().bytes-before.bytes)/count
	}
	return nil
}

func verify(compressed, want []byte) error {
	got, err := io.ReadAll(stdbzip2.NewReader(bytes.NewReader(compressed)))
	if err == nil && !bytes.Equal(got, want) {
		return errWrongOutput
	}
	return err
}

func flushedWriters(messages [][]byte) (held int64, err error) {
	writers, outputs := make([]*bzip2.Writer, OpenWriters), make([]bytes.Buffer, OpenWriters)
	for i := range outputs {
		outputs[i].Grow(2*len(messages[0]) + 100)
	}
	emptyPools()
	before := readMemory()
	for i := range writers {
		if writers[i], err = bzip2.NewWriter(&outputs[i], bzip2.BestCompression); err != nil {
			return 0, err
		}
		if _, err := writers[i].Write(messages[i%len(messages)]); err != nil {
			return 0, err
		}
		if err := writers[i].Flush(); err != nil {
			return 0, err
		}
	}
	runtime.GC()
	held = readMemory().live - before.live

	for i, z := range writers {
		if err := z.Close(); err != nil {
			return 0, err
		}
		if i < len(messages) {
			err = verify(outputs[i].Bytes(), messages[i])
		} else if !bytes.Equal(outputs[i].Bytes(), outputs[i%len(messages)].Bytes()) {
			err = errWrongOutput
		}
		if err != nil {
			return 0, err
		}
	}
	return held, nil
}
