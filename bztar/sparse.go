package bztar

import (
	"archive/tar"
	"bytes"
	"fmt"
	"io"
	"sort"
	"strconv"
	"strings"
)

// archive/tar reads a sparse file's map, but only to expand the file in sequence. To
// read at any offset we need the map itself, and take it from the headers' bytes once
// archive/tar has accepted them. The formats are in the GNU tar manual, under
// "Storing Sparse Files".

const maxFragments = 1 << 20

var errSparseMap = fmt.Errorf("%w: a sparse file's map does not fit its data", tar.ErrHeader)

// The map of the old GNU format.
const (
	numberSize              = 12
	oldMapAt, oldMapEntries = 386, 4 // each an offset and a size
	extensionEntries        = 21     // in each unit that continues that map
)

// sparseMap returns the fragments of the member that raw holds the headers of, or
// nil if it is not sparse.
func sparseMap(h *tar.Header, raw []byte) ([]fragment, error) {
	major, minor, list := h.PAXRecords["GNU.sparse.major"], h.PAXRecords["GNU.sparse.minor"], h.PAXRecords["GNU.sparse.map"]
	old := h.Typeflag == tar.TypeGNUSparse
	inData := major == "1" && minor == "0"
	inRecord := major == "0" && (minor == "0" || minor == "1") || major == "" && minor == "" && list != ""
	if h.Typeflag == tar.TypeXGlobalHeader || !old && !inData && !inRecord {
		return nil, nil
	}

	raw = skipExtendedHeaders(raw)
	if len(raw) < unitSize {
		return nil, errSparseMap
	}
	stored := headerNumber(raw[sizeField.start:])
	if size := h.PAXRecords["size"]; size != "" {
		stored = decimal(size)
	}
	var numbers []int64
	switch {
	case old:
		numbers = oldMap(raw)
	case inData: // a count, then the numbers, a line each
		text := string(raw[unitSize:])
		stored -= int64(len(text))
		count, text, _ := strings.Cut(text, "\n")
		numbers = decimals(text, "\n", 2*decimal(count))
	default: // archive/tar gives version 0.0 in the form of 0.1
		numbers = decimals(list, ",", int64(len(list)))
	}
	return fragmentsOf(numbers, h.Size, stored)
}

// skipExtendedHeaders returns raw from the member's own header on.
func skipExtendedHeaders(raw []byte) []byte {
	for len(raw) >= unitSize {
		switch raw[typeflagAt] {
		case tar.TypeXHeader, tar.TypeGNULongName, tar.TypeGNULongLink:
			size := min(max(headerNumber(raw[sizeField.start:]), 0), maxHeaderSize)
			raw = raw[min(unitSize+padded(size), int64(len(raw))):]
		default:
			return raw
		}
	}
	return raw
}

// oldMap reads the entries in a header of the old GNU format, and in the units after it.
func oldMap(raw []byte) (numbers []int64) {
	const entrySize = 2 * numberSize
	for entries := raw[oldMapAt:][:oldMapEntries*entrySize]; ; entries = raw[:extensionEntries*entrySize] {
		for ; len(entries) > 0 && entries[0] != 0; entries = entries[entrySize:] {
			numbers = append(numbers, headerNumber(entries), headerNumber(entries[numberSize:]))
		}
		if raw = raw[unitSize:]; len(raw) < unitSize {
			return numbers
		}
	}
}

// headerNumber reads the field that b starts with: octal digits, or big-endian binary
// after a set top bit. It gives a negative number for anything else.
func headerNumber(b []byte) int64 {
	field := b[:numberSize]
	if field[0] == 0x80 {
		var n int64
		for _, digit := range field[1:] {
			if n>>55 != 0 {
				return -1
			}
			n = n<<8 | int64(digit)
		}
		return n
	}
	digits, _, _ := bytes.Cut(bytes.Trim(field, " \x00"), []byte{0})
	n, err := strconv.ParseInt("0"+string(digits), 8, 64)
	if err != nil {
		return -1
	}
	return n
}

func decimal(text string) int64 {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return -1
	}
	return n
}

// decimals reads up to count numbers.
func decimals(text, separator string, count int64) (numbers []int64) {
	for text != "" && int64(len(numbers)) < count {
		var number string
		number, text, _ = strings.Cut(text, separator)
		numbers = append(numbers, decimal(number))
	}
	return numbers
}

// fragmentsOf checks pairs of offset and size against the file's size, and against
// the bytes that the archive stores of it. The result is not nil.
func fragmentsOf(numbers []int64, fileSize, stored int64) ([]fragment, error) {
	fragments := []fragment{}
	var end, storedAt int64
	for ; len(numbers) >= 2; numbers = numbers[2:] {
		offset, size := numbers[0], numbers[1]
		if offset < end || size < 0 || size > fileSize-offset {
			return nil, errSparseMap
		}
		if size > 0 {
			fragments = append(fragments, fragment{offset, size, storedAt})
		}
		end, storedAt = offset+size, storedAt+size
	}
	if storedAt != stored || len(fragments) > maxFragments {
		return nil, errSparseMap
	}
	return fragments, nil
}

// A sparseFile reads a sparse member. It is called only by an io.SectionReader,
// which keeps p within the file.
type sparseFile struct {
	archive   io.ReaderAt
	start     int64 // of the member's data
	fragments []fragment
}

func (s *sparseFile) ReadAt(p []byte, offset int64) (int, error) {
	// Holes need no data, but even an empty read checks that the archive is the indexed one.
	if _, err := s.archive.ReadAt(nil, 0); err != nil {
		return 0, err
	}
	clear(p)
	end := offset + int64(len(p))
	first := sort.Search(len(s.fragments), func(i int) bool { return s.fragments[i].offset+s.fragments[i].size > offset })
	for _, f := range s.fragments[first:] {
		if f.offset >= end {
			break
		}
		from, to := max(f.offset, offset), min(f.offset+f.size, end)
		if n, err := s.archive.ReadAt(p[from-offset:to-offset], s.start+f.storedAt+from-f.offset); int64(n) < to-from {
			return int(from-offset) + n, err
		}
	}
	return len(p), nil
}
