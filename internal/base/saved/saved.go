// Package saved holds what the stored forms of the three indexes and of Map's checkpoint
// share: a frame of magic, version and checksum, and the fields inside it.
// docs/index-format.md and docs/wzip-format.md describe them.
package saved

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
)

// A Format is one kind of stored index.
type Format struct {
	Package string // that errors start with
	Name    string // as in "not a NAME"
	Noun    string // as in "NOUN is damaged"; "" means "index"
	Magic   string
	Latest  byte // versions count from 1

	// Wraps, if set, takes the place of Package: errors start with it, and wrap it.
	Wraps error

	// Checksum, if set, takes the place of the IEEE CRC-32.
	Checksum func([]byte) uint32
}

// Begin returns the bytes that come before the fields.
func (f Format) Begin(version byte) []byte { return append([]byte(f.Magic), version) }

// Seal appends the checksum that ends an index.
func (f Format) Seal(b []byte) []byte { return binary.BigEndian.AppendUint32(b, f.checksum(b)) }

func (f Format) checksum(b []byte) uint32 {
	if f.Checksum != nil {
		return f.Checksum(b)
	}
	return crc32.ChecksumIEEE(b)
}

func (f Format) refusal(reason string) error {
	if f.Wraps != nil {
		return fmt.Errorf("%w: %s", f.Wraps, reason)
	}
	return fmt.Errorf("%s: %s", f.Package, reason)
}

// Fields returns what lies within the frame of b, which Open accepts.
func (f Format) Fields(b []byte) []byte { return b[len(f.Magic)+1 : len(b)-crc32.Size] }

// Open checks the frame and returns the fields within. The version is checked
// before the checksum, so that a later release's index is not called damaged.
func (f Format) Open(b []byte) (version byte, fields []byte, err error) {
	start, end := len(f.Magic)+1, len(b)-crc32.Size
	if len(b) < start || !bytes.HasPrefix(b, []byte(f.Magic)) {
		return 0, nil, f.refusal("not a " + f.Name)
	}
	version, noun := b[start-1], cmp.Or(f.Noun, "index")
	if version < 1 || version > f.Latest {
		return 0, nil, f.refusal(fmt.Sprintf("%s has version %d, and this release reads up to version %d", noun, version, f.Latest))
	}
	if end < start || f.checksum(b[:end]) != binary.BigEndian.Uint32(b[end:]) {
		return 0, nil, f.refusal(fmt.Sprintf("%s is damaged: checksum mismatch (format version %d)", noun, version))
	}
	return version, f.Fields(b), nil
}

// AppendText appends s, with its length before it.
func AppendText(b []byte, s string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(s))), s...)
}

// Fields reads fields one after another. Once one is missing or out of range,
// Invalid is set, and that field and all later ones are zero.
type Fields struct {
	Rest    string
	Invalid bool
}

// Fail marks the fields as invalid.
func (f *Fields) Fail() { *f = Fields{Invalid: true} }

func (f *Fields) unsigned() uint64 {
	if f.Rest != "" && f.Rest[0] < 0x80 { // most numbers take one byte
		return uint64(f.take(1)[0])
	}
	u, n := binary.Uvarint([]byte(f.Rest[:min(len(f.Rest), binary.MaxVarintLen64)]))
	if n <= 0 {
		f.Fail()
		return 0
	}
	f.take(n)
	return u
}

// Number reads what binary.AppendUvarint wrote, which must be from least to most.
// least is not negative.
func (f *Fields) Number(least, most int64) int64 {
	v := int64(f.unsigned())
	if v < least || v > most {
		f.Fail()
		return 0
	}
	return v
}

// Signed reads what binary.AppendVarint wrote, which has the sign in its lowest bit.
func (f *Fields) Signed() int64 {
	u := f.unsigned()
	return int64(u>>1) ^ -int64(u&1)
}

// Count reads a number of items, each of which takes at least itemSize of the
// bytes that are left. A false count thus cannot cause a large allocation.
func (f *Fields) Count(itemSize int) int { return int(f.Number(0, int64(len(f.Rest)/itemSize))) }

// Text reads what AppendText wrote.
func (f *Fields) Text() string { return f.take(f.Count(1)) }

// Checksum reads four bytes, big-endian.
func (f *Fields) Checksum() uint32 {
	if s := f.take(crc32.Size); s != "" {
		return binary.BigEndian.Uint32([]byte(s))
	}
	return 0
}

func (f *Fields) take(n int) (s string) {
	if n > len(f.Rest) {
		f.Fail()
		return ""
	}
	s, f.Rest = f.Rest[:n], f.Rest[n:]
	return s
}
