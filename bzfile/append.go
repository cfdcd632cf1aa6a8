package bzfile

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/bitbuf"
	"github.com/bzip2/bzip2/internal/stream"
)

// Append starts a stream at the end of f, which is open for reading and writing,
// and may be empty. Closing the Writer ends the stream and leaves f open. Only one
// writer may append at a time.
//
// If a crash left the last stream open, Append first drops the torn tail, which is an
// unfinished header, block or footer and any zeros after it, and ends that stream. It
// never drops a block that verifies, and a crash during the repair is repaired by the
// next call. Other damage in that stream, or a file that is not bzip2, gives an error
// that wraps a [*DamageError] and leaves f untouched.
//
// A repair decodes the whole last stream. Of a file that ends in a footer, Append reads
// only the ends, and does not look for damage. It drops zero padding, which would hide
// the new stream. Final zeros may also be a checksum that a crash has lost, so they make
// it verify the last stream, with one exception: a stream over 64 KiB is taken as sound
// if only the footer's last byte is zero, and that byte does not start a 512-byte sector.
//
// If f is truncated, as by logrotate's copytruncate, or another writer adds to it, the
// Writer writes nothing more and returns an error that says so. Call Append again, and
// write again what was not yet flushed.
func Append(f *os.File, c bzip2.WriterConfig) (*bzip2.Writer, error) {
	dst := &logDestination{file: f}
	z, err := c.NewWriter(dst)
	if err != nil {
		return nil, err
	}
	dst.size, err = prepareToAppend(f)
	if err != nil {
		return nil, fmt.Errorf("bzfile: cannot append to %s: %w", f.Name(), err)
	}
	return z, nil
}

// prepareToAppend repairs f's end, moves there, and returns that offset.
func prepareToAppend(f *os.File) (int64, error) {
	info, err := f.Stat()
	if err != nil {
		return 0, err
	}
	if !info.Mode().IsRegular() {
		return 0, errors.New("it is not a regular file")
	}
	end, err := soundEnd(f, info.Size())
	switch {
	case err != nil:
	case end.Level != 0:
		err = endStream(f, info, end)
	case end.Offset/8 < info.Size():
		err = truncate(f, end.Offset/8)
	}
	if err != nil {
		return 0, err
	}
	return f.Seek(0, io.SeekEnd)
}

// endStream replaces all that follows the last block by a footer. At each moment
// the file holds that block whole, followed by a torn tail at worst.
func endStream(f *os.File, info os.FileInfo, end stream.State) error {
	footer, err := footerAt(f, end.Offset, end.Sum)
	if err != nil {
		return err
	}

	// The footer starts in the block's last byte. A file in append mode, which refuses
	// WriteAt, could rewrite that byte only by first cutting it off.
	if _, err := f.WriteAt(nil, 0); err != nil {
		f, err = reopen(f.Name(), info)
		if err != nil {
			return err
		}
		defer f.Close()
	}
	if err := truncate(f, bytesFor(end.Offset)); err != nil {
		return err
	}
	if _, err := f.WriteAt(footer, end.Offset/8); err != nil {
		return err
	}
	return f.Sync()
}

// footerAt returns the bytes of a footer that starts at a bit offset of r. The first
// has the bits of r that come before it.
func footerAt(r io.ReaderAt, start int64, sum stream.Checksum) ([]byte, error) {
	var footer bitbuf.Buffer
	if shared := uint8(start % 8); shared > 0 {
		var last [1]byte
		if _, err := r.ReadAt(last[:], start/8); err != nil {
			return nil, err
		}
		footer.WriteBits(uint64(last[0]>>(8-shared)), shared)
	}
	stream.WriteFooter(&footer.Writer, sum)
	return footer.Bytes(), nil
}

// truncate waits for the disk. If later writes got there first, a crash could leave
// old bytes after them, which would be damage and not a torn tail.
func truncate(f *os.File, size int64) error {
	if err := f.Truncate(size); err != nil {
		return err
	}
	return f.Sync()
}

// reopen opens the file that info describes for writing at any offset.
func reopen(name string, info os.FileInfo) (*os.File, error) {
	f, err := os.OpenFile(name, os.O_WRONLY, 0)
	if err == nil {
		if now, _ := f.Stat(); os.SameFile(info, now) {
			return f, nil
		}
		f.Close()
		err = errors.New("its name is now another file's")
	}
	return nil, fmt.Errorf("it is open with O_APPEND, and cannot be opened again for the repair: %w", err)
}
