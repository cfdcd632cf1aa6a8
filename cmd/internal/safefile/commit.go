package safefile

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"slices"
	"sync/atomic"
	"syscall"

	"github.com/bzip2/bzip2/cmd/internal/workers"
)

// maxBatch is a number of files past which sharing the waits gains little.
const maxBatch = 256

// Commit syncs and closes the file and moves it to its path. After an error,
// no partial file is left.
func (f *File) Commit() error {
	_, err := CommitAll([]*File{f}, 1)
	return err
}

// CommitAll commits files in order, with up to waiters syncs under way at once: the
// system merges their flushes of the drive's cache, and their commits of a journal.
//
// It returns how many are durable, and the error of the next one. The rest are
// discarded, unless the last sync failed: then they are at their paths, and whole.
func CommitAll(files []*File, waiters int) (int, error) {
	all := files
	defer func() {
		for _, f := range all {
			f.Discard()
		}
	}()
	var firstErr error
	keepUntilError := func(n int, err error) {
		if err != nil {
			files, firstErr = files[:n], err
		}
	}
	keepUntilError(untilError(files, waiters, (*File).finish))
	if syncDataNeedsSync {
		keepUntilError(untilError(files, 1, oncePerFolder(files, func(f *File) error { return syncFully(f.file) })))
	}
	keepUntilError(untilError(files, 1, (*File).publish))
	keepUntilError(untilError(files, waiters, (*File).syncLinkCount))
	keepUntilError(untilError(files, waiters, oncePerFolder(files, func(f *File) error { return syncFolder(f.folder()) })))
	return len(files), firstErr
}

// untilError calls do for each file, with up to limit calls under way at once, and
// starts none after an error. It returns the first in order, and its index.
func untilError(files []*File, limit int, do func(*File) error) (int, error) {
	errs := make([]error, len(files))
	workers.Loop(len(files), limit, func(_, i int) bool {
		errs[i] = do(files[i])
		return errs[i] == nil
	})
	for i, err := range errs {
		if err != nil {
			return i, err
		}
	}
	return len(files), nil
}

// finish gives the file its attributes, and makes its data durable.
func (f *File) finish() error {
	if f.err != nil {
		return f.err
	}
	if f.like != nil {
		f.like.applyMode(f.file)
	}
	if !f.options.NoSync {
		if err := ignoreUnsupported(sys.SyncData(f.file)); err != nil {
			return f.pathError("sync", err)
		}
	}
	if err := sys.EndWriting(f.file); err != nil {
		return f.pathError("close", err)
	}
	// The times come after the close, at which FAT on Windows stamps a written file.
	if f.like != nil {
		_ = sys.Chtimes(f.file.Name(), f.like.accessed, f.like.modified)
	}
	return nil
}

// linksForbidden is set once an unnamed file could not be linked, as on Android.
var linksForbidden atomic.Bool

// publish moves the finished file to its path.
func (f *File) publish() error {
	err := f.takePath()
	if err != nil && f.unnamed && f.tempPath == "" && !errors.Is(err, fs.ErrExist) {
		linksForbidden.Store(true)
		if err = f.copyToNamedFile(); err == nil {
			err = f.takePath()
		}
	}
	if err == nil && f.like != nil {
		f.like.applyOwner(f.file)
	}
	return f.pathError("create", err)
}

func (f *File) takePath() error {
	unfinished.names.RLock()
	defer unfinished.names.RUnlock()
	link := func(path string) error { return sys.LinkUnnamed(f.file, path) }
	switch {
	case f.unnamed && !f.options.Replace:
		return link(f.path)
	case f.unnamed:
		if err := f.takeTempPath(link); err != nil {
			return err
		}
	case !f.options.Replace:
		// Unlike the check below, this cannot miss a file that appears meanwhile.
		if err := sys.RenameNew(f.tempPath, f.path); err == nil {
			f.tempPath = ""
			return nil
		}
	}
	err := f.checkPath()
	if err == nil {
		err = sys.Rename(f.tempPath, f.path)
	}
	if err == nil {
		f.tempPath = ""
	}
	return err
}

// copyToNamedFile is the only way to save an unnamed file that cannot be linked.
func (f *File) copyToNamedFile() error {
	unnamed := f.file
	if err := f.openNamed(); err != nil {
		return err
	}
	defer unnamed.Close()
	if _, err := sys.Copy(f.file, io.NewSectionReader(unnamed, 0, math.MaxInt64)); err != nil {
		return err
	}
	return f.finish()
}

// syncLinkCount syncs a file that had no name at its last sync. Without a journal,
// its link count would stay 0 on the disk, and fsck would drop it.
func (f *File) syncLinkCount() error {
	if !f.unnamed || f.options.NoSync {
		return nil
	}
	return f.pathError("sync", syncFully(f.file))
}

// oncePerFolder returns a function that calls doSync only for the first of files in
// each folder, and for no file with NoSync.
func oncePerFolder(files []*File, doSync func(*File) error) func(*File) error {
	first := map[string]*File{}
	for _, f := range slices.Backward(files) {
		if !f.options.NoSync {
			first[f.folder()] = f
		}
	}
	return func(f *File) error {
		if first[f.folder()] != f {
			return nil
		}
		return f.pathError("sync", doSync(f))
	}
}

// ignoreUnsupported drops an error that only says that the file system has no sync.
func ignoreUnsupported(err error) error {
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}
