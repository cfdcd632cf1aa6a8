//go:build !unix

package safefile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
	"time"
)

var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}

type attributes struct {
	mode     fs.FileMode
	modified time.Time
}

func readAttributes(f *os.File) (*attributes, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	return &attributes{info.Mode(), info.ModTime()}, nil
}

// apply does what the user and the file system allow.
func (a *attributes) apply(f *os.File) {
	_ = os.Chtimes(f.Name(), time.Time{}, a.modified)
	_ = f.Chmod(a.mode)
}

func sharesGroup(*os.File, []fs.FileInfo) bool { return true }

// cannotSync reports whether err only says that the file system has no sync.
func cannotSync(err error) bool { return errors.Is(err, errors.ErrUnsupported) }

// syncFolder does nothing: only Unix can sync a folder.
func syncFolder(string) error { return nil }
