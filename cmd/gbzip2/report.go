package main

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/bzip2/bzip2/cmd/internal/terminal"
)

// startProgress starts one bar for a batch, under its first name. It returns nil in a
// pipeline, whose other programs may be using the terminal, and when the data itself
// comes from the terminal or goes there.
func (c *command) startProgress(batch []*job) *terminal.Progress {
	if c.quiet || !terminal.Is(os.Stderr) || (c.writesData() && isLive(os.Stdout)) {
		return nil
	}
	var size int64
	for _, j := range batch {
		if j.err != nil {
			continue
		}
		own, live := j.inputSize()
		if live {
			return nil
		}
		size += own
	}
	progress := terminal.NewProgress(os.Stderr, batch[0].name, size)
	c.progress.Store(progress)
	return progress
}

// inputSize returns the size of what j reads, and whether that may be live. Only standard
// input is open yet, so a named character device is taken for a terminal.
func (j *job) inputSize() (size int64, live bool) {
	if j.in != nil {
		return j.in.Size(), isLive(j.in.File)
	}
	info, err := os.Stat(j.name)
	if err != nil {
		return 0, false
	}
	return info.Size(), info.Mode()&(pipeOrSocket|fs.ModeCharDevice) != 0
}

const pipeOrSocket = fs.ModeNamedPipe | fs.ModeSocket

// isLive reports whether a program or a person is at the other end of f.
func isLive(f *os.File) bool {
	info, err := f.Stat()
	return err != nil || info.Mode()&pipeOrSocket != 0 || terminal.Is(f)
}

// summarize prints the line of -v in bzip2's layout, which scripts parse.
func (c *command) summarize(name string, r result) {
	if c.nameWidth == 0 {
		c.nameWidth = len(stdinName)
		for _, in := range c.inputs {
			c.nameWidth = max(c.nameWidth, utf8.RuneCountInString(terminal.Escape(in.name)))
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

// A table is the output of -l, written a row at a time.
type table struct {
	out   io.Writer
	rows  int
	total result
	err   error // the first from out
}

const tableRow = "%7v %8v %14v %15v %9v  %v\n"

func (t *table) add(name string, r result) {
	t.rows++
	if t.rows == 1 {
		t.write(fmt.Sprintf(tableRow, "streams", "blocks", "compressed", "uncompressed", "ratio", "name"))
	}
	t.write(r.row(terminal.Escape(name)))
	t.total.streams += r.streams
	t.total.blocks += r.blocks
	t.total.compressedSize += r.compressedSize
	t.total.plainSize += r.plainSize
}

// finish adds the totals of several files, and returns any error from writing.
func (t *table) finish() error {
	if t.rows > 1 {
		t.write(t.total.row("(totals)"))
	}
	return t.err
}

func (t *table) write(line string) {
	if t.err == nil {
		_, t.err = io.WriteString(t.out, line)
	}
}

func (r result) row(name string) string {
	ratio := fmt.Sprintf("%.3f", float64(r.plainSize)/float64(r.compressedSize))
	return fmt.Sprintf(tableRow, r.streams, r.blocks, r.compressedSize, r.plainSize, ratio, name)
}
