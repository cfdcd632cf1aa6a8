package bztar

import (
	"archive/tar"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bzip2/bzip2/internal/saved"
)

// An index keeps each member as a record: the same bytes in memory as in the saved
// form, which docs/index-format.md describes. A record takes about 30 bytes and its
// names, where a tar.Header takes over 200.

// maxOffset is beyond any archive, and small enough that sums of a few cannot overflow.
const maxOffset = math.MaxInt64 / 8

// A member is a decoded record.
type member struct {
	tar.Header
	gap       int64      // from the end of the previous member's padded data to this one's data
	fragments []fragment // nil unless the member is sparse
}

// A fragment is a part of a sparse file that the archive stores. Holes lie between them.
type fragment struct {
	offset, size int64 // in the file
	storedAt     int64 // from the start of the member's data
}

// storedSize returns the number of bytes of data that follow m's headers.
func (m *member) storedSize() int64 {
	switch m.Typeflag {
	case tar.TypeLink, tar.TypeSymlink, tar.TypeChar, tar.TypeBlock, tar.TypeDir, tar.TypeFifo:
		return 0 // whatever Size says, as in archive/tar
	}
	if m.fragments == nil {
		return m.Size
	}
	if len(m.fragments) == 0 {
		return 0
	}
	last := m.fragments[len(m.fragments)-1]
	return last.storedAt + last.size
}

// restated lists the PAX keys whose values usually repeat a field of the header.
// A record then has only a bit for each, in this order.
var restated = []restatement{
	{"path", func(h *tar.Header) string { return h.Name }},
	{"linkpath", func(h *tar.Header) string { return h.Linkname }},
	{"mtime", func(h *tar.Header) string { return paxTime(h.ModTime) }},
	{"atime", func(h *tar.Header) string { return paxTime(h.AccessTime) }},
	{"ctime", func(h *tar.Header) string { return paxTime(h.ChangeTime) }},
}

type restatement struct {
	key   string
	value func(*tar.Header) string
}

// paxTime gives seconds, and any fraction without its final zeros.
func paxTime(t time.Time) string {
	text := strconv.AppendInt(make([]byte, 0, 32), t.Unix(), 10)
	if rest := t.Nanosecond(); rest > 0 {
		text = append(text, '.')
		for unit := int(time.Second / 10); rest > 0; unit /= 10 {
			text, rest = append(text, '0'+byte(rest/unit)), rest%unit
		}
	}
	return string(text)
}

func (m *member) appendRecord(b []byte) []byte {
	b = saved.AppendText(b, m.Name)
	b = binary.AppendUvarint(b, uint64(m.Typeflag))
	b = saved.AppendText(b, m.Linkname)
	b = binary.AppendVarint(b, m.Size)
	b = binary.AppendUvarint(b, uint64(m.gap))
	b = binary.AppendUvarint(b, uint64(m.Format))
	for _, n := range [...]int64{m.Mode, int64(m.Uid), int64(m.Gid), m.Devmajor, m.Devminor} {
		b = binary.AppendVarint(b, n)
	}
	b = saved.AppendText(saved.AppendText(b, m.Uname), m.Gname)
	for _, t := range [...]time.Time{m.ModTime, m.AccessTime, m.ChangeTime} {
		b = appendTime(b, t)
	}
	return m.appendFragments(m.appendPAX(b))
}

func appendTime(b []byte, t time.Time) []byte {
	if t.IsZero() {
		return append(b, 0)
	}
	return binary.AppendVarint(binary.AppendUvarint(b, uint64(t.Nanosecond())+1), t.Unix())
}

func (m *member) appendPAX(b []byte) []byte {
	var mask uint64
	var others []string
	for key, value := range m.PAXRecords {
		if i := slices.IndexFunc(restated, func(r restatement) bool { return r.key == key }); i >= 0 && value == restated[i].value(&m.Header) {
			mask |= 1 << i
		} else {
			others = append(others, key)
		}
	}
	slices.Sort(others)
	b = binary.AppendUvarint(binary.AppendUvarint(b, mask), uint64(len(others)))
	for _, key := range others {
		b = saved.AppendText(saved.AppendText(b, key), m.PAXRecords[key])
	}
	return b
}

func (m *member) appendFragments(b []byte) []byte {
	if m.fragments == nil {
		return append(b, 0)
	}
	b = binary.AppendUvarint(b, uint64(len(m.fragments))+1)
	var end int64
	for _, f := range m.fragments {
		b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(f.offset-end)), uint64(f.size))
		end = f.offset + f.size
	}
	return b
}

// readNames reads a record's first fields, which are all that a lookup needs.
func readNames(f *saved.Fields) (name string, typeflag byte, linkname string) {
	return f.Text(), byte(f.Number(0, math.MaxUint8)), f.Text()
}

// readScalars reads a record up to its lists, which is all that a FileInfo needs.
func (m *member) readScalars(f *saved.Fields) {
	*m = member{}
	m.Name, m.Typeflag, m.Linkname = readNames(f)
	m.Size, m.gap = f.Signed(), f.Number(unitSize, maxHeaderSize)
	m.Format = tar.Format(f.Number(0, math.MaxInt32))
	m.Mode, m.Uid, m.Gid, m.Devmajor, m.Devminor = f.Signed(), int(f.Signed()), int(f.Signed()), f.Signed(), f.Signed()
	m.Uname, m.Gname = f.Text(), f.Text()
	m.ModTime, m.AccessTime, m.ChangeTime = readTime(f), readTime(f), readTime(f)
}

// readRecord reads and checks a record. It sets the header's maps only if asked to.
func (m *member) readRecord(f *saved.Fields, withPAX bool) {
	m.readScalars(f)
	m.readPAX(f, withPAX)
	m.readFragments(f)
	if size := m.storedSize(); size < 0 || size > maxOffset {
		f.Fail()
	}
}

func readTime(f *saved.Fields) time.Time {
	if n := f.Number(0, int64(time.Second)); n > 0 {
		return time.Unix(f.Signed(), n-1)
	}
	return time.Time{}
}

func (m *member) readPAX(f *saved.Fields, keep bool) {
	mask, count := f.Number(0, 1<<len(restated)-1), f.Count(2)
	if keep && (mask != 0 || count > 0) {
		m.PAXRecords = map[string]string{}
	}
	for i, r := range restated {
		if keep && mask>>i&1 != 0 {
			m.PAXRecords[r.key] = r.value(&m.Header)
		}
	}
	for range count {
		if key, value := f.Text(), f.Text(); keep {
			m.PAXRecords[key] = value
			m.setXattr(key, value)
		}
	}
}

// setXattr fills the older field for extended attributes, as archive/tar does.
//
//nolint:staticcheck // it is deprecated, but callers may still read it
func (m *member) setXattr(key, value string) {
	if name, ok := strings.CutPrefix(key, "SCHILY.xattr."); ok && value != "" {
		if m.Xattrs == nil {
			m.Xattrs = map[string]string{}
		}
		m.Xattrs[name] = value
	}
}

func (m *member) readFragments(f *saved.Fields) {
	count := f.Number(0, min(int64(len(f.Rest))/2, maxFragments)+1)
	if count == 0 {
		return
	}
	if m.Size < 0 {
		f.Fail()
		return
	}
	m.fragments = make([]fragment, count-1)
	var end, stored int64
	for i := range m.fragments {
		offset := end + f.Number(0, m.Size-end)
		size := f.Number(1, m.Size-offset)
		m.fragments[i], end, stored = fragment{offset, size, stored}, offset+size, stored+size
	}
}
