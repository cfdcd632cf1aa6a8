package bzfile

import (
	"errors"
	"os"
	"runtime"
	"sync"
	"weak"
)

// ErrLocked is wrapped by the error of [Append] if another Writer has the log.
var ErrLocked = errors.New("bzfile: another Writer has the log")

// lockedFiles is a set of weak.Pointer[os.File]. The system's lock belongs to an open
// file, so it does not keep out a second Writer on the same one. The pointers are weak
// so that a file that is dropped still gets closed.
var lockedFiles sync.Map

// A logLock gives one Writer a log. The zero value holds nothing.
type logLock struct {
	file    *os.File
	cleanup runtime.Cleanup
}

// acquire fails only if another has the lock. A file system need not have locks.
func (l *logLock) acquire(f *os.File) error {
	key := weak.Make(f)
	if _, held := lockedFiles.LoadOrStore(key, true); held {
		return ErrLocked
	}
	if err := control(f, lockFile); isLockConflict(err) {
		lockedFiles.Delete(key)
		return ErrLocked
	}
	l.file = f
	l.cleanup = runtime.AddCleanup(f, func(key weak.Pointer[os.File]) { lockedFiles.Delete(key) }, key)
	return nil
}

func (l *logLock) release() {
	if l.file == nil {
		return
	}
	_ = control(l.file, unlockFile) // it fails only if there is no lock, as after the file's Close
	l.cleanup.Stop()
	lockedFiles.Delete(weak.Make(l.file))
	l.file = nil
}

// control makes a system call on f, which cannot be closed meanwhile.
func control(f *os.File, call func(fd uintptr) error) error {
	conn, err := f.SyscallConn()
	if err != nil {
		return err
	}
	var callErr error
	err = conn.Control(func(fd uintptr) { callErr = call(fd) })
	return errors.Join(err, callErr)
}
