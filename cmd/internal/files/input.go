package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// A sourceFile is a command's input: a named file, or standard input for "-".
type sourceFile struct {
	io.ReadCloser
	name string
	file *os.File // nil if standard input is not a file
}

func openSourceFile(c console, path string) (*sourceFile, error) {
	if path == "-" {
		file, _ := c.in.(*os.File)
		return &sourceFile{io.NopCloser(c.in), "standard input", file}, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	return &sourceFile{file, path, file}, nil
}

// size returns 0 if it is not known.
func (s *sourceFile) size() int64 {
	if info, err := s.file.Stat(); err == nil {
		return info.Size()
	}
	return 0
}

// blame names the file in an error from decoding it.
func (s *sourceFile) blame(err error) error {
	if errors.As(err, new(*fs.PathError)) {
		return err
	}
	return fmt.Errorf("%s: %w", s.name, err)
}
