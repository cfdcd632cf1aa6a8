package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/bzip2/bzip2"
)

// These wrappers say what follows from an error, as it does in bzip2. Any other
// error skips its file, with status 1.
type (
	// A dataError gives status 2.
	dataError struct{ error }

	// A fatalError comes in the middle of a file. Unless files are only being
	// tested, the remaining ones are left alone.
	fatalError struct{ error }

	// An unsuitableError is for a file that a wildcard may have caught by the
	// way. The flag -q hides it.
	unsuitableError struct{ error }
)

func (e fatalError) Unwrap() error { return e.error }

// about puts a file's name before err, unless err is nil.
func about(name string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := err.(*fs.PathError); ok && pathErr.Path == name {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// explainFailure words an error of a Reader that found valid data up to offset.
func explainFailure(err error, offset int64) error {
	var fault bzip2.StructuralError
	switch {
	case errors.As(err, &fault):
		err = dataError{fmt.Errorf("damaged after byte %d: %s; 'bztool recover' can save the intact blocks", offset, string(fault))}
	case errors.Is(err, io.ErrUnexpectedEOF) && offset == 0:
		err = dataError{errors.New("empty, or cut off within the bzip2 header")}
	case errors.Is(err, io.ErrUnexpectedEOF):
		err = dataError{fmt.Errorf("cut off: the data is whole only up to byte %d", offset)}
	}
	return fatalError{err}
}

// otherFormats are those that are most often mistaken for bzip2.
var otherFormats = []struct{ signature, name, tool string }{
	{"\x1f\x8b", "gzip", "gunzip"},
	{"\xfd7zXZ\x00", "xz", "unxz"},
	{"\x28\xb5\x2f\xfd", "zstd", "unzstd"},
	{"\x50\x2a\x4d\x18", "zstd", "unzstd"}, // a skippable frame, as pzstd writes first
	{"PK\x03\x04", "zip", "unzip"},
	{"PK\x05\x06", "zip", "unzip"}, // empty
	{"PK\x07\x08", "zip", "unzip"}, // split
	{"7z\xbc\xaf\x27\x1c", "7z", "7z x"},
}

// headSize is the length of the longest signature.
const headSize = 6

// mayBeBzip2 reports whether head agrees with a bzip2 header as far as it goes.
func mayBeBzip2(head []byte) bool {
	const signature = "BZh"
	if len(head) <= len(signature) {
		return string(head) == signature[:len(head)]
	}
	level := head[len(signature)]
	return bytes.HasPrefix(head, []byte(signature)) && level >= '1' && level <= '9'
}

// notBzip2 returns the error for input that starts with head.
func notBzip2(head []byte) error {
	text := "not a bzip2 file"
	for _, format := range otherFormats {
		if bytes.HasPrefix(head, []byte(format.signature)) {
			text += fmt.Sprintf(": it is in %s format; try '%s'", format.name, format.tool)
		}
	}
	return dataError{errors.New(text)}
}
