package bzfile

// This file finds where records end, in data that arrives in pieces.

import (
	"bytes"
	"fmt"

	"github.com/bzip2/bzip2/internal/seek"
)

const maxHeaderSize = 1 << 20

// The byte order marks of UTF-16.
const littleEndian, bigEndian = "\xFF\xFE", "\xFE\xFF"

var errHeaderSize = fmt.Errorf("bzfile: the Header records take over %d MiB: check Delimiter and Quote", maxHeaderSize>>20)

func checkDelimiter(delim []byte) error {
	if len(delim) == 0 || len(delim) > seek.MaxDelimiterSize {
		return fmt.Errorf("bzfile: the delimiter has %d bytes: want 1 to %d", len(delim), seek.MaxDelimiterSize)
	}
	return nil
}

// A cutter reads data from its start, and so knows which delimiters end a record. One
// does not if it overlaps the last that did, stands in quotes, or starts in the middle of
// a UTF-16 character.
type cutter struct {
	search seek.DelimiterSearch
	quote  byte

	offset   int64  // in the data
	mark     string // the data's first two bytes
	previous byte   // the last byte passed
	quoted   bool

	header     []byte // only ever appended to
	headerLeft int    // records
}

// lastEnd passes all of data. It returns the offset after the last record that ends in
// it, or -1. No record but the header's last counts as an end.
func (c *cutter) lastEnd(data []byte) (end int64, err error) {
	c.mark += string(data[:min(len(data), len(littleEndian)-len(c.mark))])
	end = -1
	for c.headerLeft > 0 && len(data) > 0 {
		n, found := c.next(data)
		if len(c.header)+n > maxHeaderSize {
			return -1, errHeaderSize
		}
		c.header, data = append(c.header, data[:n]...), data[n:]
		if found {
			c.headerLeft--
		}
		if c.headerLeft == 0 {
			end = c.offset
		}
	}

	// This work is not shared among cores, so it does not go from record to record. It
	// looks only at the data's tail, and at a longer one if no record ends there.
	before := *c
	for tail := 1 << 10; ; tail *= 16 {
		from := len(data) - tail
		*c = before
		switch {
		case from < seek.MaxDelimiterSize:
			return max(end, c.walk(data)), nil
		case c.search.Straddles(data, from):
			continue
		}
		c.pass(data[:from])
		c.search.Recent = nil
		if end := c.walk(data[from:]); end >= 0 {
			return end, nil
		}
	}
}

// walk passes data record by record, and returns the last end, or -1.
func (c *cutter) walk(data []byte) (end int64) {
	end = -1
	for len(data) > 0 {
		n, found := c.next(data)
		if found {
			end = c.offset
		}
		data = data[n:]
	}
	return end
}

// next passes data up to the end of the first delimiter, and reports whether that ends a record.
func (c *cutter) next(data []byte) (n int, ended bool) {
	n, found := c.search.Next(data)
	c.pass(data[:n])
	ended = found && !c.quoted && (c.offset%2 == 0 || !c.isUTF16())
	if ended {
		c.search.KeepLast(0)
	}
	return n, ended
}

// pass moves over data, which is not empty, without a search.
func (c *cutter) pass(data []byte) {
	if c.quote != 0 && c.countQuotes(data)%2 == 1 {
		c.quoted = !c.quoted
	}
	c.offset, c.previous = c.offset+int64(len(data)), data[len(data)-1]
}

func (c *cutter) countQuotes(data []byte) (count int) {
	if !c.isUTF16() {
		return bytes.Count(data, []byte{c.quote})
	}
	quote := [2]byte{c.quote, 0}
	if c.mark == bigEndian {
		quote = [2]byte{0, c.quote}
	}
	if c.offset%2 == 1 {
		if [2]byte{c.previous, data[0]} == quote {
			count++
		}
		data = data[1:]
	}
	for ; len(data) >= 2; data = data[2:] {
		if [2]byte(data) == quote {
			count++
		}
	}
	return count
}

// isUTF16 reports whether both the data and the delimiter look like UTF-16. Binary data
// may start like a byte order mark by chance.
func (c *cutter) isUTF16() bool {
	hasMark := c.mark == littleEndian || c.mark == bigEndian
	return hasMark && len(c.search.Delim)%2 == 0 && bytes.IndexByte(c.search.Delim, 0) >= 0
}

// refuseUTF16 is for a caller who has named no delimiter.
func (c *cutter) refuseUTF16() error {
	const advice = "bzfile: the data starts with the byte order mark of %s: set Delimiter to %q"
	switch c.mark {
	case littleEndian:
		return fmt.Errorf(advice, "UTF-16LE", "\n\x00")
	case bigEndian:
		return fmt.Errorf(advice, "UTF-16BE", "\x00\n")
	}
	return nil
}
