package bzbeam

import (
	"errors"
	"io"
)

// readerAt adapts what a file system has opened. Beam promises only a Reader.
func readerAt(r io.Reader) io.ReaderAt {
	if at, ok := r.(io.ReaderAt); ok {
		return at
	}
	return &forwardReader{r: r}
}

// A forwardReader is enough of an io.ReaderAt for a Scanner, which never goes back, and
// for a look at the end of the Scanner's last block.
type forwardReader struct {
	r        io.Reader
	position int64
	recent   []byte // the bytes before position
}

// keptSize exceeds what a Scanner reads ahead, which is about one read of 1 MiB.
const keptSize = 2 << 20

func (f *forwardReader) ReadAt(p []byte, offset int64) (n int, err error) {
	if back := f.position - offset; back >= 0 && back <= int64(len(f.recent)) {
		n = copy(p, f.recent[len(f.recent)-int(back):])
	} else if err := f.skipTo(offset); err != nil {
		return 0, err
	}
	known := n
	// io.ReadFull would give the end of the file the error of a cut connection.
	for n < len(p) && err == nil {
		var read int
		read, err = f.r.Read(p[n:])
		n += read
	}
	f.position += int64(n - known)
	if len(f.recent) > 2*keptSize {
		f.recent = append(f.recent[:0], f.recent[len(f.recent)-keptSize:]...)
	}
	f.recent = append(f.recent, p[known:n]...)
	return n, err
}

func (f *forwardReader) skipTo(offset int64) (err error) {
	seeker, canSeek := f.r.(io.Seeker)
	switch {
	case canSeek:
		_, err = seeker.Seek(offset, io.SeekStart)
	case offset > f.position:
		_, err = io.CopyN(io.Discard, f.r, offset-f.position)
	default:
		err = errors.New("the file system cannot read backwards")
	}
	f.position, f.recent = offset, f.recent[:0]
	return err
}
