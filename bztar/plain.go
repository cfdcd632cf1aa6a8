package bztar

import (
	"archive/tar"
	"encoding/binary"
	"strconv"
	"strings"
	"time"
)

// archive/tar is the authority on headers, but takes so long over each that indexing a
// source tree would be up to a third slower than decompressing it (BenchmarkArchive).
// So the plainest headers, which most are, are parsed here. Anything else, and every
// fault, is left to archive/tar. FuzzBuildIndex requires the same result from both.

// A plainHeader is a unit that is all ASCII, in the ustar or the GNU format, with
// a right checksum.
type plainHeader string

// A field is a range of a header's bytes.
type field struct{ start, end int }

var (
	nameField, linknameField, prefixField = field{0, 100}, field{157, 257}, field{345, 500}
	modeField, uidField, gidField         = field{100, 108}, field{108, 116}, field{116, 124}
	sizeField, mtimeField, checksumField  = field{124, 136}, field{136, 148}, field{148, 156}
	unameField, gnameField                = field{265, 297}, field{297, 329}
	devmajorField, devminorField          = field{329, 337}, field{337, 345}
)

const (
	typeflagAt = 156
	magicAt    = 257
	ustarMagic = "ustar\x0000"
	gnuMagic   = "ustar  \x00"
)

// asPlain returns the header in unit, if that is plain.
func asPlain(unit []byte) (h plainHeader, ok bool) {
	// The even and the odd bytes of each word are added in four 16-bit lanes, which 128
	// ASCII bytes cannot overflow.
	const evenBytes, topBits = 0x00FF00FF00FF00FF, 0x8080808080808080
	var lanes, union uint64
	for i := 0; i < unitSize; i += 8 {
		word := binary.LittleEndian.Uint64(unit[i:])
		lanes, union = lanes+word&evenBytes+word>>8&evenBytes, union|word
	}
	sum := int64(lanes * 0x0001000100010001 >> 48) // the product's top lane is the sum of all four
	for _, b := range unit[checksumField.start:checksumField.end] {
		sum += ' ' - int64(b) // the checksum counts its own field as spaces
	}
	h = plainHeader(unit[:unitSize])
	// Where ustar has its prefix and padding, GNU has more times and star has a trailer.
	plain := h.is(ustarMagic) && h[unitSize-4] == 0 || h.is(gnuMagic) && h[345] == 0 && h[357] == 0
	return h, plain && union&topBits == 0 && h.number(checksumField) == sum
}

func (h plainHeader) is(magic string) bool { return strings.HasPrefix(string(h[magicAt:]), magic) }

func (h plainHeader) text(f field) string {
	text, _, _ := strings.Cut(string(h[f.start:f.end]), "\x00")
	return text
}

// number reads octal digits that only spaces and zero bytes follow, or else gives -1.
func (h plainHeader) number(f field) (n int64) {
	i := f.start
	for ; i < f.end && h[i]&^7 == '0'; i++ {
		n = n<<3 | int64(h[i]&7)
	}
	for ; i < f.end; i++ {
		if h[i] != 0 && h[i] != ' ' {
			return -1
		}
	}
	return n
}

// parse sets all of out, and reports whether it could.
func (h plainHeader) parse(out *tar.Header) bool {
	var numbers [7]int64
	format := tar.FormatUSTAR
	for i, f := range [...]field{sizeField, modeField, uidField, gidField, mtimeField, devmajorField, devminorField} {
		if numbers[i] = h.number(f); numbers[i] < 0 {
			return false
		}
		if h[f.end-1] != 0 { // which strict ustar demands
			format = tar.FormatUnknown
		}
	}
	*out = tar.Header{
		Typeflag: h[typeflagAt], Name: h.text(nameField), Linkname: h.text(linknameField), Uname: h.text(unameField), Gname: h.text(gnameField),
		Size: numbers[0], Mode: numbers[1], Uid: int(numbers[2]), Gid: int(numbers[3]), ModTime: time.Unix(numbers[4], 0),
		Devmajor: numbers[5], Devminor: numbers[6], Format: format,
	}
	if h.is(gnuMagic) {
		out.Format = tar.FormatGNU
	} else if prefix := h.text(prefixField); prefix != "" {
		out.Name = prefix + "/" + out.Name
	}
	return true
}

// applyPlainPAX adds the records of an extended header to h, and reports whether all
// were times. Each is a line of "LENGTH KEY=VALUE". h.PAXRecords must be an empty map.
func applyPlainPAX(h *tar.Header, records string) bool {
	for records != "" {
		line, rest, ended := strings.Cut(records, "\n")
		length, pair, _ := strings.Cut(line, " ")
		key, value, _ := strings.Cut(pair, "=")
		t, ok := plainTime(value)
		if !ended || !ok || length != strconv.Itoa(len(line)+1) {
			return false
		}
		switch h.PAXRecords[key], records = value, rest; key {
		case "mtime":
			h.ModTime = t
		case "atime":
			h.AccessTime = t
		case "ctime":
			h.ChangeTime = t
		default:
			return false
		}
	}
	return true
}

// plainTime reads seconds that are not negative, with up to nine decimals.
func plainTime(text string) (t time.Time, ok bool) {
	const zeros = "000000000"
	whole, fraction, _ := strings.Cut(text, ".")
	if len(fraction) > len(zeros) {
		return time.Time{}, false
	}
	seconds, err := strconv.ParseUint(whole, 10, 63)
	nanoseconds, fractionErr := strconv.ParseUint(fraction+zeros[len(fraction):], 10, 63)
	return time.Unix(int64(seconds), int64(nanoseconds)), err == nil && fractionErr == nil
}
