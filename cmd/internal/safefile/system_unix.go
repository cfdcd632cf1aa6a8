//go:build unix

package safefile

import (
	"errors"
	"io/fs"
	"os"
	"runtime"
	"syscall"
)

var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}

// endWriting reports the errors that a network file system keeps for close. It
// closes a duplicate, since f is still needed to link and to chown.
func endWriting(f *os.File) error {
	duplicate, err := syscall.Dup(int(f.Fd()))
	if err != nil { // out of descriptors: a sync reports the same errors
		return ignoreUnsupported(syncData(f))
	}
	return syscall.Close(duplicate)
}

// On macOS, fsync only hands the data to the drive, and Sync also has the drive
// write its whole cache, which takes milliseconds. One Sync serves many files.
const syncDataNeedsSync = runtime.GOOS == "darwin"

func syncData(f *os.File) error {
	if syncDataNeedsSync {
		return fsync(f)
	}
	return f.Sync()
}

func fsync(f *os.File) error { return syscall.Fsync(int(f.Fd())) }

// syncFully makes f as durable as its file system can. On macOS, Sync is the request
// F_FULLFSYNC, which some exFAT volumes refuse with ENOTTY.
func syncFully(f *os.File) error {
	err := sys.Sync(f)
	if errors.Is(err, syscall.ENOTTY) {
		err = sys.Fsync(f)
	}
	return ignoreUnsupported(err)
}

// syncFolder makes the new names in a folder durable.
func syncFolder(path string) error {
	folder, err := sys.Open(path, os.O_RDONLY, 0)
	if errors.Is(err, fs.ErrPermission) { // a drop box, which cannot be read
		return nil
	} else if err != nil {
		return err
	}
	defer folder.Close()
	if err := syncFully(folder); !errors.Is(err, syscall.EBADF) { // some systems sync only what is open for writing
		return err
	}
	return nil
}

// MaxBatch returns how many Files may be open at once for CommitAll.
func MaxBatch() int {
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit); err != nil {
		return 1
	}
	const (
		perFile  = 4  // descriptors: its own, a duplicate, its input's and its folder's
		reserved = 16 // for the standard streams and the runtime
	)
	usable := max(limit.Cur, reserved+perFile) - reserved
	return int(min(usable/perFile, maxBatch))
}
