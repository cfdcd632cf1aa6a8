package libtest

import (
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/base/limiter"
)

// BusyLimiter returns a Limiter whose one slot is held until release is called.
func BusyLimiter() (l *bzip2.Limiter, release func()) {
	l = bzip2.NewLimiter(1)
	claim := (*limiter.Limiter)(l).Claim()
	claim.Acquire()
	return l, claim.Release
}

// Load returns the number of l's slots that are held, and of blocks that wait.
func Load(l *bzip2.Limiter) (busy, waiting int) { return (*limiter.Limiter)(l).Load() }

// AwaitWaiters returns once at least n blocks wait for a slot.
func AwaitWaiters(t testing.TB, l *bzip2.Limiter, n int) {
	t.Helper()
	await(t, "too few blocks wait for a slot", func() bool {
		_, waiting := Load(l)
		return waiting >= n
	})
}

// await polls until done. Its deadline only keeps a test that has failed from hanging.
func await(t testing.TB, failure string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal(failure)
		}
	}
}
