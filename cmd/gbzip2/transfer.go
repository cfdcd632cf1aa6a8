package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
	"github.com/bzip2/bzip2/cmd/internal/workers"
	"github.com/bzip2/bzip2/internal/stream"
)

// readSize makes system calls rare, yet leaves the data in the cache for the Writer.
const readSize = 256 << 10

// A result describes a transfer that succeeded.
type result struct {
	plainSize, compressedSize int64 // set only when compressing
	trailingGarbage           bool
}

// transfer does the work of the mode on all of in.
func (c *command) transfer(out io.Writer, in *files.Input) (result, error) {
	progress := c.startProgress(in)
	defer progress.Close()
	switch source := progress.Reader(in); c.mode {
	case compress:
		return c.compress(out, source)
	case decompress:
		return c.decompress(out, source, in)
	default:
		return c.decompress(io.Discard, source, in)
	}
}

// startProgress returns nil in a pipeline, whose other programs may be using the
// terminal, and when the data itself comes from the terminal or goes there.
func (c *command) startProgress(in *files.Input) *terminal.Progress {
	if c.quiet || !terminal.Is(os.Stderr) || isLive(in.File) || c.writesStdout() && isLive(os.Stdout) {
		return nil
	}
	progress := terminal.NewProgress(os.Stderr, in.Name, in.Size())
	c.progress.Store(progress)
	return progress
}

// isLive reports whether a program or a person is at the other end of f.
func isLive(f *os.File) bool {
	info, err := f.Stat()
	return err != nil || info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0 || terminal.Is(f)
}

func (c *command) compress(out io.Writer, in io.Reader) (r result, err error) {
	if c.writer == nil {
		config := bzip2.WriterConfig{Level: c.level, Effort: c.effort, Concurrency: c.workers.For(workers.Encoding(c.level, c.effort))}
		if c.writer, err = config.NewWriter(nil); err != nil {
			return r, err
		}
		c.buffer = make([]byte, readSize)
	}
	c.writer.Reset(countingWriter{out, &r.compressedSize})
	if r.plainSize, err = io.CopyBuffer(c.writer, in, c.buffer); err == nil {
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
func (c *command) decompress(out io.Writer, source io.Reader, in *files.Input) (result, error) {
	if !files.MayBeBzip2(in.Peek(stream.HeaderSize)) {
		if !c.force || c.mode == test {
			return result{}, in.CheckBzip2()
		}
		if _, err := io.Copy(out, source); err != nil {
			return result{}, fatalError{err}
		}
		return result{}, nil
	}

	z := bzip2.ReaderConfig{Concurrency: c.workers.For(workers.Decoding)}.NewReader(source)
	defer z.Close()
	_, err := z.WriteTo(out)
	if err != nil && !errors.Is(err, bzip2.ErrTrailingData) {
		return result{}, fatalError{in.ExplainAt(err, z.InputOffset())}
	}
	return result{trailingGarbage: err != nil}, nil
}

// summarize prints the line of -v in bzip2's layout, which scripts parse.
func (c *command) summarize(name string, r result) {
	if !c.verbose {
		return
	}
	if c.nameWidth == 0 {
		c.nameWidth = len(stdinName)
		for _, file := range c.files {
			c.nameWidth = max(c.nameWidth, utf8.RuneCountInString(terminal.Escape(file)))
		}
	}
	name = terminal.Escape(name)
	padding := strings.Repeat(" ", c.nameWidth-utf8.RuneCountInString(name))
	fmt.Fprintf(os.Stderr, "  %s: %s%s\n", name, padding, r.describe(c.mode))
}

func (r result) describe(m mode) string {
	switch {
	case m == decompress:
		return "done"
	case m == test:
		return "ok"
	case r.plainSize == 0:
		return " no data compressed."
	}
	plain, compressed := float64(r.plainSize), float64(r.compressedSize)
	return fmt.Sprintf("%6.3f:1, %6.3f bits/byte, %5.2f%% saved, %d in, %d out.",
		plain/compressed, 8*compressed/plain, 100*(1-compressed/plain), r.plainSize, r.compressedSize)
}
