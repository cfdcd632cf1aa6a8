package files

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/cmd/internal/workers"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/wzip"
)

// A namedError is one whose text starts with a file's name.
type namedError struct {
	name string
	err  error
}

func (e namedError) Error() string { return e.name + ": " + e.err.Error() }
func (e namedError) Unwrap() error { return e.err }

// About puts a file's name before err, unless err is nil or has been through About.
func About(name string, err error) error {
	if err == nil || errors.As(err, new(namedError)) {
		return err
	}
	if pathErr, ok := err.(*fs.PathError); ok && pathErr.Path == name {
		err = pathErr.Err
	}
	return namedError{name, err}
}

// A DataError says that the fault is in an input's contents, not in the system.
type DataError string

func (e DataError) Error() string { return string(e) }

func (in *Input) dataError(format string, args ...any) error {
	return About(in.Name, DataError(fmt.Sprintf(format, args...)))
}

// Salvage is the remedy for a damaged bzip2 file.
const Salvage = "'bztool recover' can save the intact blocks"

// ExplainAt words an error from decoding in as bzip2, which found valid data up to
// the byte at offset: see [bzip2.Reader.InputOffset]. It names the file, the cause,
// the place and the remedy. Other errors only get the file's name, and nil stays nil.
func (in *Input) ExplainAt(err error, offset int64) error {
	if !isBzip2Fault(err) {
		return About(in.Name, err)
	}
	if err := in.CheckBzip2(); err != nil {
		return err
	}
	var fault bzip2.StructuralError
	if errors.As(err, &fault) {
		return in.dataError("damaged after byte %d: %s; %s", offset, string(fault), Salvage)
	}
	return in.dataError("cut off, like an unfinished download: the data is whole only up to byte %d; %s", offset, Salvage)
}

// Explain is ExplainAt for a caller that does not know the offset. Unless err is a
// [*bzfile.DamageError], it decodes a regular file again to find the fault.
func (in *Input) Explain(err error) error {
	var damage *bzfile.DamageError
	switch {
	case errors.As(err, &damage):
		return in.ExplainAt(damage.Err, damage.Start/8)
	case !isBzip2Fault(err):
		return About(in.Name, err)
	case in.IsRegular() && !in.isStdin:
		config := bzip2.ReaderConfig{Concurrency: workers.Default.For(workers.Decoding)}
		z := config.NewReader(io.NewSectionReader(in.File, 0, in.Size()))
		defer z.Close()
		if _, again := z.WriteTo(io.Discard); isBzip2Fault(again) {
			return in.ExplainAt(again, z.InputOffset())
		}
		return About(in.Name, err) // the fault is not in the bzip2 layer
	}
	if err := in.CheckBzip2(); err != nil {
		return err
	}
	return in.explainRoughly(err, "; "+Salvage)
}

func isBzip2Fault(err error) bool {
	return errors.Is(err, io.ErrUnexpectedEOF) || errors.As(err, new(bzip2.StructuralError))
}

// ExplainWzip is Explain for an error from decoding in as wzip.
func (in *Input) ExplainWzip(err error) error {
	if !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, wzip.ErrCorrupt) {
		return About(in.Name, err)
	}
	if err := in.checkStart("wzip", len(WzipMagic), mayBeWzip); err != nil {
		return err
	}
	return in.explainRoughly(err, "; restore it from another copy")
}

// explainRoughly places a fault by how far the input has been read.
func (in *Input) explainRoughly(err error, remedy string) error {
	end := in.offset
	if end == 0 { // it was read through File
		end = in.Size()
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return in.dataError("cut off at byte %d, like an unfinished download%s", end, remedy)
	}
	return in.dataError("damaged before byte %d: %v%s", end, err, remedy)
}

// CheckBzip2 returns an error unless in starts with a whole bzip2 header.
func (in *Input) CheckBzip2() error {
	return in.checkStart("bzip2", stream.HeaderSize, stream.StartsStream)
}

func (in *Input) checkStart(format string, headerSize int, agrees func(head []byte) bool) error {
	head := in.Peek(headerSize)
	switch {
	case len(head) < headerSize && in.peekErr != io.EOF:
		return About(in.Name, in.peekErr)
	case len(head) == 0:
		return in.dataError("empty, like a download that failed; %s", downloadAgain)
	case !agrees(head):
		if kind := identify(in.Peek(signatureSize)); kind != "" {
			return in.dataError("not a %s file: %s", format, kind)
		}
		return in.dataError("not a %s file", format)
	case len(head) < headerSize:
		return in.dataError("cut off within the %s header; %s", format, downloadAgain)
	}
	return nil
}
