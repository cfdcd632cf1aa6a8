//go:build unix

package main

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// isUnchangedSince asks for the time of the last change too, since "cp -p", rsync and
// downloads give new contents an old modification time.
func isUnchangedSince(f *os.File, t time.Time) bool {
	var stat unix.Stat_t
	err := unix.Fstat(int(f.Fd()), &stat)
	return err == nil && time.Unix(stat.Mtim.Unix()).Before(t) && time.Unix(stat.Ctim.Unix()).Before(t)
}
