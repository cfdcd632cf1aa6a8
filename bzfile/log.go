package bzfile

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/seek"
)

// A logDestination is the file under a Writer from Append. It writes only where Append
// or its own last write has left the file's end. Blocks written after logrotate's
// copytruncate would have no header, and a header inside another writer's stream would
// hide all that follows. The lock keeps out other writers only where there are locks.
type logDestination struct {
	file    *os.File
	lock    logLock
	size    int64 // as Append or the last write left it
	started bool  // the stream's header is written
}

var (
	errTruncated   = errors.New("it was truncated, as by log rotation")
	errOtherWriter = errors.New("another writer has added to it")
)

func (d *logDestination) Write(p []byte) (n int, err error) {
	size, err := d.file.Seek(0, io.SeekEnd)
	switch {
	case err != nil:
	case size == d.size, size == 0 && !d.started: // a new stream needs nothing of what was there
		n, err = d.writeAtEnd(p, size)
	case size < d.size:
		err = d.refusal(errTruncated)
	default:
		err = d.refusal(errOtherWriter)
	}
	if err != nil {
		d.lock.release() // a Writer's error is final
	}
	return n, err
}

// writeAtEnd writes p to a file that had size bytes a moment ago. If the file was
// emptied or added to in that moment, it takes p back.
func (d *logDestination) writeAtEnd(p []byte, size int64) (int, error) {
	n, err := d.file.Write(p)
	d.size, d.started = size+int64(n), true
	if err != nil {
		return n, err
	}
	end, err := d.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return n, err
	}
	var header [stream.HeaderSize]byte
	read, err := d.file.ReadAt(header[:], 0)
	switch {
	case err != nil && err != io.EOF:
		return n, err
	case read < len(header) || !stream.StartsStream(header[:]):
		return 0, d.refusal(errors.Join(errTruncated, d.emptyAgain(n)))
	case end > d.size:
		return 0, d.refusal(errors.Join(errOtherWriter, d.takeBack(n, end)))
	}
	return n, nil
}

// emptyAgain empties the file if all that it holds is the last n bytes written. With
// O_APPEND they are at its start. Without, they follow a hole of its old size.
func (d *logDestination) emptyAgain(n int) error {
	size, err := d.file.Seek(0, io.SeekEnd)
	if err != nil || size < int64(n) {
		return err
	}
	if before, err := seek.SizeWithoutZeros(d.file, size-int64(n)); err != nil || before > 0 {
		return err
	}
	return replaceTail(d.file, 0, nil)
}

// takeBack removes the n bytes that were written up to end, unless others follow them.
func (d *logDestination) takeBack(n int, end int64) error {
	size, err := d.file.Seek(0, io.SeekEnd)
	if err != nil || size != end {
		return err
	}
	return replaceTail(d.file, 8*(end-int64(n)), nil)
}

func (d *logDestination) refusal(cause error) error {
	return fmt.Errorf("bzfile: cannot continue the stream in %s: %w; call Append again", d.file.Name(), cause)
}
