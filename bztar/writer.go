package bztar

import (
	"archive/tar"
	"bytes"
	"io"
	"io/fs"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
)

// A Writer writes a .tar.bz2, and makes its index in the same pass. The archive has
// the bytes that a [tar.Writer] on a [bzip2.Writer] would write. Its methods are for
// one goroutine at a time.
type Writer struct {
	archive *tar.Writer
	lister  lister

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
	writer := &Writer{lister: lister{z: z}}
	writer.archive = tar.NewWriter(&writer.lister)
	return writer, nil
}

// WriteHeader starts a member, as [tar.Writer.WriteHeader] does.
func (w *Writer) WriteHeader(h *tar.Header) error { return w.archive.WriteHeader(h) }

// Write adds to the current member's data, as [tar.Writer.Write] does.
func (w *Writer) Write(p []byte) (int, error) { return w.archive.Write(p) }

// AddFS adds all files of fsys, as [tar.Writer.AddFS] does.
func (w *Writer) AddFS(fsys fs.FS) error { return w.archive.AddFS(fsys) }

// Close ends the tar archive and the bzip2 stream, and leaves the destination open.
// A second Close repeats the first one's result.
func (w *Writer) Close() error {
	if !w.closed {
		w.index, w.err = w.finish()
		w.closed = true
	}
	return w.err
}

func (w *Writer) finish() (*Index, error) {
	if err := w.archive.Close(); err != nil {
		return nil, err
	}
	if err := w.lister.z.Close(); err != nil {
		return nil, err
	}
	blocks, err := w.lister.z.Index().MarshalBinary()
	if err != nil {
		return nil, err
	}
	return newIndex(blocks, w.lister.members.records.String(), w.lister.members.count)
}

// Index returns the index that [BuildIndex] would give, or nil unless Close has succeeded.
func (w *Writer) Index() *Index { return w.index }

// A lister passes an archive on, and lists its members by reading their headers back.
// The tar.Writer rounds times, picks a format and adds PAX records, so the headers
// that it was given are not those that a reader will see.
type lister struct {
	z        *bzfile.Writer
	members  tableBuilder
	reader   headerReader
	position int64
	headers  []byte // from members.nextHeader to position
}

func (l *lister) Write(p []byte) (int, error) {
	// A tar.Writer writes a member's data apart from its headers.
	if inHeaders := min(l.position+int64(len(p))-l.members.nextHeader, int64(len(p))); inHeaders > 0 {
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
	h, err := l.reader.next(bytes.NewReader(l.headers))
	switch err {
	case io.EOF, io.ErrUnexpectedEOF:
		return nil
	case nil:
		err = l.members.add(h, l.headers)
		l.headers = l.headers[:0]
	}
	return err
}
