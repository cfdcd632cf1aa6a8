// Package salvage makes a sound tar archive of what is left of a damaged one.
//
// What is left is a list of runs: stretches of intact data, with a gap of unknown size
// between any two. After a gap the headers are off the 512-byte grid, so the next one is
// found by its checksum. From there, each header's size leads to the next. Such a chain is
// followed to its end before any of it is written, since the end tells whether it was real.
package salvage

import (
	"archive/tar"
	"errors"
	"fmt"
	"hash/maphash"
	"io"

	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// A Result counts what Archive found.
type Result struct {
	Saved, Lost int // members; of those that are lost, only the ones whose header is left
	Faults      int // in the tar data itself, apart from the gaps
}

// ErrNoMember is the error if not one member is whole, unless the archive is sound and empty.
var ErrNoMember = errors.New("no whole member of a tar archive was found, so nothing was written")

type salvager struct {
	out    io.Writer
	report func(line string)
	Result

	buffer []byte

	anyGap     bool  // members may have been lost without a trace
	gapFollows bool  // the current run
	usesPAX    bool  // some member has had pax records
	nestedLeft int64 // at most so much is left of a cut member that is itself an archive

	// names says whether the last member of each clean name was saved. A hash stands for
	// the name, which may take kilobytes.
	names map[uint64]bool
	seed  maphash.Seed

	retreatBudget int64 // in bytes that may be read again
}

// Archive writes the whole members of runs to w, byte for byte, and then an end marker.
// The first run starts where the archive did, and may be empty. Each member that is lost
// in part, and each fault of the tar data, gives report a line.
func Archive(w io.Writer, runs []*io.SectionReader, report func(line string)) (Result, error) {
	s := &salvager{
		out: w, report: report, buffer: make([]byte, 64<<10),
		names: map[uint64]bool{}, seed: maphash.MakeSeed(), retreatBudget: 64 * retreatCost,
	}
	for i, run := range runs {
		s.gapFollows = i < len(runs)-1
		s.retreatBudget += 2 * run.Size()
		if err := s.saveRun(run, i == 0); err != nil {
			return s.Result, err
		}
		s.anyGap = s.anyGap || s.gapFollows
	}
	if s.Saved == 0 && (s.anyGap || s.Lost > 0) {
		return s.Result, ErrNoMember
	}
	_, err := w.Write(make([]byte, 2*tarheader.UnitSize))
	return s.Result, err
}

// IsTar reports whether runs seem to be what is left of a tar archive.
func IsTar(runs []*io.SectionReader) bool {
	if runs[0].Size() > 0 {
		return startsWithHeader(runs[0], 0)
	}
	left := int64(64 << 20) // a hint is not worth searching a whole file
	for _, run := range runs {
		start := io.NewSectionReader(run, 0, min(run.Size(), left))
		if at, err := findHeader(start, 0); err == nil && at < start.Size() {
			return true
		}
		left -= start.Size()
	}
	return false
}

// saveRun saves the chains of one run.
func (s *salvager) saveRun(run *io.SectionReader, first bool) error {
	at, err := findHeader(run, 0)
	if err != nil {
		return err
	}
	if first && at > 0 && (at < run.Size() || !isEmptyArchive(run)) {
		s.fault("the tar data does not start with a header")
	}
	sure := first && at == 0
	mayBeNested := s.nestedLeft >= run.Size()
	s.nestedLeft = max(s.nestedLeft-run.Size(), 0)
	for at < run.Size() {
		c, err := readChain(run, at)
		if err != nil {
			return err
		}
		c.sure = sure
		s.usesPAX = s.usesPAX || c.usesPAX
		if err := s.judgeStart(c); err != nil {
			return err
		}
		if c.ending != endOfRun {
			mayBeNested, s.nestedLeft = false, 0
		}
		at, err = s.judgeEnd(c)
		if err != nil {
			return err
		}
		if mayBeNested {
			c.allLost = lostNested
		}
		if err := c.eachMember(func(m *member) error { return s.write(run, m) }); err != nil {
			return err
		}
		sure = sure && c.ending == endMarker && onGrid(at-c.end)
	}
	return nil
}

func (s *salvager) fault(line string) {
	s.Faults++
	s.anyGap = true
	s.report(line)
}

// write copies m if it is whole, and else reports it.
func (s *salvager) write(run *io.SectionReader, m *member) error {
	if m.lost == "" && m.typeflag == tar.TypeLink && !s.hasTarget(m.linkname) {
		m.lost = lostTarget
	}
	if m.lost == "" {
		if err := s.copyMember(run, m); err != nil {
			return err
		}
	}
	if m.typeflag == tar.TypeXGlobalHeader {
		return nil
	}
	if name, ok := tarheader.CleanName(m.name); ok && m.lost != lostNested {
		s.names[maphash.String(s.seed, name)] = m.lost == ""
	}
	if m.lost == "" {
		s.Saved++
	} else {
		s.Lost++
		s.report(fmt.Sprintf("lost member %s: %s", m.name, m.lost))
	}
	return nil
}

// hasTarget reports whether the output has the member that a hard link refers to.
func (s *salvager) hasTarget(linkname string) bool {
	name, _ := tarheader.CleanName(linkname)
	saved, seen := s.names[maphash.String(s.seed, name)]
	return saved || !seen && !s.anyGap
}

func (s *salvager) copyMember(run *io.SectionReader, m *member) error {
	size := m.dataEnd - m.start
	if _, err := io.CopyBuffer(struct{ io.Writer }{s.out}, io.NewSectionReader(run, m.start, size), s.buffer); err != nil {
		return err
	}
	_, err := s.out.Write(make([]byte, tarheader.Padded(size)-size))
	return err
}
