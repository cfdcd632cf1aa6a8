package bzfile

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/seek"
)

// Append starts a stream at the end of f, which is open for reading and writing,
// and may be empty. Closing the Writer ends the stream and leaves f open.
//
// Append first locks f, without waiting, or returns an error that wraps [ErrLocked]. The
// lock lasts until the Writer is closed, is reset or fails, or f is closed. It blocks no reader.
//
// If a crash left the last stream open, Append drops the torn tail, which is an
// unfinished header, block or footer and any zeros after it, and ends that stream. It
// never drops a block that verifies, and a crash during the repair is repaired by the
// next call. Other damage in that stream, or a file that is not bzip2, gives an error
// that wraps a [*DamageError] and leaves f untouched.
//
// A repair decodes the whole last stream. So does a last byte of zero, which one sound file
// in eight has, since it may stand for a checksum that a crash has lost. Of any other file
// that ends in a footer, Append reads only the ends. It drops zero padding, which would
// hide the new stream.
//
// If f is truncated, as by logrotate's copytruncate, or a writer that has no lock adds to
// it, the Writer writes nothing more and returns an error that says so. Call Append again,
// and write again what was not yet flushed.
func Append(f *os.File, c bzip2.WriterConfig) (*bzip2.Writer, error) {
	dst := &logDestination{file: f}
	unlockAtEnd := stream.Hooks{Footer: func(int64) { dst.lock.release() }, Reset: dst.lock.release}
	z, err := c.NewWriter(stream.Hooked{Writer: dst, Hooks: unlockAtEnd})
	if err != nil {
		return nil, err
	}
	if err := dst.open(); err != nil {
		dst.lock.release()
		return nil, fmt.Errorf("bzfile: cannot append to %s: %w", f.Name(), err)
	}
	return z, nil
}

// open locks the file, repairs its end, and moves there.
func (d *logDestination) open() error {
	info, err := d.file.Stat()
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return errors.New("it is not a regular file")
	}
	if err := d.lock.acquire(d.file); err != nil {
		return err
	}
	d.size, err = repair(d.file)
	return err
}

// repair makes f empty, or end in a footer. It returns the new size.
func repair(f *os.File) (int64, error) {
	size, err := f.Seek(0, io.SeekEnd)
	if err != nil {
		return 0, err
	}
	end, err := seek.SoundEnd(f, size, newDamage)
	switch {
	case err != nil:
		return 0, err
	case end.Level != 0:
		return endStream(f, end)
	case end.Offset/8 < size:
		return end.Offset / 8, replaceTail(f, end.Offset, nil)
	}
	return size, nil
}

// endStream replaces all that follows the last block by a footer, and returns the new size.
func endStream(f *os.File, end stream.State) (int64, error) {
	footer, err := seek.FooterAt(f, end.Offset, end.Sum)
	if err != nil {
		return 0, err
	}
	return end.Offset/8 + int64(len(footer)), replaceTail(f, end.Offset, footer)
}

// replaceTail cuts f off at a bit offset, and writes tail from the byte of that bit on.
// At each moment the file holds all bits before it, followed by a torn tail at worst.
func replaceTail(f *os.File, offset int64, tail []byte) error {
	// A file in append mode refuses WriteAt, and on Windows also Truncate.
	if _, err := f.WriteAt(nil, 0); err != nil {
		f, err = reopen(f)
		if err != nil {
			return fmt.Errorf("it is open with O_APPEND, and cannot be opened again for the repair: %w", err)
		}
		defer f.Close()
	}
	if err := f.Truncate(seek.BytesFor(offset)); err != nil {
		return err
	}
	// If later writes reached the disk first, a crash could leave old bytes after
	// them, which would be damage and not a torn tail.
	if err := f.Sync(); err != nil || len(tail) == 0 {
		return err
	}
	if _, err := f.WriteAt(tail, offset/8); err != nil {
		return err
	}
	return f.Sync()
}

// reopen opens f for writing at any offset.
func reopen(f *os.File) (*os.File, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	again, err := os.OpenFile(f.Name(), os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	if now, _ := again.Stat(); !os.SameFile(info, now) {
		again.Close()
		return nil, errors.New("its name is now another file's")
	}
	return again, nil
}
