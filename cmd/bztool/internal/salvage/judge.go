package salvage

import (
	"archive/tar"
	"bytes"
	"strings"

	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// Why a member is not saved.
const (
	lostCutOff    = "a part of its data is missing"
	lostOffGrid   = "no header follows where it should end, so a part of its data may be missing"
	lostExtension = "its extended header is missing, so its name or size may be wrong"
	lostTarget    = "it is a hard link to a member that was not saved"
	lostNested    = "it seems to be part of an archive that was stored within a lost member"
)

// judgeStart marks the first member of c if a gap may have taken its extended header. Its
// own header then has only a stand-in for its name, and may have a false size.
func (s *salvager) judgeStart(c *chain) error {
	if c.sure || c.count == 0 {
		return nil
	}
	m := c.first
	const lookBack = 8 << 10 // more than the last record of any ordinary extended header
	before := make([]byte, min(m.start, lookBack))
	if _, err := c.run.ReadAt(before, m.start-int64(len(before))); err != nil {
		return err
	}
	// A member in GNU's format may have a long name each for its name and its link's target.
	seemsCut := m.mayBeCut(m.name, before) || m.mayBeCut(m.linkname, before)
	hasExtension := m.dataStart-m.start > tarheader.UnitSize
	if seemsCut || !hasExtension && (strings.Contains(m.name, "GNUSparseFile.") || s.mayEndRecords(before)) {
		m.lost = lostExtension
	}
	return nil
}

// mayBeCut reports whether a name of m may be the start of a longer one, given the data
// before m. A name that was cut fills its field, though "oldgnu" keeps a byte for a NUL.
func (m *member) mayBeCut(name string, before []byte) bool {
	if len(name) != tarheader.NameSize-1 || m.format != tar.FormatGNU {
		return len(name) == tarheader.NameSize
	}
	text := bytes.TrimRight(before, "\x00")
	start := bytes.LastIndexByte(text, 0) + 1
	startsInGap := start == 0
	return len(before)-len(text) <= tarheader.UnitSize && (startsInGap || bytes.HasPrefix(text[start:], []byte(name)))
}

// mayEndRecords reports whether data may be the end of some pax records and their padding.
func (s *salvager) mayEndRecords(data []byte) bool {
	text := bytes.TrimRight(data, "\x00")
	lines, endsLine := bytes.CutSuffix(text, []byte("\n"))
	if len(data)-len(text) >= tarheader.UnitSize || len(text) > 0 && !endsLine {
		return false
	}
	start := bytes.LastIndexAny(lines, "\n\x00") + 1
	_, _, rest, isRecord := tarheader.CutRecord(string(text[start:]))
	startsInGap := start == 0
	return isRecord && rest == "" || startsInGap && s.usesPAX
}

func onGrid(distance int64) bool { return distance%tarheader.UnitSize == 0 }

// judgeEnd marks the members of c that its end casts doubt on. It returns the start of the
// next chain, or the run's size.
func (s *salvager) judgeEnd(c *chain) (next int64, err error) {
	if c.ending == endOfRun {
		return s.judgeCut(c)
	}
	next, err = findHeader(c.run, c.searchFrom)
	if err != nil {
		return 0, err
	}
	found := next < c.run.Size()
	switch {
	case !found && c.ending == endMarker:
	case !onGrid(next-c.end) || !found && s.gapFollows:
		// Data is missing though the blocks are sound, as in the output of a plain "recover".
		s.fault("the tar data has a gap " + c.place())
		c.loseLast(lostOffGrid)
		return s.retreat(c, next)
	case c.ending == invalidHeader:
		s.fault("the tar data has no valid header " + c.place())
	case c.sure:
		s.fault("more members follow an end marker " + c.place())
	default:
		c.allLost = lostNested
	}
	return next, nil
}

// judgeCut is judgeEnd for a chain that reaches the run's end.
func (s *salvager) judgeCut(c *chain) (next int64, err error) {
	cut, size := c.last, c.run.Size()
	if cut == nil || cut.dataEnd <= size {
		if !s.gapFollows && c.end < size {
			s.fault("the tar data is cut off " + c.place())
		}
		return size, nil
	}
	cut.lost = lostCutOff
	if !s.gapFollows {
		s.fault("the tar data ends within " + cut.name)
	}
	switch {
	case startsWithHeader(c.run, cut.dataStart):
		s.nestedLeft = cut.dataEnd - size
	case !s.gapFollows: // its data may span a gap that the blocks do not show
		return s.retreat(c, size)
	case !c.sure && c.count == 1: // nothing has confirmed that its header is real
		return s.retreat(c, size)
	}
	return size, nil
}

// retreatCost is what going back counts besides its distance: a block is decoded again.
const retreatCost = 1 << 20

// retreat searches what was taken for the data of c's last member, after c was read up to
// reached. Crafted data could make every header cause that, so there is a budget.
func (s *salvager) retreat(c *chain, reached int64) (next int64, err error) {
	if c.last == nil || s.retreatBudget <= 0 {
		return reached, nil
	}
	s.retreatBudget -= retreatCost + reached - c.last.dataStart
	return findHeader(c.run, c.last.dataStart)
}
