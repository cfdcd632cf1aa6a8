package process

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"
)

// script runs a shell script on the first core that we may use.
func script(t *testing.T, f *Filter, text, input string) (string, Usage, error) {
	t.Helper()
	output, usage, err := f.Run(context.Background(), Command{Args: []string{"sh", "-c", text}, Cores: firstCore(t)}, []byte(input))
	return string(output), usage, err
}

func firstCore(t *testing.T) []int {
	t.Helper()
	cores, err := Cores()
	if err != nil {
		t.Fatal(err)
	}
	return cores[:1]
}

func newFilter(t *testing.T) *Filter {
	t.Helper()
	f, err := NewFilter()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(f.Close)
	return f
}

func TestNothingIsLeftFromTheRunBefore(t *testing.T) {
	f := newFilter(t)
	if err := f.Reserve(8); err != nil {
		t.Fatal(err)
	}
	for _, input := range []string{"a rather long input", "short", ""} {
		if got, _, err := script(t, f, "cat", input); got != input || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, input)
		}
	}
}

func TestFailures(t *testing.T) {
	f := newFilter(t)
	for text, want := range map[string]string{"exit 3": "exit status 3", "echo a warning >&2": "a warning", "kill -9 $$": "killed"} {
		if _, _, err := script(t, f, text, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestPeakIsTheChildsOwn(t *testing.T) {
	const size = 32 << 20
	ballast := bytes.Repeat([]byte{1}, 2*size)
	defer runtime.KeepAlive(ballast)
	f := newFilter(t)
	if _, usage, err := script(t, f, "true", ""); err != nil || usage.Peak <= 0 || usage.Peak > size/4 {
		t.Errorf("a small child: peak %d, %v", usage.Peak, err)
	}
	large := fmt.Sprintf("exec dd if=/dev/zero of=/dev/null bs=%d count=1 2>/dev/null", size)
	if _, usage, err := script(t, f, large, ""); err != nil || usage.Peak < size || usage.Peak >= 2*size {
		t.Errorf("a child with %d bytes: peak %d, %v", size, usage.Peak, err)
	}
}

func TestChildIsPinnedAndHasNoSettings(t *testing.T) {
	t.Setenv("BZIP2", "-1")
	got, _, err := script(t, newFilter(t), `printf %s "$BZIP2"; grep Cpus_allowed_list /proc/self/status`, "")
	if want := fmt.Sprintf("Cpus_allowed_list:\t%d\n", firstCore(t)[0]); got != want || err != nil {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestWallTimeCountsWaiting(t *testing.T) {
	if _, usage, err := script(t, newFilter(t), "sleep 0.2", ""); err != nil || usage.Wall < 200*time.Millisecond || usage.CPU >= usage.Wall {
		t.Errorf("an idle child: %+v, %v", usage, err)
	}
}

func TestCancelStopsTheChild(t *testing.T) {
	ctx, cancel := context.WithTimeout(context.Background(), 50*time.Millisecond)
	defer cancel()
	_, _, err := newFilter(t).Run(ctx, Command{Args: []string{"sleep", "60"}, Cores: firstCore(t)}, nil)
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}
