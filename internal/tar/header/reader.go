package header

import (
	"archive/tar"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/bzip2/bzip2"
)

// A Source is the data of an archive. A *bufio.Reader is one.
type Source interface {
	io.Reader

	// Discard skips n bytes, or else says why it could not.
	Discard(n int) (discarded int, err error)
}

// A Reader reads an archive in sequence. It reads nothing before it is needed.
//
// A fault of the archive gives an error that wraps tar.ErrHeader, or that wraps
// io.ErrUnexpectedEOF if it is cut off. The source's errors are passed on unchanged,
// except for bzip2.ErrTrailingData. No call may follow an error, other than Reset.
type Reader struct {
	src    Source
	offset int64
	count  int // of the members so far
	member Member
	buffer []byte

	global   overrides
	extended extended
}

// extended holds the headers that were read for the next member.
type extended struct {
	longName, longLink string
	hasRecords         bool
	records            map[string]string // reused for each member
}

// errInterrupted stands for ErrTrailingData where members may be missing.
const errInterrupted = bzip2.StructuralError("trailing data before the end of the tar archive")

var (
	errCutOff = fmt.Errorf("%w", io.ErrUnexpectedEOF) // unlike that of the source
	errSize   = fmt.Errorf("%w: the size is out of range", tar.ErrHeader)
)

// NewReader returns a Reader of src.
func NewReader(src Source) *Reader { return &Reader{src: src} }

// Reset makes r go on with the headers that src starts with, at offset 0. Global
// records stay in force.
func (r *Reader) Reset(src Source) {
	r.src, r.offset, r.member = src, 0, Member{}
	r.extended = extended{records: r.extended.records}
}

// Offset returns how many bytes of the archive r has consumed.
func (r *Reader) Offset() int64 { return r.offset }

// Next skips what is left of the current member, and returns the next one or io.EOF.
// The result and its PAXRecords are valid until the next call.
//
// Like archive/tar, it returns a global header as a member.
func (r *Reader) Next() (*Member, error) {
	err := r.skipData()
	if err == nil {
		err = r.readHeaders()
	}
	if err != nil {
		return nil, r.explain(err)
	}
	r.count++
	return &r.member, nil
}

// Read reads the current member's data. That of a sparse file lacks the holes.
func (r *Reader) Read(p []byte) (int, error) {
	left := r.member.DataEnd - r.offset
	if left <= 0 {
		return 0, io.EOF
	}
	n, err := r.fill(p[:min(int64(len(p)), left)])
	return n, r.explain(err)
}

// explain says where a fault of the archive lies.
func (r *Reader) explain(err error) error {
	switch {
	case err == bzip2.ErrTrailingData:
		return errInterrupted
	case err != errCutOff && !errors.Is(err, tar.ErrHeader):
		return err
	case r.count == 0:
		return fmt.Errorf("bztar: the data is not a tar archive: %w", err)
	}
	return fmt.Errorf("bztar: the tar archive is invalid after member %d: %w", r.count, err)
}

// fill is io.ReadFull, but gives errCutOff at the source's end.
func (r *Reader) fill(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var read int
		read, err = r.src.Read(p[n:])
		n += read
	}
	r.offset += int64(n)
	switch {
	case n == len(p):
		return n, nil
	case err == io.EOF:
		return n, errCutOff
	}
	return n, err
}

