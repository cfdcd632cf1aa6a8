package index

import (
	"archive/tar"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bzip2/bzip2/internal/base/saved"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

// An index keeps each member as a record: the same bytes in memory as in the saved
// form, which docs/index-format.md describes. A record takes about 30 bytes and its
// names, where a tar.Header takes over 200. It is not a pax record: those are its last fields
// before the sparse map.

// A record is the decoded form, up to the sparse map.
type record struct {
	tar.Header
	gap int64 // from the end of the previous member's padded data to this one's data
}

// restated lists the PAX keys whose values usually repeat a field of the header.
// A record then has only a bit for each, in this order. The list is part of the saved
// form, and a key need not be in it to be saved.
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
			text = append(text, '0'+byte(rest/unit))
			rest %= unit
		}
	}
	return string(text)
}

// appendHeader appends the record of m, up to its sparse map.
func appendHeader(b []byte, m *tarheader.Member) []byte {
	b = saved.AppendText(b, m.Name)
	b = binary.AppendUvarint(b, uint64(m.Typeflag))
	b = saved.AppendText(b, m.Linkname)
	b = binary.AppendVarint(b, m.Size)
	b = binary.AppendUvarint(b, uint64(m.DataStart-m.Start))
	b = binary.AppendUvarint(b, uint64(m.Format))
	for _, n := range [...]int64{m.Mode, int64(m.Uid), int64(m.Gid), m.Devmajor, m.Devminor} {
		b = binary.AppendVarint(b, n)
	}
	b = saved.AppendText(saved.AppendText(b, m.Uname), m.Gname)
	for _, t := range [...]time.Time{m.ModTime, m.AccessTime, m.ChangeTime} {
		b = appendTime(b, t)
	}
	return appendPAX(b, &m.Header)
}

func appendTime(b []byte, t time.Time) []byte {
	if t.IsZero() {
		return append(b, 0)
	}
	return binary.AppendVarint(binary.AppendUvarint(b, uint64(t.Nanosecond())+1), t.Unix())
}

func appendPAX(b []byte, h *tar.Header) []byte {
	var mask uint64
	var others []string
	for key, value := range h.PAXRecords {
		i := slices.IndexFunc(restated, func(r restatement) bool { return r.key == key })
		if i >= 0 && value == restated[i].value(h) {
			mask |= 1 << i
		} else {
			others = append(others, key)
		}
	}
	slices.Sort(others)
	b = binary.AppendUvarint(binary.AppendUvarint(b, mask), uint64(len(others)))
	for _, key := range others {
		b = saved.AppendText(saved.AppendText(b, key), h.PAXRecords[key])
	}
	return b
}

// readNames reads a record's first fields, which are all that the tree needs.
func readNames(f *saved.Fields) (name string, typeflag byte, linkname string) {
	return f.Text(), byte(f.Number(0, math.MaxUint8)), f.Text()
}

// readScalars reads a record up to its pax records.
func (r *record) readScalars(f *saved.Fields) {
	*r = record{}
	r.Name, r.Typeflag, r.Linkname = readNames(f)
	r.Size, r.gap = f.Signed(), f.Number(tarheader.UnitSize, tarheader.MaxHeaderSize)
	r.Format = tar.Format(f.Number(0, math.MaxInt32))
	r.Mode, r.Uid, r.Gid, r.Devmajor, r.Devminor = f.Signed(), int(f.Signed()), int(f.Signed()), f.Signed(), f.Signed()
	r.Uname, r.Gname = f.Text(), f.Text()
	r.ModTime, r.AccessTime, r.ChangeTime = readTime(f), readTime(f), readTime(f)
}

func readTime(f *saved.Fields) time.Time {
	if n := f.Number(0, int64(time.Second)); n > 0 {
		return time.Unix(f.Signed(), n-1)
	}
	return time.Time{}
}

// readPAXCounts returns a bit for each restated record, and the number of the others.
func readPAXCounts(f *saved.Fields) (mask int64, others int) {
	const twoEmptyTexts = 2
	return f.Number(0, (1<<len(restated))-1), f.Count(twoEmptyTexts)
}

func skipPAX(f *saved.Fields) {
	_, others := readPAXCounts(f)
	for range 2 * others {
		f.Text()
	}
}

func (r *record) readPAX(f *saved.Fields) {
	mask, others := readPAXCounts(f)
	if mask == 0 && others == 0 {
		return
	}
	r.PAXRecords = map[string]string{}
	for i, field := range restated {
		if mask&(1<<i) != 0 {
			r.PAXRecords[field.key] = field.value(&r.Header)
		}
	}
	for range others {
		key, value := f.Text(), f.Text()
		r.PAXRecords[key] = value
		r.setXattr(key, value)
	}
}

// setXattr fills the older field for extended attributes, as archive/tar does.
//
//nolint:staticcheck // it is deprecated, but callers may still read it
func (r *record) setXattr(key, value string) {
	if name, ok := strings.CutPrefix(key, "SCHILY.xattr."); ok && value != "" {
		if r.Xattrs == nil {
			r.Xattrs = map[string]string{}
		}
		r.Xattrs[name] = value
	}
}
