package bztar

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
)

// handles keeps the directories open that were used last. os.Root takes two system calls
// for each element of a path, and most members lie near an earlier one.
type handles struct {
	recent []*folder // the latest is last

	// One directory is also open as a file, for the calls that os.Root lacks.
	file       *os.File
	fileFolder *folder
}

const (
	maxHandles = 32

	// A directory is opened from a waypoint: the one above it whose depth is a multiple of
	// this. Climbing out of a deep tree then does not start from the root each time.
	waypointDistance = 32
)

// open returns a handle that stays valid for the next few calls.
func (t *tree) open(f *folder) (*os.Root, error) {
	if f == t.root {
		return f.handle, nil
	}
	if f.handle != nil {
		i := slices.Index(t.recent, f)
		t.recent = append(slices.Delete(t.recent, i, i+1), f)
		return f.handle, nil
	}
	from := f.dir
	for from.handle == nil && (f.isWaypoint() || !from.isWaypoint()) {
		from = from.dir
	}
	above, err := t.open(from)
	if err != nil {
		return nil, err
	}
	t.budget.steps += int64(f.depth - from.depth)
	f.handle, err = above.OpenRoot(f.pathFrom(from))
	if errors.Is(err, fs.ErrPermission) {
		return nil, fmt.Errorf("a directory on the way may not be listed, which os.Root needs in order to enter it: %w", causeOf(err))
	}
	if err != nil {
		return nil, err
	}
	if len(t.recent) == maxHandles {
		t.release(t.recent[0])
	}
	t.recent = append(t.recent, f)
	return f.handle, nil
}

func (f *folder) isWaypoint() bool { return f.depth%waypointDistance == 0 }

// openAsFile returns a file that stays valid until the next call.
func (t *tree) openAsFile(f *folder) (*os.File, error) {
	if f == t.fileFolder {
		return t.file, nil
	}
	dir, err := t.open(f)
	if err != nil {
		return nil, err
	}
	file, err := dir.OpenFile(".", os.O_RDONLY|openFlags, 0)
	if err != nil {
		return nil, err
	}
	t.closeFile()
	t.file, t.fileFolder = file, f
	return file, nil
}

func (h *handles) closeFile() {
	if h.file != nil {
		h.file.Close()
	}
	h.file, h.fileFolder = nil, nil
}

// release closes f, if it is open.
func (h *handles) release(f *folder) {
	if f == h.fileFolder {
		h.closeFile()
	}
	if i := slices.Index(h.recent, f); i >= 0 {
		f.handle.Close()
		f.handle, h.recent = nil, slices.Delete(h.recent, i, i+1)
	}
}

// close leaves only the root open, which is the caller's.
func (h *handles) close() {
	h.closeFile()
	for len(h.recent) > 0 {
		h.release(h.recent[0])
	}
}
