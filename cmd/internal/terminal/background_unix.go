//go:build unix && !aix

package terminal

import "golang.org/x/sys/unix"

// inBackground reports whether the shell has given the terminal to another job.
func inBackground(fd int) bool {
	foreground, err := unix.IoctlGetInt(fd, unix.TIOCGPGRP)
	if err != nil {
		return false
	}
	own, err := unix.Getpgid(0)
	// The system fills 32 bits: on a big-endian machine, the upper half of an int.
	return err == nil && foreground != own && int64(foreground)>>32 != int64(own)
}
