package files

import (
	"errors"
	"io"
	"runtime/debug"

	"golang.org/x/exp/mmap"
)

// errFault is the error of a read whose page the system could not provide.
var errFault = errors.New("the file was cut off while it was being read, or its device failed")

// A Mapping gives many small reads of an input without a system call for each. It is safe
// for concurrent use, until Close.
type Mapping struct {
	*io.SectionReader
	mapping *mmap.ReaderAt // nil if the input is read in another way
}

// Map maps in, which was opened from path. What cannot be mapped, such as a pipe,
// it reads through [Input.Section].
func (in *Input) Map(path string) (*Mapping, error) {
	if path != "-" && in.Size() > 0 {
		if mapping, err := mmap.Open(path); err == nil {
			// The section also turns a read past the end into io.EOF.
			return &Mapping{io.NewSectionReader(guarded{mapping}, 0, int64(mapping.Len())), mapping}, nil
		}
	}
	section, err := in.Section()
	return &Mapping{SectionReader: section}, err
}

// Close ends the mapping. It leaves the input open.
func (f *Mapping) Close() error {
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
			n, err = 0, errFault
		default:
			panic(cause)
		}
	}()
	return g.mapping.ReadAt(p, offset)
}
