//go:build !unix

package safefile

import (
	"io/fs"
	"os"
	"time"
)

type attributes struct {
	mode     fs.FileMode
	accessed time.Time // zero, which leaves it as it is
	modified time.Time
}

func readAttributes(f *os.File) (*attributes, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	return &attributes{mode: info.Mode(), modified: info.ModTime()}, nil
}

// applyMode does what the user and the file system allow.
func (a *attributes) applyMode(f *os.File) { _ = sys.Chmod(f, a.mode) }

func (*attributes) applyOwner(*os.File) {}

func sharesGroup(*os.File, []Source) bool { return true }
