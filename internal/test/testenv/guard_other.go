//go:build !linux && !darwin

package testenv

import (
	"slices"
	"testing"
)

// Guarded returns a copy of s. On Linux and macOS it ends at an unreadable page.
func Guarded[T Element](_ testing.TB, s []T) []T { return slices.Clip(slices.Clone(s)) }
