//go:build !linux

package xattr

import "os"

// ReadACL returns nil.
func ReadACL(*os.File) ACL { return nil }

// SetACL does nothing.
func SetACL(*os.File, ACL) error { return nil }

// ReadUser returns nil.
func ReadUser(*os.File) map[string][]byte { return nil }

// Set does nothing.
func Set(*os.File, map[string][]byte) {}
