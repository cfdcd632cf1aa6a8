package header

import (
	"archive/tar"
	"encoding/binary"
	"math"
	"strings"
	"time"
	"unicode/utf8"
)

// A unit is one header of 512 bytes. It is a string, so that its text fields can share it.
type unit string

// A field is a range of a header's bytes.
type field struct{ start, end int }

// The fields of every format, which are those of Version 7 Unix.
var (
	nameField, linknameField             = field{0, 100}, field{157, 257}
	modeField, uidField, gidField        = field{100, 108}, field{108, 116}, field{116, 124}
	sizeField, mtimeField, checksumField = field{124, 136}, field{136, 148}, field{148, 156}
)

const typeflagAt = 156

// The fields after a magic. From byte 345 on, the formats differ.
var (
	unameField, gnameField         = field{265, 297}, field{297, 329}
	devmajorField, devminorField   = field{329, 337}, field{337, 345}
	prefixField, starPrefixField   = field{345, 500}, field{345, 476}
	starAtimeField, starCtimeField = field{476, 488}, field{488, 500}
	gnuAtimeField, gnuCtimeField   = field{345, 357}, field{357, 369}
)

const (
	magicAt    = 257
	ustarMagic = "ustar\x00"
	gnuMagic   = "ustar  \x00"
	starSuffix = "tar\x00" // ends a header of Jörg Schilling's star
)

// NameSize is the room in a header for a name or a link's target.
const NameSize = 100

// checksumMatches reports whether b, a whole unit, holds the sum of its bytes. Old
// archivers added them as signed bytes. It also counts the bytes that are not ASCII.
func checksumMatches(b []byte) (ok bool, nonASCII int64) {
	// The bytes of each word are added in four 16-bit lanes. A lane gets 128 bytes, so
	// it cannot overflow.
	const evenBytes, lowBits = 0x00FF00FF00FF00FF, 0x0101010101010101
	var lanes, topBits uint64 // topBits has a count of up to 64 in each byte
	for i := 0; i < UnitSize; i += 8 {
		word := binary.LittleEndian.Uint64(b[i:])
		lanes += (word & evenBytes) + ((word >> 8) & evenBytes)
		topBits += (word >> 7) & lowBits
	}
	sum := sumOfLanes(lanes)
	nonASCII = sumOfLanes((topBits & evenBytes) + ((topBits >> 8) & evenBytes))

	stored := b[checksumField.start:checksumField.end]
	for _, c := range stored {
		sum += ' ' - int64(c) // the field itself counts as spaces
	}
	want, ok := octal(string(stored))
	return ok && (want == sum || want == sum-256*nonASCII && want != 0), nonASCII
}

func sumOfLanes(lanes uint64) (sum int64) {
	for ; lanes != 0; lanes >>= 16 {
		sum += int64(lanes & 0xFFFF)
	}
	return sum
}

// IsHeader reports whether b starts with a header. It is for searching among other
// data, so it asks for more than a Reader does: a magic, or zeros in its place.
func IsHeader(b []byte) bool {
	if len(b) < UnitSize {
		return false
	}
	magic := string(b[magicAt:][:len("ustar")])
	if magic != "ustar" && (magic != "\x00\x00\x00\x00\x00" || b[0] == 0) {
		return false
	}
	ok, _ := checksumMatches(b)
	return ok && unit(b[:UnitSize]).parse(new(tar.Header))
}

func (u unit) has(magic string) bool { return strings.HasPrefix(string(u[magicAt:]), magic) }

func (u unit) text(f field) string { return beforeNUL(string(u[f.start:f.end])) }

func beforeNUL(s string) string {
	if end := strings.IndexByte(s, 0); end >= 0 {
		return s[:end]
	}
	return s
}

// number reads a field in octal or, if its first byte says so, in binary.
func (u unit) number(f field) (n int64, ok bool) {
	text := string(u[f.start:f.end])
	if text[0] >= 0x80 {
		return base256(text)
	}
	return octal(text)
}