// skipData moves to the next header. The archive may end within the padding.
func (r *Reader) skipData() error {
	for next := Padded(r.member.DataEnd); r.offset < next; {
		n, err := r.src.Discard(int(min(next-r.offset, math.MaxInt32)))
		r.offset += int64(n)
		if err == io.EOF && r.offset < r.member.DataEnd {
			return errCutOff
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readHeaderBytes returns the next size bytes, which are valid until the next call.
// With an error it returns those that there were.
func (r *Reader) readHeaderBytes(size int64) ([]byte, error) {
	if size > MaxHeaderSize-(r.offset-r.member.Start) {
		return nil, ErrHeaderSize
	}
	r.buffer = r.buffer[:0]
	for have := 0; have < int(size); have = len(r.buffer) {
		// The buffer doubles as data arrives, so that a false size costs little.
		more := min(int(size)-have, max(have, UnitSize))
		r.buffer = slices.Grow(r.buffer, more)
		n, err := r.fill(r.buffer[have : have+more])
		r.buffer = r.buffer[:have+n]
		if err != nil {
			return r.buffer, err
		}
	}
	return r.buffer, nil
}

func (r *Reader) readUnit() (unit, error) {
	b, err := r.readHeaderBytes(UnitSize)
	return unit(b), err
}

var zeroUnit [UnitSize]byte

// readHeader reads one header into r.member. As in GNU tar, one unit of zeros ends
// the archive. Finish looks at what follows.
func (r *Reader) readHeader() (unit, error) {
	b, err := r.readHeaderBytes(UnitSize)
	if bytes.Equal(b, zeroUnit[:]) || r.isShortEnd(b, err) {
		return "", io.EOF
	}
	if err != nil {
		return "", err
	}
	u, h := unit(b), &r.member.Header
	ok, nonASCII := checksumMatches(b)
	if !ok || !u.parse(h) {
		return "", tar.ErrHeader
	}
	if nonASCII > 0 {
		h.Format &^= tar.FormatUSTAR | tar.FormatPAX
	}
	return u, nil
}

// isShortEnd reports whether the last bytes of the data, which are less than a unit,
// end the archive. They do not if they may be the start of a member's name.
func (r *Reader) isShortEnd(b []byte, err error) bool {
	switch {
	case r.offset-int64(len(b)) > r.member.Start: // an extended header announced a member
		return false
	case len(b) == 0:
		return err == errCutOff
	case err != errCutOff && err != bzip2.ErrTrailingData:
		return false
	}
	return r.count > 0 && (b[0] == 0 || len(bytes.TrimSpace(b)) == 0)
}

// readHeaders reads up to the data of the next member.
func (r *Reader) readHeaders() error {
	m := &r.member
	m.Start, m.Fragments = r.offset, nil
	formats := tar.FormatUSTAR | tar.FormatPAX | tar.FormatGNU // those that fit all its headers
	for {
		u, err := r.readHeader()
		if err != nil {
			return err
		}
		formats &= m.Format
		switch m.Typeflag {
		case tar.TypeXHeader, typeSolarisExtended:
			formats &= tar.FormatPAX
			err = r.readRecords()
		case tar.TypeGNULongName:
			formats &= tar.FormatGNU
			r.extended.longName, err = r.readLongName()
		case tar.TypeGNULongLink:
			formats &= tar.FormatGNU
			r.extended.longLink, err = r.readLongName()
		case tar.TypeXGlobalHeader:
			m.Format = formats & tar.FormatPAX
			return r.readGlobalRecords()
		default:
			m.Format = formats
			return r.finishMember(u)
		}
		if err != nil {
			return err
		}
	}
}

// readExtension returns the data of the extended header in r.member.
func (r *Reader) readExtension() (string, error) {
	size := r.member.Size
	if size < 0 {
		return "", errSize
	}
	b, err := r.readHeaderBytes(Padded(min(size, MaxHeaderSize)))
	if err != nil {
		return "", err
	}
	return string(b[:size]), nil
}

func (r *Reader) readLongName() (string, error) {
	text, err := r.readExtension()
	return beforeNUL(text), err
}

func (r *Reader) readRecords() error {
	text, err := r.readExtension()
	if err != nil {
		return err
	}
	// Clearing a map takes as long as it was ever large.
	const mostReused = 8
	e := &r.extended
	if e.records == nil || len(e.records) > mostReused {
		e.records = map[string]string{}
	}
	clear(e.records)
	e.hasRecords = true
	return parseRecords(e.records, text)
}

func (r *Reader) readGlobalRecords() error {
	text, err := r.readExtension()
	if err != nil {
		return err
	}
	records := map[string]string{}
	if err := parseRecords(records, text); err != nil {
		return err
	}
	r.global, _ = parseOverrides(records) // a bad default is no reason to lose every member
	m := &r.member
	m.Header = tar.Header{Name: cmp.Or(r.global.name.value, m.Name), Typeflag: m.Typeflag, PAXRecords: records, Format: m.Format}
	end := r.offset - Padded(int64(len(text))) + int64(len(text))
	m.DataStart, m.DataEnd = end, end
	return nil
}

// finishMember applies the extended headers to the member whose own header is u.
func (r *Reader) finishMember(u unit) error {
	m, e := &r.member, r.extended
	r.extended = extended{records: e.records}
	m.Name, m.Linkname = cmp.Or(e.longName, m.Name), cmp.Or(e.longLink, m.Linkname)
	r.global.applyTo(&m.Header)
	if e.hasRecords {
		own, err := parseOverrides(e.records)
		if err != nil {
			return err
		}
		own.applyTo(&m.Header)
		m.PAXRecords = e.records
	}
	if m.Typeflag == 0 { // Version 7 had no flags for files and directories
		m.Typeflag = tar.TypeReg
		if strings.HasSuffix(m.Name, "/") {
			m.Typeflag = tar.TypeDir
		}
	}

	m.DataEnd = r.offset
	if HasData(m.Typeflag) {
		if m.Size < 0 || m.Size > MaxOffset-r.offset {
			return errSize
		}
		m.DataEnd += m.Size
	}
	if err := r.readSparseMap(u); err != nil {
		return err
	}
	m.DataStart = r.offset
	if m.Format == tar.FormatUSTAR|tar.FormatPAX {
		m.Format = tar.FormatUSTAR
	}
	return nil
}
