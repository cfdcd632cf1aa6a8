//go:build !unix

package main

import (
	"os"
	"time"
)

// isUnchangedSince cannot tell, since a copy keeps its modification time.
func isUnchangedSince(*os.File, time.Time) bool { return false }
