package header

import (
	"archive/tar"
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// A sparse file's data is its fragments, one after another. A map gives the offset and
// size of each. GNU tar has kept that map in three places over the years:
//
//   - in the header and in units that follow it, in its own format;
//   - in pax records, in versions 0.0 and 0.1;
//   - at the start of the data, in version 1.0.

const (
	keySparseMajor    = "GNU.sparse.major"
	keySparseMinor    = "GNU.sparse.minor"
	keySparseName     = "GNU.sparse.name"
	keySparseSize     = "GNU.sparse.size"
	keySparseRealSize = "GNU.sparse.realsize"
	keySparseMap      = "GNU.sparse.map"
	keySparseOffset   = "GNU.sparse.offset"
	keySparseNumBytes = "GNU.sparse.numbytes"
)

var (
	errSparseMap = fmt.Errorf("%w: a sparse file's map does not fit its data", tar.ErrHeader)
	errFragments = fmt.Errorf("bztar: a sparse file has more than %d fragments", MaxFragments)
)

// A sparseMap collects and checks fragments.
type sparseMap struct {
	fileSize    int64
	fragments   []Fragment
	end, stored int64 // of the last fragment in the file, and the sum of all sizes
}

func (s *sparseMap) add(offset, size int64) error {
	if offset < s.end || offset > s.fileSize || size < 0 || size > s.fileSize-offset {
		return errSparseMap
	}
	if size > 0 {
		s.fragments = append(s.fragments, Fragment{offset, size})
	}
	if len(s.fragments) > MaxFragments {
		return errFragments
	}
	s.end, s.stored = offset+size, s.stored+size
	return nil
}

// readSparseMap does nothing unless the member whose header is u is sparse. It then
// sets its fragments, and its real name and size.
func (r *Reader) readSparseMap(u unit) error {
	m, records := &r.member, r.member.PAXRecords
	s := sparseMap{fragments: []Fragment{}}
	var err error
	switch version := records[keySparseMajor] + "." + records[keySparseMinor]; {
	case m.Typeflag == tar.TypeGNUSparse:
		err = r.readMapInHeaders(&s, u)
	case version == "1.0":
		s.fileSize = usePAXSparseRecords(m)
		err = r.readMapInData(&s)
	case version == "0.0", version == "0.1", version == "." && records[keySparseMap] != "":
		s.fileSize = usePAXSparseRecords(m)
		err = s.addList(records[keySparseMap])
	default:
		return nil
	}
	if err != nil {
		return err
	}
	if !HasData(m.Typeflag) || s.fileSize < 0 || s.stored != m.DataEnd-r.offset {
		return errSparseMap
	}
	m.Size, m.Fragments = s.fileSize, s.fragments
	return nil
}

// usePAXSparseRecords gives m its real name, and returns its real size or else -1.
func usePAXSparseRecords(m *Member) (size int64) {
	m.Format &= tar.FormatPAX
	m.Name = cmp.Or(beforeNUL(m.PAXRecords[keySparseName]), m.Name)
	if text := cmp.Or(m.PAXRecords[keySparseSize], m.PAXRecords[keySparseRealSize]); text != "" {
		return decimal(text)
	}
	return m.Size
}

// decimal returns a negative number for what is not a size.
func decimal(text string) int64 {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return -1
	}
	return n
}

// addList reads offsets and sizes with commas between them.
func (s *sparseMap) addList(list string) error {
	for list != "" {
		var offset, size string
		offset, list, _ = strings.Cut(list, ",")
		size, list, _ = strings.Cut(list, ",")
		if err := s.add(decimal(offset), decimal(size)); err != nil {
			return err
		}
	}
	return nil
}

// In GNU's own format, a row of entries is followed by a byte that says whether a
// further unit of them follows.
var (
	headerEntries, extensionEntries = field{386, 482}, field{0, 504}
	realSizeField                   = field{483, 495}
)

func (r *Reader) readMapInHeaders(s *sparseMap, u unit) (err error) {
	var ok bool
	s.fileSize, ok = u.number(realSizeField)
	if !ok || !u.has(gnuMagic) { // star uses the same type flag, with another layout
		return errSparseMap
	}
	for entries := headerEntries; ; entries = extensionEntries {
		if err := s.addEntries(u, entries); err != nil {
			return err
		}
		if u[entries.end] == 0 {
			return nil
		}
		u, err = r.readUnit()
		if err != nil {
			return err
		}
		r.member.DataEnd += UnitSize // the header's size does not count these units
	}
}

func (s *sparseMap) addEntries(u unit, entries field) error {
	const numberSize = 12
	for at := entries.start; at < entries.end && u[at] != 0; at += 2 * numberSize {
		offset, offsetOK := u.number(field{at, at + numberSize})
		size, sizeOK := u.number(field{at + numberSize, at + 2*numberSize})
		if !offsetOK || !sizeOK {
			return errSparseMap
		}
		if err := s.add(offset, size); err != nil {
			return err
		}
	}
	return nil
}

// readMapInData reads a count, and then that many offsets and sizes. Each number has a
// line, and the last line is padded to a whole unit.
func (r *Reader) readMapInData(s *sparseMap) error {
	lines := mapLines{r: r}
	for range lines.number() {
		offset, size := lines.number(), lines.number()
		if err := s.add(offset, size); err != nil {
			return cmp.Or(lines.err, err)
		}
	}
	return lines.err
}

// mapLines reads the numbers of a map in the data. After an error, each is negative.
type mapLines struct {
	r    *Reader
	text string // read from the archive, and not yet used
	err  error
}

func (l *mapLines) number() int64 {
	for l.err == nil && !strings.Contains(l.text, "\n") {
		l.readMore()
	}
	line, rest, _ := strings.Cut(l.text, "\n")
	l.text = rest
	n := decimal(line)
	if l.err == nil && n < 0 {
		l.err = errSparseMap
	}
	if l.err != nil {
		return -1
	}
	return n
}

func (l *mapLines) readMore() {
	if len(l.text) > UnitSize || l.r.member.DataEnd-l.r.offset < UnitSize {
		l.err = errSparseMap
		return
	}
	var u unit
	u, l.err = l.r.readUnit()
	l.text += string(u)
}
