//go:build unix && go1.25

package conformance

import (
	"strings"
	"testing"
)

// Package workers tests how many workers a container gets. This is for the runtime's own threads.
func TestRuntimeFollowsTheCPULimit(t *testing.T) {
	f := newFolder(t, use{})
	for _, name := range []string{"gbzip2", "bztool"} {
		if settings := f.succeed("go version -m $(command -v " + name + ")"); strings.Contains(settings, "maxprocs=0") {
			t.Errorf("%s is built with:\n%s", name, settings)
		}
	}
}
