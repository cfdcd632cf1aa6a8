//go:build !unix

package safefile

import (
	"io/fs"
	"os"
	"time"
)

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
	_ = sys.Chtimes(f.Name(), time.Time{}, a.modified)
	_ = sys.Chmod(f, a.mode)
}

func (*attributes) applyOwner(*os.File) {}

func sharesGroup(*os.File, []fs.FileInfo) bool { return true }
