//go:build !unix && !windows

package bztar

import (
	"errors"
	"io/fs"
	"time"
)

const openFlags = 0

func idOf(fs.FileInfo, fs.File) (id fileID, names uint64) { return fileID{}, 0 }

func (*tree) identify(entry) fileID { return fileID{} }

// setTime sets a modification time.
func (t *tree) setTime(at entry, modified time.Time) error {
	if !time.Unix(0, modified.UnixNano()).Equal(modified) { // which is how package os passes it on
		return errors.New("its time is out of this system's range")
	}
	dir, err := t.open(at.dir)
	if err != nil {
		return err
	}
	return dir.Chtimes(at.name, time.Time{}, modified)
}

// setLinkTime does nothing, since os.Root would set the time of the link's target.
func (*tree) setLinkTime(entry, time.Time) error { return nil }
