//go:build !unix

package bzfile_test

import "time"

var clockStart = time.Now()

// clock returns the time that has passed.
func clock() time.Duration { return time.Since(clockStart) }
