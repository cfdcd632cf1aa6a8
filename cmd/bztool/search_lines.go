package main

import (
	"bufio"
	"bytes"
	"io"
	"strings"

	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/terminal"
)

const (
	// pageLen is the unit of reading. A wzip.Text reads backwards from the next
	// sample of its index, so a page that ends at one wastes none of that work.
	pageLen = files.WzipSampleSpacing

	// cachedPages keeps a usual line from the search for its start until it is printed.
	cachedPages = 64

	// maxHeld is how much of a line is gathered before it is written. Escaping it in
	// smaller parts would cut more characters of several bytes in two.
	maxHeld = 64 << 10
)

// A linePrinter prints each line at most once. Its memory does not grow with the lines.
type linePrinter struct {
	out    *bufio.Writer
	data   io.ReaderAt
	size   int64
	escape bool

	printed int64 // the offset after the last line printed
	held    []byte
	pages   [cachedPages]page
}

type page struct {
	end   int64 // in the data; 0 if the page is empty
	bytes [pageLen]byte
}

// newLinePrinter returns a linePrinter of size bytes of data. With escape, it spells out
// what a terminal might obey, but for tabs and line ends.
func newLinePrinter(out *bufio.Writer, data io.ReaderAt, size int64, escape bool) *linePrinter {
	return &linePrinter{out: out, data: data, size: size, escape: escape}
}

// Print prints the lines that hold the bytes from start to end, a range that is not
// empty and starts no earlier than the last one. Like grep, it ends every line with
// a newline, even if the data does not.
func (p *linePrinter) Print(start, end int64) error {
	if end <= p.printed {
		return nil
	}
	at, err := p.lineStart(start)
	for err == nil && at < min(end, p.size) {
		at, err = p.printLine(at)
	}
	p.printed = at
	return err
}

// lineStart returns the start of the line that holds offset, or of the first line
// that has not been printed if that is later.
func (p *linePrinter) lineStart(offset int64) (int64, error) {
	for offset > p.printed {
		before, start, err := p.pageAt(offset - 1)
		if err != nil {
			return 0, err
		}
		if i := bytes.LastIndexByte(before[:offset-start], '\n'); i >= 0 {
			return start + int64(i) + 1, nil
		}
		offset = start
	}
	return p.printed, nil
}

// printLine prints the line that starts at offset, and returns the start of the next.
func (p *linePrinter) printLine(offset int64) (next int64, err error) {
	p.held = p.held[:0]
	for ended := false; !ended && offset < p.size; {
		part, start, err := p.pageAt(offset)
		if err != nil {
			return 0, err
		}
		part, _, ended = bytes.Cut(part[offset-start:], []byte{'\n'})
		if ended {
			offset++
		}
		offset += int64(len(part))
		p.held = append(p.held, part...)
		if len(p.held) >= maxHeld {
			if err := p.writeHeld(); err != nil {
				return 0, err
			}
		}
	}
	if p.escape {
		p.held = bytes.TrimSuffix(p.held, []byte{'\r'}) // half of a CRLF
	}
	if err := p.writeHeld(); err != nil {
		return 0, err
	}
	return offset, p.out.WriteByte('\n')
}

func (p *linePrinter) writeHeld() (err error) {
	if p.escape {
		fields := strings.Split(string(p.held), "\t")
		for i, field := range fields {
			fields[i] = terminal.Escape(field)
		}
		_, err = p.out.WriteString(strings.Join(fields, "\t"))
	} else {
		_, err = p.out.Write(p.held)
	}
	p.held = p.held[:0]
	return err
}

// pageAt returns the page that holds offset, and where it starts.
func (p *linePrinter) pageAt(offset int64) (data []byte, start int64, err error) {
	start = offset - offset%pageLen
	end, cached := min(start+pageLen, p.size), &p.pages[(offset/pageLen)%cachedPages]
	data = cached.bytes[:end-start]
	if cached.end != end {
		cached.end = 0
		if n, err := p.data.ReadAt(data, start); n < len(data) {
			return nil, 0, err
		}
		cached.end = end
	}
	return data, start, nil
}
