package salvage

import (
	"archive/tar"
	"cmp"
	"errors"
	"fmt"
	"io"

	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// A chain is a row of members, each of which starts where the previous one ends. It may
// have millions, so it keeps only those at its ends, and is read again to be written.
type chain struct {
	run         *io.SectionReader
	count       int
	first, last *member // nil if there is none, and the same if there is one
	allLost     string  // the reason, or "" if each member has its own
	sure        bool    // its first header is known to be the archive's own, with nothing missing
	end         int64   // in the run, where the next header was expected
	ending      ending
	usesPAX     bool

	// searchFrom is where to look for the next chain. It is past the extended headers of an
	// invalid member, which would otherwise each start a chain that fails in the same way.
	searchFrom int64
}

// An ending is what a chain has in place of a further member.
type ending int

const (
	endOfRun ending = iota
	endMarker
	invalidHeader
)

type member struct {
	name, linkname            string
	typeflag                  byte
	format                    tar.Format
	start, dataStart, dataEnd int64  // in the run
	lost                      string // the reason, or "" if it is whole
}

// memberOf returns what matters of m, which was read from start on.
func memberOf(m *tarheader.Member, start int64) *member {
	return &member{
		name: cutName(m.Name), linkname: cutName(m.Linkname), typeflag: m.Typeflag, format: m.Format,
		start: start + m.Start, dataStart: start + m.DataStart, dataEnd: start + m.DataEnd,
	}
}

// cutName returns as much of a name as a path can have. A global header could give every
// member one of megabytes.
func cutName(name string) string { return name[:min(len(name), 4<<10)] }

// place says where the chain ends, for a message.
func (c *chain) place() string {
	if c.last == nil {
		return "at the start of a member"
	}
	return "after " + c.last.name
}

// loseLast spares a member that has no data, as its header's checksum vouches for all of it.
func (c *chain) loseLast(reason string) {
	if m := c.last; m != nil && m.dataEnd > m.dataStart {
		m.lost = reason
	}
}

// eachMember reads the members again, and gives them the verdicts that were reached.
func (c *chain) eachMember(visit func(*member) error) error {
	if c.count == 0 {
		return nil
	}
	headers := tarheader.NewReader(&source{run: c.run, offset: c.first.start})
	for i := range c.count {
		header, err := headers.Next()
		if err != nil {
			return fmt.Errorf("reading a header again: %w", err)
		}
		m := memberOf(header, c.first.start)
		switch {
		case c.allLost != "":
			m.lost = c.allLost
		case i == 0:
			m.lost = c.first.lost
		case i == c.count-1:
			m.lost = c.last.lost
		}
		if err := visit(m); err != nil {
			return err
		}
	}
	return nil
}

// readChain follows the headers from the one at start. Its only errors are those of run.
func readChain(run *io.SectionReader, start int64) (*chain, error) {
	c := &chain{run: run, end: start}
	src := &source{run: run, offset: start}
	headers := tarheader.NewReader(src)
	for {
		m, err := headers.Next()
		switch {
		case src.err != nil:
			return nil, src.err
		case err == io.EOF && c.end+tarheader.UnitSize <= run.Size():
			c.ending, c.searchFrom = endMarker, src.offset-tarheader.UnitSize+1
			return c, nil
		case err == io.EOF:
			c.end = max(c.end, run.Size())
			return c, nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			return c, nil
		case err != nil:
			c.ending, c.searchFrom = invalidHeader, max(src.offset-tarheader.UnitSize, c.end)+1
			return c, nil
		}
		c.last = memberOf(m, start)
		c.first = cmp.Or(c.first, c.last)
		c.count++
		c.end = start + tarheader.Padded(m.DataEnd)
		c.usesPAX = c.usesPAX || m.PAXRecords != nil && m.Typeflag != tar.TypeXGlobalHeader
	}
}

// A source reads a run from an offset on, and skips data without decoding it.
type source struct {
	run    *io.SectionReader
	offset int64
	err    error // of run
}

func (s *source) Read(p []byte) (int, error) {
	n, err := s.run.ReadAt(p, s.offset)
	s.offset += int64(n)
	if err != io.EOF {
		s.err = err
	}
	return n, err
}

func (s *source) Discard(n int) (int, error) {
	left := s.run.Size() - s.offset
	if int64(n) > left {
		s.offset += left
		return int(left), io.EOF
	}
	s.offset += int64(n)
	return n, nil
}
