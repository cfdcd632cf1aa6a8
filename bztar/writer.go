package bztar

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
	tarindex "github.com/bzip2/bzip2/internal/tar/index"
)

// A Writer writes a .tar.bz2, and makes its index in the same pass. The archive has
// the bytes that a [tar.Writer] on a [bzip2.Writer] would write. Its methods are for
// one goroutine at a time.
type Writer struct {
	archive *tar.Writer
	lister  lister
	dst     io.Writer
	failure error // of AddDir or AddFS, after which members are missing

	closed bool
	index  *Index
	err    error // of Close
}

// NewWriter returns a Writer to w, or an error if a setting is invalid.
func NewWriter(w io.Writer, c bzip2.WriterConfig) (*Writer, error) {
	z, err := bzfile.NewWriter(w, c)
	if err != nil {
		return nil, err
	}
	writer := &Writer{lister: lister{z: z, members: new(tarindex.Builder)}, dst: w}
	writer.archive = tar.NewWriter(&writer.lister)
	return writer, nil
}

// WriteHeader starts a member, as [tar.Writer.WriteHeader] does.
func (w *Writer) WriteHeader(h *tar.Header) error {
	if w.failure != nil {
		return w.failure
	}
	return w.archive.WriteHeader(h)
}

// Write adds to the current member's data, as [tar.Writer.Write] does.
func (w *Writer) Write(p []byte) (int, error) {
	if w.failure != nil {
		return 0, w.failure
	}
	return w.archive.Write(p)
}

// Close ends the tar archive and the bzip2 stream, and leaves the destination open.
// It fails, and ends neither, if AddDir or AddFS had to stop. A second Close repeats the
// first one's result.
func (w *Writer) Close() error {
	if !w.closed {
		w.index, w.err = w.finish()
		w.closed = true
	}
	return w.err
}

func (w *Writer) finish() (*Index, error) {
	if w.failure != nil {
		return nil, w.failure
	}
	if err := w.archive.Close(); err != nil {
		return nil, err
	}
	if err := w.lister.z.Close(); err != nil {
		return nil, err
	}
	return w.lister.index(), nil
}

// Index returns the index that [BuildIndex] would give. It is nil unless Close has succeeded,
// and for an archive that is past the limits of an index, which is still written whole.
func (w *Writer) Index() *Index { return w.index }

// A lister passes an archive on, and lists its members by reading their headers back.
// The tar.Writer rounds times, picks a format and adds PAX records, so the headers
// that it was given are not those that a reader will see.
type lister struct {
	z          *bzfile.Writer
	members    *tarindex.Builder // nil once they are past the limits of an index
	reader     tarheader.Reader
	position   int64
	nextHeader int64  // the offset after the last member's padded data
	headers    []byte // from nextHeader to position
}

func (l *lister) Write(p []byte) (int, error) {
	// A tar.Writer writes a member's data apart from its headers.
	if inHeaders := min(l.position+int64(len(p))-l.nextHeader, int64(len(p))); inHeaders > 0 {
		l.headers = append(l.headers, p[len(p)-int(inHeaders):]...)
		if err := l.list(); err != nil {
			return 0, err
		}
	}
	n, err := l.z.Write(p)
	l.position += int64(n)
	return n, err
}

// list adds the member in l.headers, if they are complete.
func (l *lister) list() error {
	if len(l.headers)%tarheader.UnitSize != 0 {
		return nil
	}
	l.reader.Reset(headersOnly{bytes.NewReader(l.headers)})
	m, err := l.reader.Next()
	switch {
	case err == io.EOF, errors.Is(err, io.ErrUnexpectedEOF):
		return nil
	case err != nil:
		return err
	}
	l.nextHeader += tarheader.Padded(m.DataEnd)
	l.headers = l.headers[:0]
	if l.members == nil {
		return nil
	}
	if err := l.members.Add(m); err != nil {
		l.members = nil
	}
	return nil
}

func (l *lister) index() *Index {
	if l.members == nil {
		return nil
	}
	x, err := l.members.Index(l.z.Index())
	if err != nil {
		return nil
	}
	return &Index{*x}
}

// headersOnly is a source that ends before a member's data.
type headersOnly struct{ io.Reader }

func (headersOnly) Discard(int) (int, error) { return 0, io.EOF }