// octal reads digits that spaces may precede, up to a space, a NUL or the field's end.
func octal(text string) (n int64, ok bool) {
	i := 0
	if text[0] == 0 { // some archivers let the NUL of the previous field overflow
		i++
	}
	for i < len(text) && isSpace(text[i]) {
		i++
	}
	for ; i < len(text) && '0' <= text[i] && text[i] <= '7'; i++ {
		n = 8*n + int64(text[i]-'0')
	}
	return n, i == len(text) || text[i] == 0 || isSpace(text[i])
}

func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }

// base256 reads a big-endian number in two's complement. The top bit only marks the
// form, so the next is the sign.
func base256(text string) (n int64, ok bool) {
	n = int64(int8(text[0]<<1) >> 1)
	for _, digit := range []byte(text[1:]) {
		if n > math.MaxInt64>>8 || n < math.MinInt64>>8 {
			return 0, false
		}
		n = n<<8 | int64(digit)
	}
	return n, true
}

// numberOrZero is for the fields that extracting does not need, which may hold anything.
func (u unit) numberOrZero(f field) int64 {
	if n, ok := u.number(f); ok {
		return n
	}
	return 0
}

// parse sets all of h, and reports whether it could. h.Format gets all the formats
// that u is valid in, provided that u is ASCII.
func (u unit) parse(h *tar.Header) bool {
	size, sizeOK := u.number(sizeField)
	mode, modeOK := u.number(modeField)
	mtime, mtimeOK := u.number(mtimeField)
	*h = tar.Header{
		Typeflag: u[typeflagAt], Name: u.text(nameField), Linkname: u.text(linknameField),
		Size: size, Mode: mode, ModTime: time.Unix(mtime, 0),
		Uid: int(u.numberOrZero(uidField)), Gid: int(u.numberOrZero(gidField)),
	}
	if u.has(ustarMagic) || u.has(gnuMagic) {
		u.parseAfterMagic(h)
	}
	return sizeOK && modeOK && mtimeOK
}

func (u unit) parseAfterMagic(h *tar.Header) {
	h.Uname, h.Gname = u.text(unameField), u.text(gnameField)
	h.Devmajor, h.Devminor = u.numberOrZero(devmajorField), u.numberOrZero(devminorField)
	var prefix string
	switch {
	case u.has(gnuMagic):
		prefix = u.parseGNUTimes(h)
	case strings.HasSuffix(string(u), starSuffix):
		prefix = u.text(starPrefixField)
		h.AccessTime = time.Unix(u.numberOrZero(starAtimeField), 0)
		h.ChangeTime = time.Unix(u.numberOrZero(starCtimeField), 0)
	default:
		prefix = u.text(prefixField)
		if u.numbersEndInNUL() {
			h.Format = tar.FormatUSTAR | tar.FormatPAX
		}
	}
	if prefix != "" {
		h.Name = prefix + "/" + h.Name
	}
}

// parseGNUTimes reads the two times that GNU's format has in place of a prefix. Before
// version 1.8, Go wrote a prefix there all the same, and that is then returned.
func (u unit) parseGNUTimes(h *tar.Header) (prefix string) {
	atime, atimeOK := u.optionalTime(gnuAtimeField)
	ctime, ctimeOK := u.optionalTime(gnuCtimeField)
	if atimeOK && ctimeOK {
		h.AccessTime, h.ChangeTime, h.Format = atime, ctime, tar.FormatGNU
		return ""
	}
	prefix = u.text(prefixField)
	if strings.ContainsFunc(prefix, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return ""
	}
	return prefix
}

func (u unit) optionalTime(f field) (t time.Time, ok bool) {
	if u[f.start] == 0 {
		return time.Time{}, true
	}
	seconds, ok := u.number(f)
	return time.Unix(seconds, 0), ok
}

// numbersEndInNUL reports whether u is ustar in archive/tar's strict sense.
func (u unit) numbersEndInNUL() bool {
	for _, f := range [...]field{sizeField, modeField, uidField, gidField, mtimeField, devmajorField, devminorField} {
		if u[f.end-1] != 0 {
			return false
		}
	}
	return true
}
