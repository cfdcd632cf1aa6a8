package bzfile

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/bzip2/bzip2/internal/stream"
)

// A logDestination is the file under a Writer from Append. It refuses to continue a
// stream whose start is gone, as after logrotate's copytruncate. Blocks written
// then would make a file with no header, which neither a Reader nor Append takes.
type logDestination struct {
	file    *os.File
	size    int64 // as Append or the last write left it
	started bool  // the stream's header is written
}

var (
	errTruncated   = errors.New("it was truncated, as by log rotation")
	errOtherWriter = errors.New("another writer has added to it")
)

func (d *logDestination) Write(p []byte) (int, error) {
	size, err := d.file.Seek(0, io.SeekEnd)
	switch {
	case err != nil:
		return 0, err
	case !d.started && (size == 0 || size > d.size):
		// A new stream needs nothing of what was there.
	case size < d.size:
		return 0, d.refusal(errTruncated)
	case size > d.size:
		return 0, d.refusal(errOtherWriter)
	}
	return d.writeAtEnd(p, size)
}

// writeAtEnd writes p to a file that had size bytes a moment ago. If the file was
// emptied in that moment, it takes p back.
func (d *logDestination) writeAtEnd(p []byte, size int64) (int, error) {
	n, err := d.file.Write(p)
	d.size, d.started = size+int64(n), true
	if err != nil {
		return n, err
	}
	var header [stream.HeaderSize]byte
	read, err := d.file.ReadAt(header[:], 0)
	switch {
	case err != nil && err != io.EOF:
		return n, err
	case read == len(header) && stream.StartsStream(header[:]):
		return n, nil
	}
	return 0, d.refusal(errors.Join(errTruncated, d.takeBack(n)))
}

// takeBack empties the file if all that it holds is the last n bytes written. With
// O_APPEND they are at its start. Without, they follow a hole of its old size.
func (d *logDestination) takeBack(n int) error {
	size, err := d.file.Seek(0, io.SeekEnd)
	if err != nil || size < int64(n) {
		return err
	}
	before := ending{r: d.file, size: size - int64(n)}
	if err := before.skipZeros(); err != nil || before.nonzero > 0 {
		return err
	}
	return d.file.Truncate(0)
}

func (d *logDestination) refusal(cause error) error {
	return fmt.Errorf("bzfile: cannot continue the stream in %s: %w; call Append again", d.file.Name(), cause)
}
