// Package files is how every command opens an input, creates an output from it,
// and explains a failure to read it. Package conformance tests the result.
package files

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/bzip2/bzip2/cmd/internal/safefile"
	"github.com/bzip2/bzip2/internal/codec/stream"
)

// ErrDirectory is the cause when an input is a directory.
var ErrDirectory = errors.New("is a directory")

// headSize is how much of an input's start is kept to name its format. The
// signature that lies furthest in is tar's, at byte 257.
const headSize = 512

// An Input is an open file, or standard input.
type Input struct {
	Name string      // for messages
	File *os.File    // nil if standard input is not a file, as in tests
	Info fs.FileInfo // as it was on opening; nil if File is

	access  safefile.Source // of a regular file, as it was on opening
	source  io.Reader
	isStdin bool
	isLive  bool   // source reports its pauses
	head    []byte // the first bytes taken from source
	offset  int64  // how many bytes Read has returned; less than len(head) after Peek
	peekErr error  // what ended Peek, for Read to return after head
}

// Open opens the file at path, which may be anything but a directory.
func Open(path string) (*Input, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, About(path, err)
	}
	in := &Input{Name: path, File: f, source: f}
	if err := in.stat(); err != nil {
		f.Close()
		return nil, err
	}
	return in, nil
}

// Stdin returns standard input, r, as an Input. Close leaves r open.
func Stdin(r io.Reader, name string) (*Input, error) {
	in := &Input{Name: name, source: r, isStdin: true}
	in.File, _ = r.(*os.File)
	if in.File != nil {
		if err := in.stat(); err != nil {
			return nil, err
		}
	}
	return in, nil
}

func (in *Input) stat() (err error) {
	in.Info, err = in.File.Stat()
	if err == nil && in.Info.IsDir() {
		err = ErrDirectory
	}
	if in.IsRegular() {
		in.access = safefile.NewSource(in.File, in.Info)
	}
	return About(in.Name, err)
}

// Close closes a file that Open opened.
func (in *Input) Close() error {
	if in.isStdin {
		return nil
	}
	return in.File.Close()
}

// IsRegular reports whether in is a regular file, not a pipe or a device.
func (in *Input) IsRegular() bool { return in.Info != nil && in.Info.Mode().IsRegular() }

// Size returns the length of a regular file, and 0 for any other input.
func (in *Input) Size() int64 {
	if !in.IsRegular() {
		return 0
	}
	return in.Info.Size()
}

// ReportPauses makes Read return 0, nil when a pipe or a device has nothing for a
// moment. A bzip2.Reader with workers then delivers the blocks that it has.
func (in *Input) ReportPauses() {
	if !in.IsRegular() {
		in.source, in.isLive = stream.NewLive(in.source), true
	}
}

// Seek only tells the offset, and only of an input that never stalls without notice.
// That is how a bzip2.Reader knows that it may read ahead to keep its workers busy.
func (in *Input) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent || (!in.IsRegular() && !in.isLive) {
		return 0, errors.ErrUnsupported
	}
	return in.offset, nil
}

// Read reads the input in sequence, and keeps its first bytes for Explain.
func (in *Input) Read(p []byte) (n int, err error) {
	switch {
	case in.offset < int64(len(in.head)):
		n = copy(p, in.head[in.offset:])
	case in.peekErr != nil:
		err = in.peekErr
	default:
		n, err = in.source.Read(p)
		in.head = append(in.head, p[:min(n, headSize-len(in.head))]...)
	}
	in.offset += int64(n)
	return n, err
}

// Peek returns the input's first bytes, without consuming any. It waits for at
// least n, up to 512, and returns fewer only if the input ends or fails.
func (in *Input) Peek(n int) []byte {
	for len(in.head) < min(n, headSize) && in.peekErr == nil {
		more := make([]byte, headSize-len(in.head))
		var count int
		count, in.peekErr = in.source.Read(more)
		in.head = append(in.head, more[:count]...)
	}
	return in.head
}

// Section gives random access to the input, in place of Read. A pipe is read into
// memory, as is a file that claims to be empty, like those in /proc.
func (in *Input) Section() (*io.SectionReader, error) {
	if in.Size() > 0 && !in.isStdin { // standard input may not be at its start
		return io.NewSectionReader(in.File, 0, in.Size()), nil
	}
	data, err := io.ReadAll(in)
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), About(in.Name, err)
}
