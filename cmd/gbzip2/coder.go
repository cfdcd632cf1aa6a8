package main

import (
	"errors"
	"io"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/internal/codec/stream"
)

// readSize makes system calls rare, yet leaves the data in the cache for the Writer.
const readSize = 256 << 10

// A coder compresses or decompresses one input after another.
type coder struct {
	options     *options
	concurrency int
	writer      *bzip2.Writer // nil until it is needed
	buffer      []byte
}

// A result describes a transfer that succeeded.
type result struct {
	plainSize, compressedSize int64 // set only when compressing or listing
	streams, blocks           int64 // set only when listing
	trailingGarbage           bool
}

func (c *coder) setConcurrency(n int) {
	if n != c.concurrency {
		c.concurrency, c.writer = n, nil
	}
}

func (c *coder) compress(out io.Writer, in io.Reader) (r result, err error) {
	if c.writer == nil {
		config := bzip2.WriterConfig{Level: c.options.level, Effort: c.options.effort, Rsyncable: c.options.rsyncable, Concurrency: c.concurrency}
		c.writer, err = config.NewWriter(nil)
		if err != nil {
			return r, err
		}
		c.buffer = make([]byte, readSize)
	}
	c.writer.Reset(countingWriter{out, &r.compressedSize})
	r.plainSize, err = io.CopyBuffer(c.writer, in, c.buffer)
	if err == nil {
		err = c.writer.Close()
	}
	if err != nil {
		return r, fatalError{err}
	}
	return r, nil
}

type countingWriter struct {
	out   io.Writer
	count *int64
}

func (w countingWriter) Write(p []byte) (int, error) {
	n, err := w.out.Write(p)
	*w.count += int64(n)
	return n, err
}

// decompress decodes source, which reads from in.
func (c *coder) decompress(out io.Writer, source io.Reader, in *files.Input) (result, error) {
	if !stream.StartsStream(in.Peek(stream.HeaderSize)) {
		if !c.options.force || c.options.mode == test {
			return result{}, in.CheckBzip2()
		}
		if _, err := io.Copy(out, source); err != nil {
			return result{}, fatalError{err}
		}
		return result{}, nil
	}

	z := bzip2.ReaderConfig{Concurrency: c.concurrency}.NewReader(source)
	defer z.Close()
	_, err := z.WriteTo(out)
	if err != nil && !errors.Is(err, bzip2.ErrTrailingData) {
		return result{}, fatalError{in.ExplainAt(err, z.InputOffset())}
	}
	return result{trailingGarbage: err != nil}, nil
}

// count decodes source, which reads from in: the format records no sizes.
func (c *coder) count(source io.Reader, in *files.Input) (r result, err error) {
	var d stream.Decoder
	d.Reset(source, c.concurrency)
	defer d.Release()
	for {
		part, err := d.Step()
		switch {
		case err == io.EOF || errors.Is(err, stream.ErrTrailingData):
			r.compressedSize, r.trailingGarbage = d.Offset(), err != io.EOF
			return r, nil
		case err != nil:
			return r, in.ExplainAt(err, d.Offset())
		case part.Kind == stream.KindHeader:
			r.streams++
		case part.Kind == stream.KindBlock:
			r.blocks++
			r.plainSize += part.Block.Size
		}
	}
}
