//go:build unix

package safefile

import (
	"errors"
	"syscall"
	"testing"
)

// refuseFullSync fails every Sync as an exFAT volume may on macOS, and every Fsync
// with fsyncErr, if that is set. It counts both.
func refuseFullSync(t *testing.T, fsyncErr error) (calls map[string]int) {
	calls = map[string]int{}
	intercept(t, func(call string) error {
		calls[call]++
		return map[string]error{"Sync": syscall.ENOTTY, "Fsync": fsyncErr}[call]
	})
	return calls
}

func TestFsyncReplacesARefusedFullSync(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		calls := refuseFullSync(t, nil)
		must(t, save(path, Options{}))
		wantOnly(t, path, "new")
		if calls["Sync"] == 0 || calls["Fsync"] != calls["Sync"] {
			t.Errorf("%d calls of Fsync replace %d of Sync", calls["Fsync"], calls["Sync"])
		}
	})
}

func TestFailedFsyncIsReported(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		refuseFullSync(t, syscall.EIO)
		if err := save(path, Options{}); !errors.Is(err, syscall.EIO) {
			t.Errorf("got %v, want EIO", err)
		}
	})
}
