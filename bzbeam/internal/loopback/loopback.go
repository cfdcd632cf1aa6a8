// Package loopback guards what starts prism, which listens on all
// interfaces and runs what it is sent, and the tests that run a cloud's SDK.
package loopback

import (
	"net"
	"os"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// Confined reports whether the program runs under scripts/loopback-only.
func Confined() bool {
	interfaces, err := net.Interfaces()
	reachable := func(i net.Interface) bool { return i.Flags&(net.FlagUp|net.FlagLoopback) == net.FlagUp }
	return os.Getenv("LOOPBACK_ONLY") == "true" && err == nil && !slices.ContainsFunc(interfaces, reachable)
}

// Require ends the test unless it is confined.
func Require(t testing.TB) {
	t.Helper()
	if !Confined() {
		testenv.Missing(t, "the network namespace of scripts/loopback-only")
	}
}
