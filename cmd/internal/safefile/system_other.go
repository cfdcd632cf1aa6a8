//go:build !unix

package safefile

import (
	"os"
	"syscall"
)

var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}

// endWriting closes f, since Windows renames no open file.
func endWriting(f *os.File) error { return f.Close() }

const syncDataNeedsSync = false

func syncData(f *os.File) error { return f.Sync() }

func fsync(f *os.File) error { return f.Sync() }

func syncFully(f *os.File) error { return ignoreUnsupported(sys.Sync(f)) }

// syncFolder does nothing: only Unix can sync a folder.
func syncFolder(string) error { return nil }

// MaxBatch returns how many Files may be open at once for CommitAll.
func MaxBatch() int { return maxBatch }
