// Package mapped gives many small reads of a file without a system call for each,
// by mapping it into memory.
package mapped

import (
	"errors"
	"io"
	"runtime/debug"

	"golang.org/x/exp/mmap"

	"github.com/bzip2/bzip2/cmd/internal/files"
)

// ErrFault is the error of a read whose page the system could not provide.
var ErrFault = errors.New("the file was cut off while it was being read, or its device failed")

// A File is an input with random access. It is safe for concurrent use, until Close.
type File struct {
	*io.SectionReader
	mapping *mmap.ReaderAt // nil if the input is read in another way
}

// Open maps in, which was opened from path. What cannot be mapped, such as a pipe,
// it reads through [files.Input.Section].
func Open(in *files.Input, path string) (*File, error) {
	if path != "-" && in.Size() > 0 {
		if mapping, err := mmap.Open(path); err == nil {
			// The section also turns a read past the end into io.EOF.
			return &File{io.NewSectionReader(guarded{mapping}, 0, int64(mapping.Len())), mapping}, nil
		}
	}
	section, err := in.Section()
	return &File{SectionReader: section}, err
}

// Close ends the mapping. It leaves the input open.
func (f *File) Close() error {
	if f.mapping == nil {
		return nil
	}
	return f.mapping.Close()
}

// guarded turns a fault in a mapping, which would end the program, into an error.
type guarded struct{ mapping *mmap.ReaderAt }

func (g guarded) ReadAt(p []byte, offset int64) (n int, err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case interface{ Addr() uintptr }:
			n, err = 0, ErrFault
		default:
			panic(cause)
		}
	}()
	return g.mapping.ReadAt(p, offset)
}
