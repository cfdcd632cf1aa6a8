//go:build unix && !linux

package safefile

import "os"

func readUserXattrs(*os.File) map[string][]byte { return nil }

func setXattrs(*os.File, map[string][]byte) {}
