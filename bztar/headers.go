package bztar

import (
	"archive/tar"
	"bytes"
	"io"
	"slices"
)

// A headerReader reads the headers of one member at a time, and keeps their bytes.
type headerReader struct {
	raw    []byte
	header tar.Header
	pax    map[string]string // reused for header.PAXRecords
	src    io.Reader
}

// next reads from src up to the start of a member's data. The result and r.raw are
// valid until the next call. The error is io.EOF at the archive's end.
func (r *headerReader) next(src io.Reader) (*tar.Header, error) {
	r.raw, r.src = r.raw[:0], src
	if r.readPlain() {
		return &r.header, nil
	}
	h, err := tar.NewReader(io.MultiReader(bytes.NewReader(r.raw), r)).Next()
	if err == tar.ErrInsecurePath { // if GODEBUG asks for it; the FS keeps names inside
		err = nil
	}
	return h, err
}

// Read passes src on to archive/tar.
func (r *headerReader) Read(p []byte) (int, error) {
	if len(r.raw)+len(p) > maxHeaderSize {
		return 0, errHeaderSize
	}
	n, err := r.src.Read(p)
	r.raw = append(r.raw, p[:n]...)
	return n, err
}

// unit returns the next unit, or nil. The sources repeat their errors, so archive/tar
// will meet the cause.
func (r *headerReader) unit() []byte {
	start := len(r.raw)
	r.raw = slices.Grow(r.raw, unitSize)
	n, err := io.ReadFull(r.src, r.raw[start:start+unitSize])
	if r.raw = r.raw[:start+n]; err != nil {
		return nil
	}
	return r.raw[start:]
}

func (r *headerReader) readPlainUnit() bool {
	unit := r.unit()
	if unit == nil {
		return false
	}
	plain, ok := asPlain(unit)
	return ok && plain.parse(&r.header)
}

// readPlain sets r.header, unless the member needs archive/tar. It never reads further
// than that would.
func (r *headerReader) readPlain() bool {
	h := &r.header
	if !r.readPlainUnit() {
		return false
	}
	if h.Typeflag == tar.TypeXHeader && h.Size > 0 && h.Size <= unitSize {
		size, format := int(h.Size), h.Format
		if r.unit() == nil || !r.readPlainUnit() {
			return false
		}
		if clear(r.pax); r.pax == nil {
			r.pax = map[string]string{}
		}
		if h.PAXRecords = r.pax; !applyPlainPAX(h, string(r.raw[unitSize:][:size])) {
			return false
		}
		if format == tar.FormatUSTAR && h.Format == tar.FormatUSTAR {
			h.Format = tar.FormatPAX
		} else {
			h.Format = tar.FormatUnknown
		}
	}
	return h.Typeflag == tar.TypeReg || h.Typeflag == tar.TypeDir || h.Typeflag == tar.TypeSymlink || h.Typeflag == tar.TypeLink
}
