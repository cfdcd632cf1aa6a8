// Package loopback guards the tests that start prism, which listens on all
// interfaces and runs what it is sent, and those that run the AWS SDK.
package loopback

import (
	"net"
	"os"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// Require ends the test unless it runs under scripts/loopback-only.
func Require(t testing.TB) {
	t.Helper()
	interfaces, err := net.Interfaces()
	reachable := func(i net.Interface) bool { return i.Flags&(net.FlagUp|net.FlagLoopback) == net.FlagUp }
	if os.Getenv("LOOPBACK_ONLY") != "true" || err != nil || slices.ContainsFunc(interfaces, reachable) {
		testenv.Missing(t, "the network namespace of scripts/loopback-only")
	}
}
